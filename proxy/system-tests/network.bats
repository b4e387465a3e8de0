# Devices and addresses come and go, and the WAN drops.
load lib/checks

lan=("list interface 'lan'" "list server '192.0.2.1'")

setup_file() {
	link - wan isp eth0
	addresses - wan 192.0.2.2/24
	addresses isp eth0 192.0.2.1/24
	start_nsd isp <<<'*.example. 2 A 93.184.216.34'
	start_unbound isp unbound 192.0.2.1 53
	start_gate64 "${lan[@]}"
}

answers_at() {
	prints 93.184.216.34 on client dig +short +time=1 +tries=1 "@$1" a.example "${@:2}"
}

plug_in_lan() {
	link - lan client lan0
	addresses - lan 192.168.1.1/24 192.168.1.254/24 fe80::1/64
	addresses client lan0 192.168.1.2/24 fe80::2/64
}

@test "a device that appears later is served, from each of its addresses" {
	plug_in_lan
	within 5 answers_at 192.168.1.1
	within 5 answers_at 192.168.1.254
	within 5 answers_at fe80::1%lan0
}

@test "the WAN is not served" {
	says 'connection refused' on isp dig +time=5 +tries=1 @192.0.2.2 a.example
	# The same query is answered once gate64 is told to serve there.
	reload_gate64 "${lan[@]}" "list interface 'wan'"
	prints 93.184.216.34 on isp dig +short +time=5 +tries=1 @192.0.2.2 a.example
	reload_gate64 "${lan[@]}"
}

@test "a device that is made anew is served again" {
	ip link delete lan
	plug_in_lan
	within 5 answers_at fe80::1%lan0
}

@test "an address that starts out tentative is served" {
	ip address add 2001:db8:1::1/64 dev lan
	addresses client lan0 2001:db8:1::2/64
	within 10 answers_at 2001:db8:1::1 +tcp
}

@test "without the WAN, a known name is served stale" {
	# A new name: for one that it has cached, Unbound may give a TTL of 0, which is never kept.
	short known.example >/dev/null
	ip link set wan down
	within 10 says 'EDE: 3' ask known.example
}

@test "without the WAN, another name fails with its reason" {
	says 'EDE: 23.*unreachable' ask b.example
}

@test "the WAN returns without a restart" {
	ip link set wan up
	within 10 prints 93.184.216.34 short c.example
}

@test "a wildcard serves every address" {
	reload_gate64 "list listen '0.0.0.0'" "list server '192.0.2.1'"
	answers_at 192.168.1.254
}
