# shellcheck shell=bash
# Starts gate64 and its peers inside the sandbox. HOST is a namespace, or "-" for the sandbox's own.
# shellcheck source=proxy/system-tests/lib/sandbox.bash
. "$(dirname "${BASH_SOURCE[0]}")/sandbox.bash"

# configure LINE...: the lines follow in the main section.
configure() {
	printf '%s\n' "config dns64 'dns64'" "list tayga_conf '$work/tayga.conf'" \
		"option jool_report '$work/jool/report'" "config gate64 'main'" \
		"option resolvfile '$work/resolv.auto'" "option status_file '$work/run/status.json'" \
		"$@" >gate64.uci.new
	mv gate64.uci.new gate64.uci
}

await_gate64() {
	within 60 grep -q 'is ready' gate64.log || cannot_run "gate64 did not start: $(cat gate64.log)"
}

start_gate64() {
	configure "$@"
	: >gate64.log
	spawn gate64 "$gate64" run --config gate64.uci
	await_gate64
	# Where epoll fails to load, gate64 falls back on NIO, and a test would pass all the same.
	[[ ${GATE64_JAVA_OPTS:-} == *noNative* ]] || grep -q 'on the epoll transport' gate64.log ||
		cannot_run "gate64 is not on epoll: $(cat gate64.log)"
}

reloads_exceed() {
	[ "$(grep -Ec '^reload(ed| failed)' gate64.log)" -gt "$1" ]
}

# Sends SIGHUP, and waits for the outcome.
hang_up() {
	local before
	before=$(grep -Ec '^reload(ed| failed)' gate64.log || true)
	kill -HUP "$(pid_of gate64)"
	within 30 reloads_exceed "$before"
}

# try_reload LINE...: the daemon may refuse them.
try_reload() {
	configure "$@"
	hang_up
}

reload_gate64() {
	try_reload "$@" || return
	grep -E '^reload(ed| failed)' gate64.log | tail -n 1 | grep -q ^reloaded
}

# await_server NAME HOST ADDRESS PORT
await_server() {
	within 30 on "$2" dig +time=1 +tries=1 "@$3" -p "$4" version.bind ch txt >/dev/null ||
		cannot_run "$1 did not start: $(cat "$1.log")"
}

# run_nsd HOST NAME PORT LINE...: the lines follow its other settings, and name the zones.
run_nsd() {
	need nsd
	printf '%s\n' remote-control: 'control-enable: no' server: "ip-address: 127.0.0.1@$3" 'username: ""' \
		"zonesdir: \"$work\"" 'database: ""' 'pidfile: ""' "zonelistfile: \"$work/$2.list\"" \
		"xfrdfile: \"$work/$2.state\"" "xfrdir: \"$work\"" 'rrl-ratelimit: 0' "${@:4}" >"$2.conf"
	spawn_on "$1" "$2" nsd -d -c "$2.conf"
	await_server "$2" "$1" 127.0.0.1 "$3"
}

# start_nsd HOST [LINE]...: serves a root zone of the records on standard input, at 127.0.0.1#5300.
start_nsd() {
	{
		echo "\$TTL 300"
		echo ". ${negative_ttl:-} SOA ns.example. admin.example. 1 3600 600 86400 ${negative_ttl:-120}"
		echo '. NS ns.example.'
		echo 'ns.example. A 127.0.0.1'
		echo 'ipv4only.arpa. A 192.0.0.170'
		echo 'ipv4only.arpa. A 192.0.0.171'
		cat
	} >root.zone
	run_nsd "$1" nsd 5300 "${@:2}" zone: 'name: "."' 'zonefile: root.zone'
}

# configure_unbound NAME ADDRESS PORT [LINE]...: a resolver in front of NSD.
configure_unbound() {
	need unbound
	printf '%s\n' server: "interface: $2@$3" 'username: ""' 'chroot: ""' 'pidfile: ""' \
		"directory: \"$work\"" 'use-syslog: no' 'num-threads: 1' 'do-not-query-localhost: no' \
		'access-control: 0.0.0.0/0 allow' 'access-control: ::/0 allow' 'module-config: "iterator"' \
		'rrset-roundrobin: no' "${@:4}" \
		'forward-zone:' 'name: "."' 'forward-addr: 127.0.0.1@5300' >"$1.conf"
}

# start_unbound HOST NAME ADDRESS PORT [LINE]...
start_unbound() {
	configure_unbound "${@:2}"
	spawn_on "$1" "$2" unbound -d -c "$2.conf"
	await_server "$2" "$1" "$3" "$4"
}

# The lines that give Unbound port 853, after make_certificates.
# shellcheck disable=SC2034 # for the caller
unbound_tls=('tls-service-key: server.key' 'tls-service-pem: server.pem' 'tls-port: 853')

# Makes ca.pem and a certificate for dns.example.
make_certificates() {
	need openssl
	openssl req -x509 -newkey rsa:2048 -nodes -subj '/CN=Test CA' -keyout ca.key -out ca.pem 2>/dev/null
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=dns.example \
		-CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:dns.example \
		-addext basicConstraints=CA:FALSE -keyout server.key -out server.pem 2>/dev/null
}

# start_tayga HOST PREFIX
start_tayga() {
	need tayga
	printf '%s\n' 'tun-device nat64' 'ipv4-addr 192.168.255.1' 'ipv6-addr 2001:db8:ffff::1' \
		"prefix $2" 'dynamic-pool 192.168.255.0/24' >tayga.conf
	on "$1" sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	on "$1" tayga -c "$work/tayga.conf" --mktun >/dev/null || cannot_run "tayga needs /dev/net/tun"
	on "$1" ip link set nat64 up
	on "$1" ip route replace 192.168.255.0/24 dev nat64
	on "$1" ip route replace "$2" dev nat64
	spawn_on "$1" tayga tayga -c "$work/tayga.conf" -d
}

# An IPv4-only web server, web.example, behind HOST. NSD needs that name with 198.51.100.80.
start_web_server() {
	need busybox curl
	link "$1" to-web web eth0
	addresses "$1" to-web 198.51.100.1/24
	addresses web eth0 198.51.100.80/24
	on web ip route add default via 198.51.100.1
	mkdir www
	echo 'hello over IPv4' >www/index.html
	spawn_on web httpd busybox httpd -f -p 198.51.100.80:80 -h www
}

# An IPv6-only client on the gateway's device "lan", with the gateway as its resolver.
add_client() {
	link - lan client eth0
	addresses - lan 2001:db8:1::1/64
	addresses client eth0 2001:db8:1::2/64
	on client ip route add default via 2001:db8:1::1
	echo 'nameserver 2001:db8:1::1' >resolv.system
}
