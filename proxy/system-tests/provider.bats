# The provider runs the NAT64 and a DNS64: pass-through, mode 'discover' and gate64 discover.
load lib/checks

own=("list interface 'lan'" "list server '2001:db8:2::1#5301'" "option noresolv '1'")

setup_file() {
	need ping setpriv nft
	add_client
	link - wan isp eth0
	addresses - wan 2001:db8:2::2/64
	addresses isp eth0 2001:db8:2::1/64 fe80::53/64
	addresses - wan fe80::2/64
	sysctl -qw net.ipv6.conf.all.forwarding=1
	ip route add default via 2001:db8:2::1
	on isp ip route add 2001:db8:1::/64 via 2001:db8:2::2
	start_web_server isp
	start_tayga isp 2001:db8:64::/96
	start_nsd isp <<<'web.example. A 198.51.100.80'
	start_unbound isp dns64 2001:db8:2::1 53 'interface: fe80::53%eth0' \
		'module-config: "dns64 iterator"' 'dns64-prefix: 2001:db8:64::/96'
	start_unbound isp plain 2001:db8:2::1 5301
	mv tayga.conf isp-tayga.conf

	: >resolv.auto
	start_gate64 "list interface 'lan'"
}

@test "without a resolver it fails at once" {
	says 'EDE: 22' on client dig web.example AAAA
}

@test "it learns a link-local resolver" {
	echo 'nameserver fe80::53%wan' >resolv.auto
	within 5 logged 'upstream servers: fe80::53%wan'
}

@test "curl works by pass-through, with gate64 a plain forwarder" {
	within 20 client_fetches_page
	status_has '.mode == "forwarder"'
}

@test "the client discovers the prefix through it" {
	prints 2001:db8:64::/96 on client "$gate64" discover
}

@test "the connectivity check passes" {
	exits 0 'works: echo reply' "$gate64" discover --config gate64.uci --check 198.51.100.80
}

@test "the connectivity check fails for a silent server" {
	exits 1 'no echo reply' "$gate64" discover --config gate64.uci --check 198.51.100.81
}

@test "when ping cannot send, its own words are passed on" {
	ip route add unreachable 2001:db8:64::198.51.100.82/128
	exits 1 'could not be checked: ping: .*No route to host' "$gate64" discover --config gate64.uci --check 198.51.100.82
	mkdir small
	ln -s "$(command -v busybox)" small/ping
	exits 1 'could not be checked: ping: permission denied' env PATH="$work/small:$PATH" \
		setpriv --bounding-set -net_raw "$gate64" discover --config gate64.uci --check 198.51.100.80
	exits 1 'no echo reply' env PATH="$work/small:$PATH" "$gate64" discover --config gate64.uci --check 198.51.100.81
}

@test "the household's own upstream has no AAAA" {
	reload_gate64 "${own[@]}" 'config dns64' "option mode 'off'"
	is_nodata on client dig web.example AAAA
}

@test "mode 'discover' learns the prefix" {
	reload_gate64 "${own[@]}" 'config dns64' "option mode 'discover'"
	within 5 status_has '.prefixes == ["2001:db8:64::/96"]'
}

@test "so does mode 'auto', also once a CLAT gives the gateway an IPv4 route" {
	stop gate64
	start_gate64 "${own[@]}"
	within 5 status_has '.prefixes == ["2001:db8:64::/96"] and .warnings == []'
	client_fetches_page
	link - 464-wan isp clat
	addresses - 464-wan 192.0.0.1/32
	ip route add default dev 464-wan
	stop gate64
	start_gate64 "${own[@]}"
	within 5 status_has '.prefixes == ["2001:db8:64::/96"]'
	ip link del 464-wan
}

@test "an IPv4 server is reached through the prefix, over UDP, TCP and TLS" {
	make_certificates
	start_unbound isp ipv4 198.51.100.1 53 'interface: 198.51.100.1@853' 'interface: 198.51.100.1@54' "${unbound_tls[@]}"
	on isp nft 'add table ip tcp_only; add chain ip tcp_only in { type filter hook input priority 0; };
		add rule ip tcp_only in udp dport 54 drop'
	for server in udp,198.51.100.1 tcp,198.51.100.1#54 tls,tls://198.51.100.1@dns.example; do
		reload_gate64 "list interface 'lan'" "list server '${server#*,}'" "option noresolv '1'" "option ca_file '$work/ca.pem'" \
			'config dns64' "option mode 'discover'"
		within 20 client_fetches_page
		within 6 status_has ".upstreams[0] | .transport == \"${server%,*}\" and (.note | test(\"through NAT64\"))"
	done
	exits 0 'ok +upstream +tls://198.51.100.1' "$gate64" doctor --config gate64.uci
}

@test "a server whose name has only an IPv4 address is reached through the prefix" {
	start_unbound isp https 198.51.100.1 55 'interface: 198.51.100.1@443' "${unbound_tls[@]}"
	start_unbound isp names 2001:db8:2::1 5302 'local-data: "dns.example. A 198.51.100.1"'
	echo 'nameserver 2001:db8:2::1#5302' >resolv.auto
	reload_gate64 "list interface 'lan'" "list server 'https://dns.example/dns-query'" "option ca_file '$work/ca.pem'" \
		'config dns64' "option mode 'on'" "list prefix '2001:db8:64::/96'"
	within 20 client_fetches_page
	within 6 status_has '.upstreams[0] | .transport == "https" and (.note | test("through NAT64"))'
}

@test "mode 'discover' takes the prefix of tayga as a CLAT" {
	: >resolv.auto
	stop gate64
	printf '%s\n' 'tun-device clat' 'prefix 2001:db8:64::/96' 'ipv4-addr 192.0.0.2' 'map 192.0.0.1 2001:db8:1::464' >tayga.conf
	tayga -c "$work/tayga.conf" --mktun
	ip link set clat up
	spawn clat tayga -c "$work/tayga.conf" -d
	start_gate64 "${own[@]}" 'config dns64' "option mode 'discover'"
	within 5 status_has '.prefixes == ["2001:db8:64::/96"] and .prefix_source == "464xlat"'
}

@test "curl works by local synthesis over that upstream" {
	stop dns64
	client_fetches_page
}
