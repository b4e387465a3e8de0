# shellcheck shell=bash
# The servers under test. Each has one thread, forwards to NSD, and is a DNS64 if it can be.
# shellcheck disable=SC2154 # set by the sandbox

declare -A port=([gate64]=5401 [dnsmasq]=5402 [unbound]=5403 [bind]=5404)

launch_gate64() {
	configure "option port '${port[gate64]}'" \
		"list server '${upstream:-127.0.0.1#5300}'" "option cachesize '${cache_size:-10000}'" \
		"option ca_file '$work/authorities.pem'" 'config dns64' "option mode 'on'"
	launch gate64 "$gate64" run --config gate64.uci
}

launch_dnsmasq() {
	launch dnsmasq dnsmasq -k --conf-file=/dev/null --no-resolv --no-hosts --pid-file= --user=root --port="${port[dnsmasq]}" \
		--listen-address=127.0.0.1 --bind-interfaces --server='127.0.0.1#5300' --cache-size=10000
}

launch_unbound() {
	configure_unbound unbound 127.0.0.1 "${port[unbound]}" 'module-config: "dns64 iterator"'
	launch unbound unbound -d -c unbound.conf
}

launch_bind() {
	cat >named.conf <<-END
		options {
		  directory "$work"; pid-file none; session-keyfile none;
		  listen-on port ${port[bind]} { 127.0.0.1; }; listen-on-v6 { none; };
		  dnssec-validation no;
		  forward only; forwarders { 127.0.0.1 port 5300; };
		  dns64 64:ff9b::/96 { };
		};
		controls { };
	END
	launch bind named -f -n 1 -c "$work/named.conf"
}

# launch SERVER COMMAND...
launch() {
	need "$2"
	launched_at=${EPOCHREALTIME/[.,]/}
	spawn "$1" taskset -c 0 "${@:2}"
}

first_answer() {
	[ "$(dig +short +time=1 +tries=1 @127.0.0.1 -p "${port[$1]}" start.bench.example)" = 93.184.216.34 ]
}

# Sets startup_ms, the time from the launch to the first forwarded answer.
start_server() {
	"launch_$1"
	within 30 first_answer "$1" || cannot_run "$1 did not start: $(tail "$1.log")"
	# shellcheck disable=SC2034 # for the caller
	startup_ms=$(((${EPOCHREALTIME/[.,]/} - launched_at) / 1000))
}
