# Poor servers and slow links in real time, and network errors on both transports.
load lib/checks
load lib/poor

setup_file() {
	link - uplink nobody eth0
	addresses - uplink 198.18.0.1/24
	sysctl -qw net.ipv4.neigh.uplink.retrans_time_ms=50
	start_nsd - <<<'*.example. A 93.184.216.34'
	make_certificates
	start_unbound - unbound 127.0.0.2 5301 'interface: 127.0.0.2@853' "${unbound_tls[@]}"
	start_unbound - stranger 127.0.0.3 5302 'access-control: 127.0.0.0/8 refuse'
	start_poor_servers 5401,127.0.0.2,853,1400 5402,127.0.0.1,5300,4000
	start_gate64 "list server '127.0.0.1#5300'" "option ca_file '$work/ca.pem'" \
		"list server '/slow.example/tls://127.0.0.1#5401@dns.example'" \
		"list server '/late.example/127.0.0.1#5402'" \
		"list server '/refused.example/127.0.0.3#5302'" \
		"list server '/clear.example/tls://127.0.0.1#5300@dns.example'" \
		"list server '/tls.example/tls://127.0.0.2@dns.example'"
}

@test "a real Unbound's refusal is passed on, and it counts as failing" {
	for name in a b c; do
		says 'status: REFUSED' ask "$name.refused.example"
	done
	within 5 logged '#5302 is failing: it answers REFUSED'
}

@test "a reply that takes 4 s serves the client's second try" {
	says 'status: SERVFAIL' ask a.late.example
	within 10 prints 93.184.216.34 short a.late.example
}

connection_to_the_slow_link() {
	ss -Htn state established dport = :5401 | awk '{ print $3 }'
}

has_one_connection() {
	[ "$(connection_to_the_slow_link | wc -l)" -eq 1 ]
}

@test "TLS with a round trip of 1.4 s keeps its connection" {
	within 20 prints 93.184.216.34 short first.slow.example
	within 15 has_one_connection
	local before
	before=$(connection_to_the_slow_link)
	for name in a b c d; do
		prints 93.184.216.34 short "$name.slow.example"
	done
	prints "$before" connection_to_the_slow_link
	never_logged '5401.* is failing'
}

@test "a port that speaks no TLS fails its queries, without an internal error" {
	says 'status: SERVFAIL' ask a.clear.example
	never_logged 'internal error'
}

@test "a CA file that hangs holds up no later handshake" {
	prints 93.184.216.34 short a.tls.example
	mv ca.pem ca.good
	mkfifo ca.pem
	stop unbound
	start_unbound - unbound 127.0.0.2 5301 'interface: 127.0.0.2@853' "${unbound_tls[@]}"
	within 10 prints 93.184.216.34 short b.tls.example
	mv ca.good ca.pem
}

# errors_on TRANSPORT JAVA_OPTION. The sandbox has no way out, so no packet leaves.
errors_on() {
	local cases=(
		'127.0.0.1#5399=Connection refused' '::1#5399=Connection refused'
		'192.0.2.1#53=Network is unreachable' '2001:db8::1#53=Network is unreachable'
		'198.51.100.1#53=Network is unreachable' '203.0.113.1#53=Permission denied'
	) servers=() index=0 entry server
	ip route replace unreachable 198.51.100.0/24
	ip route replace prohibit 203.0.113.0/24
	for entry in "${cases[@]}"; do
		for server in "${entry%=*}" "tls://${entry%=*}@dns.example"; do
			servers+=("list server '/n$((index++)).example/$server'")
		done
	done
	stop gate64
	GATE64_JAVA_OPTS=$2 start_gate64 "${servers[@]}"
	logged "on the $1 transport"
	index=0
	for entry in "${cases[@]}"; do
		for server in "${entry%=*}" "tls://${entry%=*}@dns.example"; do
			says "EDE: 23.*: ${entry#*=}\\)$" ask "n$((index++)).example"
			within 5 logged "^upstream $server is failing: ${entry#*=} \\(gate64.uci:[0-9]+\\); "
		done
	done
}

# neighbour_and_family JAVA_OPTION: an address that nobody holds, and a system without IPv6.
neighbour_and_family() {
	stop gate64
	GATE64_JAVA_OPTS="$1 -Djava.net.preferIPv4Stack=true" start_gate64 "list listen '127.0.0.1'" \
		"list server 'tls://198.18.0.2@dns.example'" "list server '/six.example/tls://::1@dns.example'" \
		"list server '/typo.example/fe80::1%uplnik'"
	says 'EDE: 23.*: Network is unreachable\)$' ask a.example
	says 'EDE: 23.*: Address family not supported by protocol\)$' ask six.example
	says 'EDE: 23.*there is no device uplnik.*uplink' ask typo.example
}

@test "network errors are given in the system's words on epoll" {
	errors_on epoll ''
	neighbour_and_family ''
}

@test "and in the same words on NIO" {
	errors_on NIO -Dio.netty.transport.noNative=true
	neighbour_and_family -Dio.netty.transport.noNative=true
}
