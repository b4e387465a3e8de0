# Every command is quiet on each Java of 17 or later in /usr/lib/jvm, or in the folders that JAVA_HOMES names.
load lib/checks

# Lines of "VERSION HOME".
find_javas() {
	local home
	for home in ${JAVA_HOMES:-/usr/lib/jvm/*}; do
		[ ! -x "$home/bin/java" ] || echo "$(sed -En 's/^JAVA_VERSION="([0-9]+).*/\1/p' "$home/release") $(realpath "$home")"
	done | awk '$1 >= 17' | sort -u
}

jvm_words='WARNING|VM warning|\[warning|CompileCommand|Exception'

# quiet PATTERN ARGUMENT...: the command does its work, and writes no word of the JVM's.
quiet() {
	echo "on $JAVA_HOME: ${*:2}"
	exits 0 "$1" "$gate64" "${@:2}"
	refute_line --regexp "$jvm_words"
}

# on_each_java COMMAND...
on_each_java() {
	local home homes
	mapfile -t homes < <(cut -d ' ' -f 2 javas)
	for home in "${homes[@]}"; do
		JAVA_HOME=$home "$@"
	done
}

daemon_is_quiet() {
	start_gate64 "${settings[@]}"
	within 20 prints 64:ff9b::5db8:d822 short v4.example AAAA
	prints 93.184.216.34 short +tcp v4.example
	reload_gate64 "${settings[@]}"
	within 10 status_has ".pid == $(pid_of gate64)"
	quiet 'DNS64|dns64' status --config gate64.uci
	quiet '64:ff9b::5db8:d822' lookup v4.example AAAA --config gate64.uci
	quiet '"mode"' status --config gate64.uci --json
	stop gate64
	logged '^stopped'
	never_logged "$jvm_words|internal error"
}

settings=("list server 'tls://127.0.0.1@dns.example'" "option ca_file '$work/ca.pem'" 'config dns64' "option mode 'on'")

setup_file() {
	need ping busybox curl
	find_javas >javas
	[ -s javas ] || cannot_run 'there is no Java of 17 or later in /usr/lib/jvm'
	echo "# Java $(cut -d ' ' -f 1 javas | paste -sd ' ')" >&3
	if ! awk '$1 >= 25 { found = 1 } END { exit !found }' javas; then
		[ -z "${CI:-}" ] || cannot_run 'there is no Java 25 in /usr/lib/jvm'
		echo '# NOT TESTED: Java 25, which is not installed' >&3
	fi
	start_nsd - <<<'v4.example. A 93.184.216.34'
	make_certificates
	start_unbound - unbound 127.0.0.1 5301 'interface: 127.0.0.1@853' "${unbound_tls[@]}" \
		'module-config: "dns64 iterator"'
	ip address add 64:ff9b::5db8:d822/128 dev lo
	configure "${settings[@]}"
}

@test "--version, --help and check" {
	on_each_java quiet '^gate64 [0-9]' --version
	on_each_java quiet '^gate64 run' --help
	on_each_java quiet "option mode 'on'" check --config gate64.uci
}

@test "discover, which starts ping" {
	on_each_java quiet 'works: echo reply' discover --server '127.0.0.1#5301' --check 93.184.216.34
}

@test "update-lists, which starts a downloader" {
	mkdir www
	echo ads.example >www/list.txt
	spawn httpd busybox httpd -f -p 127.0.0.1:80 -h www
	within 10 prints ads.example curl --noproxy '*' -s http://127.0.0.1/list.txt
	configure 'config blocking' "list url 'http://127.0.0.1/list.txt'" "option folder '$work/lists'"
	no_proxy='*' on_each_java quiet '^http:.*list.txt: ' update-lists --config gate64.uci
	says '^ads.example$' grep -rh '' lists
}

@test "run, status and lookup, on epoll" {
	on_each_java daemon_is_quiet
}

@test "run, status and lookup, on NIO" {
	GATE64_JAVA_OPTS=-Dio.netty.transport.noNative=true on_each_java daemon_is_quiet
}
