# Who is served, on real devices and routes: VPN peers, containers, and neighbours on the WAN.
load lib/checks

upstream="list server '127.0.0.1#5300'"

setup_file() {
	need busybox setpriv ss
	sysctl -qw net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.default.rp_filter=0
	link - br-lan laptop eth0
	addresses - br-lan 192.168.1.1/24 2001:db8:1::1/64 2001:db8:1::64/64 fe80::1/64
	addresses laptop eth0 192.168.1.2/24 2001:db8:1::2/64 fe80::2/64

	link - uplink isp eth0
	addresses - uplink 192.0.2.2/24 2001:db8:2::2/64 fe80::1/64
	addresses isp eth0 192.0.2.1/24 2001:db8:2::1/64 fe80::3/64 203.0.113.9/32 10.9.9.9/32 2001:db8:9::9/128
	on isp ip route add default via 192.0.2.2
	on isp ip route add default via 2001:db8:2::2

	# That address is asked from link-local ones, which only their device tells apart.
	on laptop ip route add 2001:db8:1::64 via fe80::1 dev eth0 src fe80::2
	on isp ip route add 2001:db8:1::64 via fe80::1 dev eth0 src fe80::3

	link - wg0 phone eth0
	addresses - wg0 100.64.0.1/32 fd00:64::1/128
	addresses phone eth0 100.64.0.2/32 fd00:64::2/128
	on phone ip route add default dev eth0
	on phone ip -6 route add default dev eth0

	ip link add docker0 up type bridge
	link - veth0 container eth0
	ip link set veth0 master docker0
	addresses - docker0 172.17.0.1/16
	addresses container eth0 172.17.0.2/16
	on container ip route add default via 172.17.0.1

	start_nsd - <<<'*.example. A 93.184.216.34'
}

# served HOST DIG_ARGUMENT...
served() {
	prints 93.184.216.34 on "$1" dig +time=3 +tries=1 +short "${@:2}" a.example &&
		prints 93.184.216.34 on "$1" dig +time=3 +tries=1 +short +tcp "${@:2}" a.example
}

# The refusal itself must arrive: silence could as well be a network that does not work.
refused() {
	says 'EDE: 18' on "$1" dig +time=3 +tries=1 "${@:2}" a.example &&
		says 'status: REFUSED' on "$1" dig +time=3 +tries=1 +tcp "${@:2}" a.example
}

default_routes() {
	ip route "$1" default via 192.0.2.1
	ip route "$1" default via 2001:db8:2::1
}

# peer_routes add|delete TABLE
peer_routes() {
	ip route "$1" 100.64.0.2 dev wg0 table "$2"
	ip route "$1" fd00:64::2 dev wg0 table "$2"
}

phone_is() {
	within 10 "$1" phone @100.64.0.1 && within 10 "$1" phone @fd00:64::1
}

only_the_home_is_served() {
	within 10 refused isp -b 192.0.2.1 @192.168.1.1
	refused isp -b 2001:db8:2::1 @2001:db8:1::1
	refused isp @2001:db8:1::64
	served laptop @192.168.1.1
	served laptop @2001:db8:1::1
	served laptop @fe80::1%eth0
	served laptop @2001:db8:1::64
	served container @192.168.1.1
	served - -b 192.0.2.2 @192.168.1.1
}

# Without CAP_NET_RAW and CAP_NET_ADMIN, as the packages run it.
start_on() {
	configure "$upstream" "list interface 'br-lan'" "list interface 'wg0'"
	: >gate64.log
	spawn gate64 env GATE64_JAVA_OPTS="$2" setpriv --bounding-set -all,+net_bind_service,+dac_override \
		"$gate64" run --config gate64.uci
	await_gate64
	logged "on the $1 transport"
}

follows_the_routes() {
	only_the_home_is_served
	default_routes add
	peer_routes add main
	phone_is served
	only_the_home_is_served
	refused isp -b 203.0.113.9 @192.168.1.1
	refused isp -b 10.9.9.9 @100.64.0.1
	refused isp -b 2001:db8:9::9 @2001:db8:1::1

	# As Tailscale and wg-quick do it.
	peer_routes delete main
	peer_routes add 52
	ip -4 rule add lookup 52
	ip -6 rule add lookup 52
	reload_gate64 "$upstream" "list interface 'br-lan'"
	refused phone @192.168.1.1
	reload_gate64 "$upstream" "list interface 'br-lan'" "list interface 'wg0'"
	phone_is served
	peer_routes delete 52
	ip -4 rule delete lookup 52
	ip -6 rule delete lookup 52

	default_routes delete
	reload_gate64 "$upstream" "list interface 'br-lan'"
	only_the_home_is_served
}

@test "on NIO, VPN peers and containers are served and the WAN is not, with or without a default route" {
	start_on NIO -Dio.netty.transport.noNative=true
	follows_the_routes
}

@test "the same on epoll" {
	stop gate64
	start_on epoll ''
	follows_the_routes
}

@test "allow admits a neighbour on the WAN" {
	reload_gate64 "$upstream" "list interface 'br-lan'" "list allow '192.0.2.1'"
	served isp -b 192.0.2.1 @192.168.1.1
}

@test "a named device with the default route serves other private networks, but not the Internet" {
	default_routes add
	reload_gate64 "$upstream" "list interface 'uplink'"
	served isp -b 192.0.2.1 @192.0.2.2
	served isp -b 10.9.9.9 @192.0.2.2
	refused isp -b 203.0.113.9 @192.0.2.2
	refused isp -b 2001:db8:9::9 @2001:db8:2::2
	addresses isp eth0 2001:db8:2:7::9/128 2001:db8:2:107::9/128
	served isp -b 2001:db8:2:7::9 @2001:db8:2::2
	refused isp -b 2001:db8:2:107::9 @2001:db8:2::2
}

@test "dnsmasq's listen-address beside its interface serves VPN peers, but not the WAN" {
	printf '%s\n' interface=br-lan listen-address=100.64.0.1 >dnsmasq.conf
	peer_routes add main
	reload_gate64 "$upstream" "option dnsmasq_conf dnsmasq.conf"
	within 10 served phone @100.64.0.1
	refused isp -b 10.9.9.9 @100.64.0.1
	refused isp -b 203.0.113.9 @100.64.0.1
	peer_routes delete main
}

@test "a file of dnsmasq's that is missing, empty, unfinished or slow to read never opens the WAN" {
	seq -f 'local=/ads%.0f.example/' 300000 >large.conf
	echo interface=br-lan >>large.conf
	for lines in none '' 'conf-file=missing\n' 'no-resolv\ninterface=br-lan' 'conf-file=large.conf\n'; do
		stop gate64
		rm -f dnsmasq.conf
		[ "$lines" = none ] || printf %b "$lines" >dnsmasq.conf
		start_gate64 "$upstream" "list interface 'br-lan'" "option dnsmasq_conf dnsmasq.conf"
		refused isp -b 203.0.113.9 @192.168.1.1
		served laptop @192.168.1.1
		never_logged 'listening on .*192.0.2.2'
	done
}

@test "without localservice all are served but those behind an excepted device" {
	local open=("$upstream" "list listen '0.0.0.0'" "option localservice '0'")
	reload_gate64 "${open[@]}"
	served isp -b 203.0.113.9 @192.0.2.2
	peer_routes add main
	reload_gate64 "${open[@]}" "list except_interface 'up*'"
	says 'connection refused' on isp dig +time=5 +tries=1 @192.0.2.2 a.example
	refused isp -b 203.0.113.9 @192.168.1.1
	refused isp -b 192.0.2.1 @192.168.1.1
	served phone @192.168.1.1
}

@test "a misspelt device is named in the log and the status, with the nearest one" {
	reload_gate64 "$upstream" "list interface 'br-lna'"
	logged "'br-lna'.*the nearest known one is 'br-lan'"
	within 10 status_has '.listen_problems | any(test("br-lna.*br-lan"))'
	ip link add br-lna up type bridge
	addresses - br-lna 192.168.7.1/24
	within 10 status_has '.listen_problems == []'
}

holds_port() {
	says 192.168.1.1:53 ss -Hltn
}

@test "an address whose port is taken is named, and served once it is free" {
	local both=("$upstream" "list interface 'br-lan'" "list interface 'wg0'")
	stop gate64
	spawn squatter busybox httpd -f -p 192.168.1.1:53
	within 10 holds_port
	start_gate64 "${both[@]}"
	served phone @100.64.0.1
	logged 'cannot listen on 192.168.1.1#53: the port is in use'
	within 10 status_has '.listen_problems | any(test("192.168.1.1#53"))'
	reload_gate64 "${both[@]}"
	logged '^reloaded'
	stop squatter
	within 10 served laptop @192.168.1.1
	within 10 status_has '.listen_problems == []'
}
