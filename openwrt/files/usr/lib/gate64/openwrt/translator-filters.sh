# Makes the firewall's rules for IPv4 hold for what enters the translator as IPv6.
#
# Only rules that forbid are carried. netifd's rules come before the owner's, where one that allows
# would overrule them.
# shellcheck shell=dash disable=SC2154 # plan_filters sets `lan`, `zone` and `prefix`

print_zone_if_it_has() {
	local name networks devices

	config_get name "$1" name
	config_get networks "$1" network
	config_get devices "$1" device
	# shellcheck disable=SC2086 # one name a word
	! is_among "$2" "$(all_devices_of $networks) $(echo "$devices" | tr + '*')" || printf '%s\n' "$name"
}

zone_of() (
	config_load firewall
	config_foreach print_zone_if_it_has zone "$1" | grep -m 1 -xE '[A-Za-z0-9_]+'
)

# embed NETWORK: in a /96, whose last groups are zero (RFC 6052 section 2.2).
# shellcheck disable=SC2034 # to_range sets both ends
embed() {
	local first last length="${1#*/}" start="${prefix%/96}"

	[ "$start" != "$prefix" ] && to_range "$1" || return
	[ "$length" != "$1" ] || length=32
	case $start in *:*:*:*:*:*::) start=${start%:} ;; *::) ;; *:0:0) start=${start%0:0} ;; *) return 1 ;; esac
	printf '%s%x:%x/%d\n' "$start" $((first >> 16)) $((first & 65535)) $((96 + length))
}

print_mac_if_leased() {
	local address mac

	config_get address "$1" ip
	config_get mac "$1" mac
	[ "$address" != "${2%/32}" ] || printf '%s\n' "$mac"
}

# The hardware addresses to which a static lease gives that IPv4 address.
macs_of() (
	config_load dhcp
	config_foreach print_mac_if_leased host "$1" | tr ' ' '\n' | grep -xE '([0-9A-Fa-f]{2}:){5}[0-9A-Fa-f]{2}'
)

# Sets `macs` to the rule's hosts on this LAN, or leaves it if the rule is for them all. Ends with 1
# if it is for none, and with 2 if IPv6 packets do not show which.
find_sources() {
	local source share found='' own

	own=$(ipv4_addresses_of "$lan")
	for source in $1; do
		case $source in *:*) continue ;; esac
		share_of "$source" "$own"
		[ "$share" != all ] || return 0
		[ "$share" = none ] || found="$found $(macs_of "$source")" || [ -n "$macs" ] || return 2
	done
	[ -n "$found" ] || return 1
	macs=${macs:-$found}
}

# print_filter SECTION TARGET SOURCES DESTINATIONS PORTS: fails if the rule cannot be carried.
print_filter() {
	local macs address embedded='' option value more=''

	config_get macs "$1" src_mac
	[ -z "$3" ] || find_sources "$3" || return $(($? - 1))
	for address in $4; do
		case $address in *:*) ;; *) embedded="$embedded $(embed "$address")" || return ;; esac
	done
	[ -z "$4" ] || [ -n "$embedded" ] || return 0
	for option in proto src_mac src_port dest_port start_date stop_date start_time stop_time weekdays utc_time; do
		case $option in src_mac) value=$macs ;; dest_port) value=$5 ;; *) config_get value "$1" $option ;; esac
		# shellcheck disable=SC2086,SC2116 # for single blanks
		value=$(echo $value)
		case $value in *[!A-Za-z0-9:!*\ -]*) return 1 ;; ?*) more="$more,\"$option\":\"$value\"" ;; esac
	done
	embedded=${embedded# }
	printf 'filter {"type":"rule","src":"*","dest":"*","direction":"in","device":"%s","dest_ip":"%s","target":"%s"%s}\n' \
		"$lan" "${embedded:-$prefix}" "$2" "$more"
}

# is_for_lan SECTION: sets `name` and `family`.
is_for_lan() {
	local enabled source

	config_get_bool enabled "$1" enabled 1
	config_get name "$1" name "$1"
	config_get family "$1" family
	config_get source "$1" src
	[ "$enabled" = 1 ] && [ "${family%6}" = "$family" ] && is_among "${lans_zone:-$source}" "$source"
}

plan_rule() {
	local name family target dest sources destinations ports set

	is_for_lan "$1" || return 0
	config_get target "$1" target
	config_get dest "$1" dest
	config_get sources "$1" src_ip
	config_get destinations "$1" dest_ip
	config_get ports "$1" dest_port
	config_get set "$1" ipset
	case $(printf '%s\n' "$target" | lower_case) in
	mark) ip -4 rule | grep -q fwmark || return 0 ;;
	drop | reject)
		is_among "$zone" "$dest" || return 0
		# A rule for both families holds as it is, since the translator stands in that zone.
		case $family,$set,$sources,$destinations in
		*4,*,*,* | *,?*,*,* | *,*,*,*.*) ;;
		*,*,*:*,*) return ;;
		*.*) ;;
		*) return ;;
		esac
		[ -z "$set" ] && print_filter "$1" "$target" "$sources" "$destinations" "$ports" && return
		;;
	*) return ;;
	esac
	echo "close $lan the firewall's rule $name"
}

# What the owner leads elsewhere, such as DNS, must not get out through the translator.
plan_redirect() {
	local name family target source destination ports

	config_get target "$1" target DNAT
	config_get source "$1" src_ip
	config_get destination "$1" src_dip
	config_get ports "$1" src_dport
	[ -n "$lans_zone" ] && [ "$target" = DNAT ] && is_for_lan "$1" && [ "$family" != any ] || return 0
	# An exception, as for the LAN's own DNS server, still has its way over IPv4.
	print_filter "$1" REJECT "${source##!*}" "${destination##!*}" "$ports" || echo "close $lan the firewall's redirect $name"
}

# plan_filters ZONE PREFIX DEVICE...: prints "filter JSON" and "close DEVICE RULE".
plan_filters() (
	zone=$1 prefix=$2
	shift 2
	config_load firewall
	for lan; do
		lans_zone=$(zone_of "$lan")
		config_foreach plan_rule rule
		config_foreach plan_redirect redirect
	done
)
