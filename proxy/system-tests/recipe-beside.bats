# The recipe for a Pi beside a router.
# Mostly waits.
load lib/checks
load lib/gateway
load lib/recipe

pi=("list interface 'eth0'" "list server '198.51.100.1'" "option noresolv '1'")
tls=("list interface 'eth0'" "list server 'tls://198.51.100.1@dns.example'" "option ca_file '$work/ca.pem'")

setup_file() {
	build_home
	link router laptop client eth0
	on router ip link set laptop master lan
	echo 'nameserver 2001:db8:1::53' >resolv.system
	within 20 has_ipv6_route client
	start_gate64 "${pi[@]}"
}

@test "without a route on the router it does not synthesize, whatever its own probes find" {
	follow 'On Debian'
	is_suspended 15 'the LAN on eth0 has another router'
	status_has '.translation[0].state != "works"'
	never_logged '^DNS64 with'
}

@test "with the doctor's route, synthesis begins by itself" {
	exits 1 "^FAILED +clients' route .* -> on the router, add: ip -6 route add $PREFIX via fe80" doctor
	on router sh -c "$(sed -n 's/.*on the router, add: \(.*\) ITS_LAN.*/\1 lan/p' <<<"$output")"
	is_verified
	client_fetches_page
	exits 0 '^ok +translation +clients get replies' doctor
}

@test "it is there at once after a reboot, also with an encrypted upstream" {
	on router nft 'add table ip isp; add chain ip isp in { type filter hook prerouting priority 0; }; add rule ip isp in iifname lan th dport 53 counter'
	reboot_pi "${tls[@]}"
	is_verified
	client_fetches_page
	prints 0 jq '[.. | .packets? // empty] | add' <(on router nft -j list ruleset)
}

@test "it ends when the router loses the route" {
	on router ip route del "$PREFIX"
	is_suspended 35 'has another router'
}

@test "where it cannot test, it points to mode 'on', and believes a client's packets" {
	sysctl -qw net.ipv6.conf.eth0.accept_ra=0
	ip -6 route flush default
	is_suspended 15 'has another router'
	within 10 status_has '.warnings | any(test("cannot test.*mode.*on"))'
	on client ip route add "$PREFIX" via 2001:db8:1::53
	on client curl --noproxy '*' -sS --max-time 5 'http://[2001:db8:64::c633:6450]/'
	is_verified
}
