# What must not look like a fault of a real tayga's way. A reload lets the next query start the probes.
# Mostly waits.
load lib/checks
load lib/gateway

setup_file() {
	build_gateway
	start_gate64 "${home[@]}"
}

is_not_checked() {
	within 30 in_use ".mode == \"dns64\" and (.reason | test(\"not checked: .*$1\"))"
	never_logged 'plain forwarder'
}

is_verified_anew() {
	reload_gate64 "${home[@]}" 'config dns64' "option verify_translator '0'"
	reload_gate64 "${home[@]}"
	is_verified
	never_logged 'plain forwarder'
}

@test "the provider falls silent" {
	is_verified
	on isp nft add rule ip isp in iifname eth0 drop
	reload_gate64 "${home[@]}"
	is_not_checked 'WAN seems to be down'
	on isp nft flush chain ip isp in
}

@test "the WAN goes down, with its routes" {
	ip link set wan down
	sleep 8
	status_has '.reason | test("not checked: the WAN is down")'
	ip link set wan up
	ip route add default via 203.0.113.1
	is_verified_anew
}

@test "four of five translated packets are lost" {
	set_firewall 'iifname nat64 oifname wan numgen inc mod 5 < 4 drop'
	is_verified_anew
}

@test "the firewall keeps clients from outside DNS" {
	spawn_on isp https busybox httpd -f -p 198.51.100.1:443 -h www
	set_firewall 'th dport { 53, 853 } reject'
	is_verified_anew
	stop https
	set_firewall
}

@test "the gateway's own programs may not use the device" {
	nft 'add chain inet home own { type filter hook output priority 0; }; add rule inet home own oifname nat64 drop'
	reload_gate64 "${home[@]}"
	is_not_checked 'the gateway itself may not send'
	client_fetches_page
	set_firewall
}

@test "the gateway has tayga's own address on the device, as some recipes have it" {
	addresses - nat64 2001:db8:ffff::1/128
	is_not_checked 'nothing answers.*belongs to the translator'
	client_fetches_page
	ip address del 2001:db8:ffff::1/128 dev nat64
}

@test "all routes stand in a table of policy routing" {
	ip route add "$POOL" dev nat64 table 100
	ip route add "$PREFIX" dev nat64 table 100
	ip route add default via 203.0.113.1 table 100
	ip rule add lookup 100
	ip -6 rule add lookup 100
	ip route del default
	ip route del "$POOL"
	ip route del "$PREFIX"
	sleep 8
	is_verified_anew
	client_fetches_page
}

@test "upstream answers only through a VPN, which translated packets do not take" {
	link - vpn isp tunnel
	addresses - vpn 10.8.0.2/24
	addresses isp tunnel 10.8.0.1/24
	ip route add default via 10.8.0.1 table 200
	ip rule add iif lo to 198.51.100.1 lookup 200
	on isp nft add rule ip isp in iifname eth0 ip daddr 198.51.100.1 drop
	is_not_checked 'nothing answers.*policy routing'
	client_fetches_page
}

@test "there is no IPv4 upstream to test with" {
	addresses - wan 2001:db8:2::2/64
	addresses isp eth0 2001:db8:2::1/64
	start_unbound isp ipv6 2001:db8:2::1 53
	reload_gate64 "list interface 'lan'" "list server '2001:db8:2::1'" "option noresolv '1'"
	is_not_checked 'no upstream server has an IPv4 address'
	client_fetches_page
}
