# Jool's kernel module, in the gateway's namespace and in one of its own.
load lib/guest

export GUEST_PRELUDE='. /guest/jool.sh'
OWN="Jool's instance default"
APART="Jool's instance default in namespace nat"
UNREACHABLE="$APART is unreachable: no route leads 2001:db8:64::/96 to an address in that namespace"

# forwards_after SCRIPT REASON
forwards_after() {
	then_status "$1" ".mode == \"forwarder\" and .prefixes == [] and .reason == \"$2\""
}

# synthesizes_after SCRIPT SUBJECT [PREFIX]
synthesizes_after() {
	then_status "$1" ".prefixes == [\"${3:-2001:db8:64::/96}\"] and (.reason | startswith(\"$2 is running\"))"
}

client_gets() {
	prints "$1" guest 'inside client drill -Q web.example AAAA'
}

# A guest's CPU time is a count of instructions, so the host's load does not move it.
watcher_is_light() {
	# The kernel's own threads come and go too, so one window may happen to be busy.
	for _ in 1 2 3; do
		run guest watcher_share 12
		[ "$output" -gt 2000 ] || break
	done
	echo "# the watcher takes $output millionths of a core" >&3
	assert [ "$output" -gt 0 ]
	assert [ "$output" -le 2000 ]
}

setup_file() {
	boot x86_64 256
	guest 'build_network; start_gate64 "list interface lan" "list server 198.51.100.80" "option noresolv 1"'
}

@test "with no module and no watcher, there is no translator" {
	forwards_after : 'this gateway runs no NAT64 translator'
	client_gets ''
	run guest fetch
	assert_failure
}

@test "the watcher finds no module" {
	forwards_after 'start_watcher debian' "Jool's module is not loaded"
}

@test "Jool SIIT leaves it a forwarder" {
	forwards_after 'insmod /jool/jool_common.ko; insmod /jool/jool_siit.ko
		jool_siit instance add --netfilter --pool6 2001:db8:46::/96' "only Jool's SIIT module is loaded, which is no NAT64"
	forwards_after 'insmod /jool/jool.ko; dmesg -c >/dev/null' 'Jool has no NAT64 instance'
	client_gets ''
	guest jool_siit instance remove
}

@test "in the gateway's namespace: an IPv6-only client reaches an IPv4-only server" {
	synthesizes_after add_instance "$OWN"
	client_gets 2001:db8:64::c633:6450
	prints 'hello 198.51.100.1' guest fetch
}

@test "in the gateway's namespace: the gateway's own programs get no address that Jool ignores" {
	prints 198.51.100.80 guest 'short web.example AAAA; short web.example A'
}

@test "in the gateway's namespace: it is not checked, but needs a way out for IPv4" {
	then_status : '.reason | test("not checked: Jool in the gateway.s own namespace")'
	then_status 'ip -6 route add default dev wan; sleep 4' '.mode == "forwarder" and (.reason | test("no IPv4 default route"))'
	synthesizes_after 'ip -6 route del default dev wan' "$OWN"
}

@test "in the gateway's namespace: it follows an instance that is disabled, changed and removed" {
	forwards_after 'jool global update manually-enabled false' "$OWN is disabled"
	client_gets ''
	synthesizes_after 'jool global update manually-enabled true' "$OWN"
	synthesizes_after 'jool instance remove; PREFIX=2001:db8:6464::/64; add_instance' "$OWN" 2001:db8:6464::/64
	client_gets 2001:db8:6464:0:c6:3364:5000:0
	prints 'hello 198.51.100.1' guest fetch
	forwards_after 'jool instance remove' 'Jool has no NAT64 instance'
}

@test "a process that began long before its change is noticed too" {
	# shellcheck disable=SC2016 # the guest's variable
	synthesizes_after '{ idle 4; exec jool instance add --netfilter --pool6 64:ff9b::/96; } &
		wait; idle 3; read -r -d "" status </run/gate64/status.json || true; echo "$status" | grep -q 64:ff9b' "$OWN" 64:ff9b::/96
	guest jool instance remove
}

@test "in its own namespace: an instance counts only with a route into it" {
	forwards_after 'add_jool_namespace nat to-nat 164; add_instance inside nat' "$UNREACHABLE"
	client_gets ''
	forwards_after 'add_jool_namespace other to-other 165; ip route add default via fe80::64 dev to-other' "$UNREACHABLE"
	synthesizes_after 'ip -6 route del default; ip route add 2001:db8:64::/96 via fe80::64 dev to-nat' "$APART"
}

@test "in its own namespace: the client and the gateway itself reach the server" {
	prints 'hello 192.168.164.2' guest fetch
	prints 'hello 192.168.164.2' guest 'socat -u TCP6:web.example:80,connect-timeout=10 -'
}

@test "in its own namespace: probes find that replies do not come back, and that they do again" {
	then_status 'short web.example A' '.translation[0].state == "works"'
	then_status 'ip -n server route add blackhole 192.168.164.0/24; ip route add 10.9.0.0/24 dev lan
		sleep 3; short web.example A; sleep 13' '.mode == "forwarder" and (.reason | test("answers directly, but not through"))'
	synthesizes_after 'ip -n server route del 192.168.164.0/24; ip route del 10.9.0.0/24; sleep 3; short web.example A' "$APART"
}

@test "in its own namespace: a cut link makes it unreachable, and a bridge does not" {
	forwards_after 'ip -n nat link set eth0 down' "$UNREACHABLE"
	synthesizes_after 'ip -n nat link set eth0 up; ip -n nat address add fe80::64/64 dev eth0
		ip link add br-nat up type bridge; ip link set to-nat master br-nat
		ip route replace 2001:db8:64::/96 via fe80::64 dev br-nat' "$APART"
}

@test "the watcher takes at most 0.2% of a core" {
	watcher_is_light
}

@test "with busybox's tools, as on OpenWrt, it is as light" {
	forwards_after 'stop watcher' "Jool's module is loaded, but gate64-jool-watch is not running"
	synthesizes_after 'start_watcher openwrt' "$APART"
	watcher_is_light
	run guest 'spawn churn sh -c "while :; do sleep 1; done"; watcher_share 6; stop churn'
	echo "# and $output while a process starts every second" >&3
}

@test "in its own namespace: it follows an instance that is disabled, changed and removed" {
	forwards_after 'inside nat jool global update manually-enabled false' "$APART is disabled"
	synthesizes_after 'ip route add 64:ff9b::/96 via fe80::64 dev br-nat
		inside nat jool instance remove; PREFIX=64:ff9b::/96; add_instance inside nat' "$APART" 64:ff9b::/96
	forwards_after 'ip netns delete nat' 'Jool has no NAT64 instance'
}

@test "an instance in a namespace without a name is reported as such" {
	forwards_after 'spawn unnamed unshare --net sh -c "jool instance add --netfilter --pool6 64:ff9b::/96; exec sleep 600"' \
		"Jool has an instance in a namespace that 'ip netns' does not list, or that gate64-jool-watch may not enter"
	guest stop unnamed
}

@test "all this left the kernel's log quiet, which a miss does not" {
	# An instance can go between two questions. Asking every namespace would log hundreds of lines.
	says '^[01]$' guest 'dmesg | grep -c "Jool error" || true'
	says 'Jool error: .* lacks an instance' guest 'jool -i none global display >/dev/null 2>&1 || dmesg'
}

@test "a watcher that was killed is missed" {
	synthesizes_after add_instance "$OWN"
	forwards_after 'stop watcher KILL; sleep 10' 'the report on Jool is out of date: gate64-jool-watch is not running'
	forwards_after 'jool instance remove; rmmod jool' "Jool's module is not loaded, and gate64-jool-watch is not running"
}
