# Replies on a LAN that is slow, narrow or has no way back, on both transports.
load lib/checks

setup_file() {
	need dnsperf tc ss nstat
	link - lan client lan0
	addresses - lan 192.168.1.1/24 fe80::1/64
	addresses client lan0 192.168.1.2/24 fe80::2/64 192.168.1.3/24
	start_nsd - < <(seq -f 'big.example. A 93.184.216.%.0f' 70)
	sysctl -qw net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.lan.rp_filter=0
}

gets_big_answer() {
	says 'ANSWER: 70,' on client dig +time=2 +tries=1 +ignore +notcp "@$1" big.example
}

# As many replies of this size as fill the socket's send buffer, and some that must wait for room.
burst_size() {
	ss -Huanm src 192.168.1.1:53 | sed -nE 's/.*,tb([0-9]+),.*/\1/p' | awk '{ print int($1 / 2304) + 100 }'
}

counter() {
	nstat -asz "$1" | awk '$1 !~ /^#/ { print $2 }'
}

counter_exceeds() {
	[ "$(counter "$1")" -gt "$2" ]
}

burst_arrives_whole() {
	local count full received
	count=$(burst_size)
	full=$(counter UdpSndbufErrors)
	received=$(counter UdpInDatagrams)
	echo 'big.example A' >queries
	tc qdisc add dev lan root tbf rate 100kbit burst 4k limit 10m
	: >burst.log
	spawn_on client burst dnsperf -s 192.168.1.1 -d queries -e -n "$count" -q "$count" -Q 1000 -t 30 -b 4096
	within 10 counter_exceeds UdpInDatagrams $((received + count - 1))
	tc qdisc change dev lan root tbf rate 10mbit burst 4k limit 10m
	within 60 has_ended burst
	tc qdisc delete dev lan root
	assert counter_exceeds UdpSndbufErrors "$full"
	says "NOERROR $count " cat burst.log
}

narrow_path_is_served() {
	ip route add 192.168.1.2 dev lan mtu 576
	gets_big_answer 192.168.1.1
	ip route delete 192.168.1.2
}

serve_on() {
	! is_running gate64 || stop gate64
	start_gate64 "list interface 'lan'" "list server '127.0.0.1#5300'"
	logged "on the $1 transport"
}

reply_without_route_holds_up_no_other() {
	local received
	ip route add unreachable 192.168.1.3
	received=$(counter UdpInDatagrams)
	says 'timed out' on client dig +time=1 +tries=1 -b 192.168.1.3 @192.168.1.1 big.example
	within 10 counter_exceeds UdpInDatagrams "$received"
	gets_big_answer 192.168.1.1
	# The control: only the route was missing.
	ip route delete unreachable 192.168.1.3
	says 'ANSWER: 70,' on client dig +time=5 +tries=1 -b 192.168.1.3 @192.168.1.1 big.example
}

@test "epoll is in use" {
	serve_on epoll
}

@test "epoll: link-local and IPv4 clients are served" {
	gets_big_answer fe80::1%lan0
	gets_big_answer 192.168.1.1
}

@test "epoll: a burst beyond the send buffer waits for a slow link" {
	burst_arrives_whole
}

@test "epoll: a reply without a route holds up no other" {
	reply_without_route_holds_up_no_other
}

@test "epoll: a reply larger than the path's MTU is fragmented" {
	narrow_path_is_served
}

@test "NIO is in use" {
	GATE64_JAVA_OPTS=-Dio.netty.transport.noNative=true serve_on NIO
}

@test "NIO: link-local and IPv4 clients are served" {
	gets_big_answer fe80::1%lan0
	gets_big_answer 192.168.1.1
}

@test "NIO: a burst beyond the send buffer waits for a slow link" {
	burst_arrives_whole
}

@test "NIO: a reply without a route holds up no other" {
	reply_without_route_holds_up_no_other
}

@test "NIO: a reply larger than the path's MTU is fragmented" {
	narrow_path_is_served
}
