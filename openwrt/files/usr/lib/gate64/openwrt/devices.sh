# Turns logical network names into devices, and finds those that gate64 must keep off.
# shellcheck shell=dash

# shellcheck source=/dev/null
. /lib/functions/network.sh

# Takes a logical name such as lan, or a device name, which passes unchanged.
device_of() {
	local device

	# A logical interface has no device while it is down; its trigger brings us back here.
	network_get_device device "$1" || device=$(uci -q get "network.$1.device")
	case $device in '' | @*) device=$1 ;; esac
	printf '%s\n' "$device"
}

devices_of() {
	local name
	for name; do device_of "$name"; done
}

# Also those that it will have once it is up, so that it is never served in between.
all_devices_of() {
	local name device protocol

	for name; do
		network_get_device device "$name" && echo "$device"
		network_get_physdev device "$name" && echo "$device"
		uci -q get "network.$name.device" | grep -v '^@'
		protocol=$(uci -q get "network.$name.proto")
		case $protocol in ppp* | 3g | l2tp | pptp | 6in4 | 6rd | 6to4) printf '%.15s\n' "$protocol-$name" ;; esac
	done
}

print_if_wan_zone() {
	local name value

	config_get name "$1" name
	config_get value "$1" "$2"
	case $name in wan* | WAN*) printf '%s\n' "$value" ;; esac
}

# wan_zones OPTION
wan_zones() (
	config_load firewall
	config_foreach print_if_wan_zone zone "$1"
)

print_pool_network() {
	local ignore network

	config_get_bool ignore "$1" ignore 0
	config_get network "$1" interface
	[ "$ignore" = 1 ] || printf '%s\n' "$network"
}

# The devices that gate64's own file names, by name or by an address.
chosen_devices() {
	local listen

	# shellcheck disable=SC2046 # one name a word
	devices_of $(own interface)
	for listen in $(own listen); do
		case ${listen%%[%#]*} in 0.0.0.0 | ::) echo '*' ;; esac
		ip -o addr | awk -v wanted="${listen%%[%#]*}" '{ sub(/\/.*/, "", $4) } $4 == wanted { print $2 }'
	done
}

# The networks that are called WAN or are in such a zone, and those with a default route. The last
# may be a LAN as well, as on an access point, so a device that is plainly meant to be served is none.
# shellcheck disable=SC2046,SC2086 # one name a word
wan_devices() {
	local named named_devices routed4 routed6 inside name

	named=$(wan_zones network; uci -n -q export network | sed -nE "s/^config interface '([Ww]{1,2}[Aa][Nn].*)'\$/\1/p")
	named=$(printf '%s\n' $named | sort -u)
	named_devices=$(all_devices_of $named)
	network_find_wan routed4
	network_find_wan6 routed6
	inside=$(chosen_devices)
	for name in $(config_foreach print_pool_network dhcp) $(dnsmasq_value interface); do
		is_among "$name" "$named $named_devices" || inside="$inside $(device_of "$name")"
	done
	for name in $named_devices $(all_devices_of $routed4 $routed6) $(wan_zones device | tr + '*'); do
		case $name in !*) ;; *) is_among "$name" "lo $inside" || echo "$name" ;; esac
	done | sort -u
}

# The devices that other instances of dnsmasq go on serving on port 53.
# shellcheck disable=SC2046 # one name a word
devices_of_other_instances() {
	local instance device

	for instance in $INSTANCES_ON_53; do
		[ "$instance" = "$DNSMASQ" ] && continue
		for device in $(devices_of $(dnsmasq_value interface "$instance")); do
			is_among "$device" "lo $(dnsmasq_list interface)" || echo "$device"
		done
	done
}
