# Prints the static leases, `domain` and `hostrecord` entries of /etc/config/dhcp as a hosts file.
# shellcheck shell=dash

# print_host_lines SECTION [dotless]
print_host_lines() {
	local addresses names address name

	config_get addresses "$1" ip
	config_get names "$1" name
	for address in $addresses; do
		# This also passes over the address `ignore`, which denies a host its lease.
		case $address in *[!0-9A-Fa-f:.]*) continue ;; esac
		for name in $names; do
			case $name in *[!A-Za-z0-9._-]*) continue ;; esac
			case $name in *.*) [ -z "$2" ] || continue ;; esac
			printf '%s %s\n' "$address" "$name"
		done
	done
}

print_static_lease() {
	local enable

	config_get_bool enable "$1" enable 1
	[ "$enable" = 0 ] || print_host_lines "$1"
}

# A name with dots may be a public one, whose other types dnsmasq forwards and this file would hide.
# So where the daemon follows dnsmasq, it takes such a name from there.
print_record() {
	print_host_lines "$1" "${FOLLOWED:+dotless}"
}

write_static_hosts() {
	for_each_section host print_static_lease
	for_each_section domain print_record
	for_each_section hostrecord print_record
}
