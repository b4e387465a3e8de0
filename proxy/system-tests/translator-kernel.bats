# Faults of a real tayga's way that the kernel shows. Each ends synthesis within 10 s, and the doctor's command mends it.
# Mostly waits.
load lib/checks
load lib/gateway

setup_file() {
	build_gateway
	start_gate64 "${home[@]}"
}

is_found_and_mended() {
	is_suspended 10 "$1"
	mend_as_told "$2"
	is_verified
	client_fetches_page
}

@test "a sound translator is verified" {
	is_verified
	client_fetches_page
}

@test "the prefix is not routed into the device" {
	ip route del "$PREFIX"
	is_found_and_mended 'no route leads the prefix' 'prefix route'
}

@test "the pool is not routed into it" {
	ip route del "$POOL"
	is_found_and_mended 'no route leads the pool' 'pool route'
}

@test "IPv4 is not forwarded from the device" {
	sysctl -qw net.ipv4.conf.nat64.forwarding=0
	is_found_and_mended 'IPv4 forwarding from nat64 is off' forwarding
}

@test "IPv4 is not forwarded at all" {
	sysctl -qw net.ipv4.ip_forward=0
	is_found_and_mended 'ip_forward=1' forwarding
}

@test "IPv6 is not forwarded" {
	sysctl -qw net.ipv6.conf.all.forwarding=0
	is_found_and_mended 'IPv6 forwarding is off' forwarding
}

@test "there is no IPv4 route, also at the start" {
	ip route del default
	is_suspended 10 'no IPv4 default route'
	stop gate64
	start_gate64 "${home[@]}"
	within 2 status_has '.mode == "forwarder"'
	exits 1 '^FAILED +IPv4 route' doctor
	ip route add default via 203.0.113.1
	is_verified
}

@test "while tayga restarts, a denial lasts 30 s" {
	stop tayga
	within 5 says '^\.\s+30\s+IN\s+SOA' on client dig web.example AAAA
	start_tayga - "$PREFIX"
	is_verified
}
