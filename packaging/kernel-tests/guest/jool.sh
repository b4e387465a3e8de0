# A gateway between an IPv6-only client and an IPv4-only server, each in a namespace.
# shellcheck shell=dash

PREFIX=2001:db8:64::/96

inside() {
	ip netns exec "$@"
}

# attach NAMESPACE DEVICE: a new namespace, whose eth0 is the far end of our device.
attach() {
	ip netns add "$1"
	ip link add "$2" type veth peer name eth0 netns "$1"
	inside "$1" sysctl -qw net.ipv6.conf.eth0.accept_dad=0
	ip -n "$1" link set lo up
	ip -n "$1" link set eth0 up
	ip link set "$2" up
}

build_network() {
	local module
	mkfifo /run/silence
	for module in /network-modules/*; do insmod "$module"; done
	sysctl -qw net.ipv6.conf.default.accept_dad=0 net.ipv6.conf.all.forwarding=1 net.ipv4.ip_forward=1

	attach client lan
	ip address add 2001:db8:1::1/64 dev lan
	ip -n client address add 2001:db8:1::2/64 dev eth0
	ip -n client route add default via 2001:db8:1::1
	mkdir -p /etc/netns/client
	echo 'nameserver 2001:db8:1::1' >/etc/netns/client/resolv.conf

	attach server wan
	ip address add 198.51.100.1/24 dev wan
	ip -n server address add 198.51.100.80/24 dev eth0
	ip -n server route add default via 198.51.100.1
	start_upstream 198.51.100.80 53 inside server
	# shellcheck disable=SC2016 # socat sets it
	spawn web inside server socat TCP4-LISTEN:80,fork SYSTEM:'echo hello $SOCAT_PEERADDR'
}

# add_jool_namespace NAME DEVICE NUMBER: all but the instance and the route for its prefix.
add_jool_namespace() {
	attach "$1" "$2"
	ip address add fe80::1/64 dev "$2"
	ip address add "192.168.$3.1/24" dev "$2"
	ip -n "$1" address add fe80::64/64 dev eth0
	ip -n "$1" address add "192.168.$3.2/24" dev eth0
	ip -n "$1" route add default via "192.168.$3.1"
	ip -n "$1" route add default via fe80::1 dev eth0
}

# add_instance [PREFIX_COMMAND...]
add_instance() {
	"$@" jool instance add --netfilter --pool6 "$PREFIX"
}

# The client resolves the name and connects over IPv6. The server tells whom it saw.
fetch() {
	inside client socat -u TCP6:web.example:80,connect-timeout=10 -
}

# start_watcher debian|openwrt: with dash, bash and util-linux, or with busybox and no nsenter.
start_watcher() {
	local tool shell=dash path="$PATH"

	if [ "$1" = openwrt ]; then
		shell=ash path=/tmp/openwrt
		mkdir -p $path
		for tool in ash dirname mkdir mkfifo mv rm sleep; do ln -sf /bin/busybox $path/$tool; done
		ln -sf "$(command -v ip)" "$(command -v jool)" $path/
	fi
	mountpoint -q /sys/fs/cgroup || mount -t cgroup2 cgroup /sys/fs/cgroup
	mkdir -p /sys/fs/cgroup/watcher
	spawn watcher env PATH="$path" $shell "$HOME_OF_GATE64/bin/gate64-jool-watch"
	cat /tmp/watcher.pid >/sys/fs/cgroup/watcher/cgroup.procs
}

# idle SECONDS: a sleep that starts no process.
idle() {
	# shellcheck disable=SC3045 # busybox has it
	read -r -t "$1" _ <>/run/silence || true
}

# watcher_share SECONDS: the CPU time of the watcher and its children, in millionths of a core.
watcher_share() {
	local before after
	idle 3
	read -r _ before </sys/fs/cgroup/watcher/cpu.stat
	idle "$1"
	read -r _ after </sys/fs/cgroup/watcher/cpu.stat
	echo $(((after - before) / $1))
}
