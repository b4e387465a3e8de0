# The recipe for a Pi that is the gateway. Like the shipped file, gate64 also serves the outer network.
# Mostly waits.
load lib/checks
load lib/gateway
load lib/recipe

pi=("list interface 'eth0'" "list interface 'wlan0'" "list server '198.51.100.1'" "option noresolv '1'")

setup_file() {
	build_home
	link - wlan0 client eth0
	addresses - wlan0 fd00:64:0:1::1/64
	echo 'nameserver fd00:64:0:1::1' >resolv.system
	start_gate64 "${pi[@]}"
}

@test "with the recipe, gate64 becomes a DNS64, and the Pi keeps its IPv6 route" {
	follow 'On Debian' 64:ff9b::/96
	has_ipv6_route -
	within 5 status_has '.prefixes == ["64:ff9b::/96"] and .warnings == []'
}

@test "a client that has only advertisements reaches an IPv4-only site" {
	follow 'On Debian'
	recipe 'The Pi as the gateway' | start_radvd - lan
	within 20 has_ipv6_route client
	is_verified
	within 10 client_fetches_page
	exits 0 '^ok +translation +clients get replies' doctor
}

@test "and again after a reboot" {
	reboot_pi "${pi[@]}"
	is_verified
	client_fetches_page
	never_logged 'suspended|not running'
}

@test "a host on the outer network gets synthesis only once its router has the route" {
	outer=(on router dig +short +time=2 +tries=1 @2001:db8:1::53 web.example AAAA)
	prints '' "${outer[@]}"
	within 10 status_has '.mode == "dns64" and (.warnings | any(test("the LAN on eth0 has another router")))'
	synthesizes
	on router ip route add "$PREFIX" via 2001:db8:1::53
	within 15 prints 2001:db8:64::c633:6450 "${outer[@]}"
}

@test "the packets of the Pi's own LAN are no evidence for the outer network" {
	on router ip route del "$PREFIX"
	reboot_pi "list interface 'eth0'" "list interface 'wlan0'" "list server 'tls://198.51.100.1@dns.example'" "option ca_file '$work/ca.pem'"
	is_verified
	within 10 client_fetches_page
	prints '' on router dig +short +time=2 +tries=1 @2001:db8:1::53 web.example AAAA
	within 10 status_has '.warnings | any(test("the LAN on eth0 has another router.*cannot test.*mode.*on"))'
	synthesizes
}
