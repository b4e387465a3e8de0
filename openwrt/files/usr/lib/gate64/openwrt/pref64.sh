# Tells odhcpd which NAT64 prefix to announce (RFC 8781), and to give clients a route to it.
#
# odhcpd lays netifd's data for an interface over /etc/config/dhcp, so nothing goes to flash. That
# data beats the owner's own ra_pref64, and is lost when the interface goes down.
# shellcheck shell=dash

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

# set_ra pref64|default NETWORK JSON_VALUE: setting a value that netifd has already does nothing.
set_ra() {
	ubus -t 3 call "network.interface.$2" set_data "{\"ra_$1\":$3}" >/dev/null 2>&1
}

# The same, with a file for each network that may hold our data.
give_ra() {
	mkdir -p "$SERVICE_DIR/$1-networks" && : >"$SERVICE_DIR/$1-networks/$2" && set_ra "$@"
}

# withdraw_ra pref64|default [KEPT_NETWORKS]: netifd cannot delete a key, but odhcpd passes over one
# of the wrong type.
withdraw_ra() {
	local mark

	for mark in "$SERVICE_DIR/$1-networks"/*; do
		if [ ! -e "$mark" ] || is_among "${mark##*/}" "$2"; then continue; fi
		# Status 4, "not found": the network is gone, and its data with it.
		{ set_ra "$1" "${mark##*/}" false || [ $? = 4 ]; } && rm -f "$mark"
	done
}

announce_on_each_network() {
	local network way own ours=

	if ubus -t 3 list dhcp >/dev/null 2>&1; then echo odhcpd running; else echo odhcpd stopped; fi
	while read -r network way own; do
		if [ -z "$network" ]; then
			continue
		elif [ -n "$own" ]; then
			own="own $own"
		elif is_among "$way" 'withheld unrouted'; then
			own=$way
		elif [ -n "$prefix" ]; then
			ours="$ours $network" own="announced $prefix"
			give_ra pref64 "$network" "\"$prefix\"" || own=failed odhcpd_before=retry
		fi
		printf 'network %s %s\n' "$network" "${own:-ready}"
	done <<-END
		$(planned advertises)
	END
	withdraw_ra pref64 "$ours"
}

give_routes() {
	local network networks

	networks=$(sed -n 's/^advertises \([^ ]*\) ours .*/\1/p' "$PLAN" 2>/dev/null)
	for network in $networks; do give_ra default "$network" 1; done
	withdraw_ra default "$networks"
}

# Brings netifd up to date, and prints the report's lines about that.
report_pref64() {
	give_routes
	if [ -n "$(planned pref64)" ]; then
		find_odhcpd
		odhcpd_before=$odhcpd
		announce_on_each_network
		after $PREF64_CHECK_SECONDS check_odhcpd
	else
		prefix= && cancel check_odhcpd && withdraw_ra pref64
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
