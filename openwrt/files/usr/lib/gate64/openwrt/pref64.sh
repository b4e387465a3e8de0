# Tells odhcpd which NAT64 prefix to announce (RFC 8781).
#
# odhcpd lays netifd's data for an interface over /etc/config/dhcp, so nothing goes to flash. That
# data beats the owner's own ra_pref64, and is lost when the interface goes down.
# shellcheck shell=dash

# A file for each network that may hold our data.
PREF64_MARKS=$SERVICE_DIR/pref64-networks
# Clients keep a prefix for 30 to 45 minutes, so it must have lasted, or have been gone, for this long.
PREF64_STEADY_SECONDS=30
PREF64_CHECK_SECONDS=60

prefix='' wanted_prefix=''

# An earlier service has left its prefix with netifd.
resume_pref64() {
	prefix=$(sed -n 's/^network [^ ]* announced //p' "$REPORT" 2>/dev/null | head -n 1)
	after $PREF64_STEADY_SECONDS withdraw_prefix
}

# want_prefix TEXT: what the daemon says. Anything but a well-formed prefix counts as none.
want_prefix() {
	wanted_prefix=$(printf '%s\n' "$1" | grep -xE '[0-9a-f]{1,4}(:[0-9a-f]{0,4}){2,8}/(32|40|48|56|64|96)')
	if [ "$wanted_prefix" = "$prefix" ]; then
		cancel announce_prefix && cancel withdraw_prefix
	else
		after $PREF64_STEADY_SECONDS announce_prefix
		is_pending withdraw_prefix || after $PREF64_STEADY_SECONDS withdraw_prefix
	fi
}

announce_prefix() {
	cancel withdraw_prefix
	set_prefix "$wanted_prefix"
}

withdraw_prefix() {
	set_prefix ''
}

set_prefix() {
	[ "$1" != "$prefix" ] || return 0
	prefix=$1
	log notice "the prefix for router advertisements is now ${prefix:-none}"
	update_report
}

# set_pref64_data NETWORK JSON_VALUE: setting a value that netifd has already does nothing.
set_pref64_data() {
	ubus -t 3 call "network.interface.$1" set_data "{\"ra_pref64\":$2}" >/dev/null 2>&1
}

# netifd cannot delete a key, but odhcpd passes over one that is no string.
withdraw_pref64_except() {
	local mark

	for mark in "$PREF64_MARKS"/*; do
		if [ ! -e "$mark" ] || is_among "${mark##*/}" "$1"; then continue; fi
		# Status 4, "not found": the network is gone, and its data with it.
		{ set_pref64_data "${mark##*/}" false || [ $? = 4 ]; } && rm -f "$mark"
	done
}

announce_on_each_network() {
	local network own ours=

	if ubus -t 3 list dhcp >/dev/null 2>&1; then echo odhcpd running; else echo odhcpd stopped; fi
	while read -r network own; do
		if [ -z "$network" ]; then
			continue
		elif [ -n "$own" ]; then
			own="own $own"
		elif [ -n "$prefix" ]; then
			ours="$ours $network" own="announced $prefix"
			: >"$PREF64_MARKS/$network" && set_pref64_data "$network" "\"$prefix\"" || own=failed odhcpd_before=retry
		fi
		printf 'network %s %s\n' "$network" "${own:-ready}"
	done <<-END
		$(planned advertises)
	END
	withdraw_pref64_except "$ours"
}

# Brings netifd up to date, and prints the report's lines about that.
report_pref64() {
	if [ -n "$(planned pref64)" ]; then
		mkdir -p "$PREF64_MARKS"
		find_odhcpd
		odhcpd_before=$odhcpd
		announce_on_each_network
		after $PREF64_CHECK_SECONDS check_odhcpd
	else
		prefix= && cancel check_odhcpd && withdraw_pref64_except ''
	fi
}

find_odhcpd() {
	local file

	for file in /proc/[0-9]*/comm; do
		read -r odhcpd <"$file" && [ "$odhcpd" = odhcpd ] && return
	done 2>/dev/null
	odhcpd=
}

# No event tells when odhcpd starts or stops. Looking starts no process.
check_odhcpd() {
	find_odhcpd
	if [ "$odhcpd" = "$odhcpd_before" ]; then after $PREF64_CHECK_SECONDS check_odhcpd; else update_report; fi
}
