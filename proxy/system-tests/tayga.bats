# An IPv6-only client, a gateway with tayga, and an IPv4-only web server.
load lib/checks

setup_file() {
	start_nsd - <<<'web.example. A 198.51.100.80'
	start_unbound - unbound 127.0.0.1 5301
	add_client
	start_web_server -
	printf '%s\n' 'tun-device nat64' 'prefix 2001:db8:1:ffff::/96' 'dynamic-pool 192.168.255.0/24' >tayga.conf
	start_gate64 "list interface 'lan'" "list server '127.0.0.1#5301'"
}

aaaa_is() {
	prints "$1" on client dig +short +time=5 +tries=1 web.example AAAA &&
		says 'status: NOERROR' on client dig +time=5 +tries=1 web.example AAAA
}

@test "a sample file alone leaves it a forwarder" {
	aaaa_is ''
}

@test "it synthesizes within 3 s of tayga starting" {
	start_tayga - 2001:db8:64::/96
	within 3 aaaa_is 2001:db8:64::c633:6450
}

@test "curl by name works" {
	client_fetches_page
}

@test "status says why" {
	says 'reason +tayga is running on device nat64' "$gate64" status --config gate64.uci
}

@test "it is a forwarder within 3 s of a crash, and the log says why" {
	stop tayga KILL
	within 3 aaaa_is ''
	logged 'plain forwarder: .*tayga is not attached'
}

@test "the status file follows the reason" {
	ip link set nat64 down
	within 5 status_has '.mode == "forwarder" and (.reason | test("nat64 is down"))'
}

@test "it takes a new prefix within 3 s" {
	start_tayga - 2001:db8:6400::/40
	within 3 aaaa_is 2001:db8:64c6:3364:50::
}

@test "curl works again" {
	client_fetches_page
}

@test "an edit that tayga has not read changes nothing" {
	sed -i 's,^prefix .*,prefix 2001:db8:65::/96,' tayga.conf
	sleep 3
	aaaa_is 2001:db8:64c6:3364:50::
}

@test "each change is one line" {
	prints 2 grep -c '^DNS64 with' gate64.log
}

@test "tayga as a CLAT is recognized, and leaves it a forwarder" {
	stop tayga
	printf '%s\n' 'tun-device nat64' 'prefix 2001:db8:64::/96' 'ipv4-addr 192.0.0.2' 'map 192.0.0.1 2001:db8:1::464' >tayga.conf
	spawn tayga tayga -c "$work/tayga.conf" -d
	within 5 logged 'is a CLAT'
	aaaa_is ''
}
