# In place of netifd: /tmp/netifd/NAME holds the device of each logical interface that is up.
# shellcheck shell=dash

network_get_device() {
	[ -f "/tmp/netifd/$2" ] && read -r "${1?}" <"/tmp/netifd/$2"
}

network_get_physdev() {
	network_get_device "$@"
}

# network_find_wan VARIABLE [-6]: the logical interface that has the default route.
network_find_wan() {
	local routed found

	routed=$(ip "${2:--4}" route | sed -n 's/^default.* dev \([^ ]*\).*/\1/p')
	found=$(grep -rlxF "${routed:-none}" /tmp/netifd | head -n 1)
	eval "$1=\${found##*/}"
	[ -n "$found" ]
}

network_find_wan6() {
	network_find_wan "$1" -6
}
