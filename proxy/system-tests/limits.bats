# All the limits at once, while an ordinary client is still answered.
load lib/checks
load lib/poor

setup_file() {
	need prlimit
	negative_ttl=120 start_nsd - < <(
		echo '*.example. A 93.184.216.34'
		awk 'BEGIN { for (i = 0; i < 4000; i++) {
			address = sprintf("94.0.%d.%d", i / 256, i % 256)
			print "*.huge.example. A", address
			if (i < 900) print "large.example. A", address
		} }'
	)
	make_certificates
	start_unbound - unbound 127.0.0.2 5301 'interface: 127.0.0.2@853' "${unbound_tls[@]}"
	start_poor_servers 5400,127.0.0.1,5300,DROPS_AAAA 540{1..8},127.0.0.1,5300,SILENT
	awk 'BEGIN { for (i = 0; i < 5000; i++) printf "10.1.%d.%d host-%d\n", i / 256, i % 256, i }' >hosts
	local port silent=()
	for port in 540{1..8}; do silent+=("list server '/dead.example/127.0.0.1#$port'"); done
	configure "list listen '127.0.0.1'" "list server '127.0.0.1#5300'" "list server '/huge.example/127.0.0.1#5400'" \
		"list server '/tls.example/tls://127.0.0.2@dns.example'" "option ca_file '$work/ca.pem'" "${silent[@]}" \
		"list addnhosts '$work/hosts'" "option logqueries '1'" "option cachesize '1000'" \
		"option keep_queries '1000'" "config dns64 'dns64'" "option mode 'on'"
}

# The query log would bury the rest.
teardown() {
	stop siege || true
	stop gate64 || true
	tail -n 5 siege.log
	grep -v '^query ' gate64.log | tail -n 15
}

figures() {
	jq -c '{in_flight, tcp_connections, memory}' run/status.json
}

has_reached() {
	figures >&2
	status_has ".in_flight >= $1 and .tcp_connections >= $2" 2>/dev/null
}

# A query has the figures of memory written again.
is_at_rest() {
	short host-7 >/dev/null
	figures >&2
	status_has '.in_flight == 0 and .tcp_connections == 0 and .memory.buffers_kib == 0' 2>/dev/null
}

# besieged DESCRIPTORS WAITING CONNECTIONS [JAVA_OPTION]: the figures are those that must be reached.
besieged() {
	: >gate64.log
	spawn gate64 env "GATE64_JAVA_OPTS=${4:-} ${GATE64_JAVA_OPTS:-}" prlimit "--nofile=$1" "$gate64" run --config gate64.uci
	await_gate64
	within 20 prints 93.184.216.34 short first.tls.example
	says 'ANSWER: 900,' ask large.example +tcp
	spawn_java siege Siege 240
	within 90 has_reached "$2" "$3"
	for round in {1..12}; do
		prints 93.184.216.34 short "udp$round.example"
		prints 64:ff9b::5db8:d822 short "tcp$round.example" AAAA +tcp
		prints 93.184.216.34 short "n$round.tls.example"
		prints 10.1.0.7 short host-7
		sleep 1
	done
	is_running siege
	echo "# $(figures)" >&3
	stop siege
	within 40 is_at_rest
	never_logged 'internal error|fatal|open files'
}

@test "with the service's 4096 descriptors" {
	besieged 4096 700 230
}

@test "with 1024 descriptors, on NIO" {
	besieged 1024 560 180 -Dio.netty.transport.noNative=true
}
