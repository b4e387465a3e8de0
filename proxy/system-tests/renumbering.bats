# An encrypted connection that stands ready, while the WAN gets another address.
# Mostly waits.
load lib/checks

setup_file() {
	link - wan far eth0
	addresses - wan 192.0.2.2/24
	addresses far eth0 192.0.2.1/24
	make_certificates
	# shellcheck disable=SC2154 # set by peers.bash
	start_unbound far far 192.0.2.1 53 'interface: 192.0.2.1@853' "${unbound_tls[@]}" \
		'local-zone: example. redirect' 'local-data: "example. A 93.184.216.34"'
	start_gate64 "list server 'tls://192.0.2.1@dns.example'" "option ca_file '$work/ca.pem'"
}

connected_from() {
	ss -Htn state established 'dport = :853' | awk '{ sub(/:[0-9]+$/, "", $3); print $3 }'
}

@test "it is closed before a query can stall on it" {
	prints 93.184.216.34 short +time=10 first.example
	prints 192.0.2.2 connected_from
	ip address del 192.0.2.2/24 dev wan
	addresses - wan 192.0.2.3/24
	within 10 prints '' connected_from
	prints 93.184.216.34 short second.example
	prints 192.0.2.3 connected_from
}
