# A small world of network namespaces, with no way out:
#
#   lan 192.168.1.2 -- br-lan 192.168.1.1  gateway  wan 203.0.113.2 -- 203.0.113.1 provider
#   guest 192.168.2.2 -- br-guest 192.168.2.1
# shellcheck shell=bash disable=SC2034 # the tests read the addresses

declare -gA HOST_PID=()

# Data in answers only; nothing is ever sent to them.
PUBLIC_ADDRESS=93.184.216.34
OTHER_PUBLIC_ADDRESS=93.184.216.35

# on HOST COMMAND...
on() {
	nsenter --target "${HOST_PID[$1]}" --net "${@:2}"
}

has_own_network() {
	[ "$(readlink "/proc/$1/ns/net")" != "$(readlink /proc/self/ns/net)" ]
}

add_host() {
	unshare --net sleep infinity &
	HOST_PID[$1]=$!
	disown
	eventually has_own_network $!
	on "$1" ip link set lo up
}

# Kills whatever runs in a host's namespace. Its first process goes last, as it holds the namespace.
remove_hosts() {
	local first others

	for first in "${HOST_PID[@]}"; do
		if has_own_network "$first"; then
			while mapfile -t others < <(neighbours_of "$first") && [ ${#others[@]} -gt 0 ]; do
				kill -KILL "${others[@]}" || true
			done
		fi
		kill -KILL "$first" || true
	done 2>/dev/null
}

# neighbours_of PID: the other processes in its network namespace.
neighbours_of() {
	find /proc/[0-9]*/ns/net -lname "$(readlink "/proc/$1/ns/net" | tr '[]' '??')" | cut -d/ -f3 | grep -vx "$1"
}

# attach_host HOST ADDRESS GATEWAY_DEVICE GATEWAY_ADDRESS
attach_host() {
	add_host "$1"
	on gateway ip link add name "$3" type veth peer name uplink netns "${HOST_PID[$1]}"
	on gateway ip address add "$4/24" dev "$3"
	on gateway ip link set "$3" up
	on "$1" ip address add "$2/24" dev uplink
	on "$1" ip link set uplink up
}

# start_dnsmasq HOST ARGUMENT...: it knows only what the arguments tell it, and forwards nothing.
start_dnsmasq() {
	on "$1" dnsmasq --conf-file=/dev/null --no-resolv --no-hosts --pid-file= --local='/#/' "${@:2}"
}

# build_network [LAN_DEVICE]: the provider has a resolver on port 53 and another on 5353.
build_network() {
	add_host gateway
	attach_host lan 192.168.1.2 "${1:-br-lan}" 192.168.1.1
	attach_host provider 203.0.113.1 wan 203.0.113.2
	start_dnsmasq provider --host-record=www.example.org,$PUBLIC_ADDRESS --host-record=cached.example.org,$PUBLIC_ADDRESS,3600 \
		--host-record=nas.example.org,10.1.1.1 --host-record=media.example.net,10.2.2.2
	start_dnsmasq provider --port=5353 --host-record=www.example.org,www.example.com,$OTHER_PUBLIC_ADDRESS
}

mac_of() {
	on "$1" ip -brief link show uplink | awk '{ print $3 }'
}

# ask HOST SERVER DIG_ARGUMENT...
ask() {
	on "$1" dig +short +time=2 +tries=1 "@$2" "${@:3}"
}

# assert_gets HOST SERVER ANSWER DIG_ARGUMENT...
assert_gets() {
	assert_equal "$(ask "$1" "$2" "${@:4}")" "$3"
}

# assert_lan_outcome RCODE DIG_ARGUMENT...
assert_lan_outcome() {
	assert_matches "status: $1," "$(ask lan 192.168.1.1 +noshort +comments "${@:2}")"
}

# serve_list NAME: the provider gives standard input out as http://203.0.113.1/NAME.
serve_list() {
	[ -d "$SCRATCH/www" ] || { mkdir "$SCRATCH/www" && on provider busybox httpd -h "$SCRATCH/www"; }
	cat >"$SCRATCH/www/$1"
}

# assert_lan_gets ANSWER DIG_ARGUMENT...
assert_lan_gets() {
	assert_gets lan 192.168.1.1 "$@"
}

# is_gate64 HOST SERVER [DIG_ARGUMENT...]: whether gate64 answers there.
is_gate64() {
	[ "$(ask "$@" version.bind txt ch)" = '"gate64"' ]
}

# assert_dns_served_by PROGRAM: it answers the LAN and the gateway on port 53.
assert_dns_served_by() {
	local check=assert

	[ "$1" != dnsmasq ] || check=refute
	assert_matches "\"$1\"" "$(on gateway ss -Hlnup)"
	$check is_gate64 lan 192.168.1.1
	$check is_gate64 gateway 127.0.0.1
	assert_lan_gets $PUBLIC_ADDRESS www.example.org
	assert_equal "$(ask gateway 127.0.0.1 www.example.org)" $PUBLIC_ADDRESS
}

# assert_lease_names DNS_SERVERS: takes a real lease for the host name laptop.
assert_lease_names() {
	# shellcheck disable=SC2016 # udhcpc sets the variable
	printf '#!/bin/sh\n[ "$1" != bound ] || echo "$dns"\n' >"$SCRATCH/print-dns"
	chmod +x "$SCRATCH/print-dns"
	assert_equal "$(on lan busybox udhcpc -i uplink -f -q -n -t 20 -T 1 -x hostname:laptop \
		-s "$SCRATCH/print-dns" 2>/dev/null)" "$1"
}

daemon_pid() {
	on gateway ss -Hlnup | grep -oP "\"$DAEMON\",pid=\\K\\d+" | sort -u
}

# Bit 10 is CAP_NET_BIND_SERVICE.
assert_daemon_can_only_bind() {
	local status set

	status=$(cat "/proc/$(daemon_pid)/status")
	assert_matches '^Uid:(\s+[1-9][0-9]*){4}$' "$status"
	assert_matches '^Gid:(\s+[1-9][0-9]*){4}$' "$status"
	assert_matches '^NoNewPrivs:\s+1$' "$status"
	for set in Inh Prm Eff Bnd Amb; do
		assert_matches "^Cap$set:\s+0+400$" "$status"
	done
}
