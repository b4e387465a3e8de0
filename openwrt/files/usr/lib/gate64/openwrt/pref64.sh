# Tells odhcpd which NAT64 prefix to announce (RFC 8781).
#
# odhcpd lays netifd's data for an interface over /etc/config/dhcp, so nothing goes to flash. That
# data beats the owner's own ra_pref64, and is lost when the interface goes down.
# shellcheck shell=dash

PREF64_REPORT=$SERVICE_DIR/pref64
PREF64_ORDERS=$SERVICE_DIR/pref64-orders
PREF64_RECHECK=$SERVICE_DIR/pref64-recheck
# A file for each network that may hold our data.
PREF64_MARKS=$SERVICE_DIR/pref64-networks

# declare_pref64 STATUS_FILE SERVED EXCEPTED: for start_service. The last two are lists of logical
# or device names, which may end in *.
declare_pref64() {
	printf '%s\n' "$1" "$(printf %s "$2" | tr '\n' ' ')" "$(printf %s "$3" | tr '\n' ' ')" >"$PREF64_ORDERS.new" &&
		mv "$PREF64_ORDERS.new" "$PREF64_ORDERS" && : >"$PREF64_RECHECK" || return 0
	procd_open_instance pref64
	procd_set_param command "$SCRIPTS/gate64-pref64"
	procd_set_param respawn 3600 5 0
	procd_set_param stderr 1
	procd_close_instance
}

# set_pref64_data NETWORK JSON_VALUE
set_pref64_data() {
	ubus -t 3 call "network.interface.$1" set_data "{\"ra_pref64\":$2}" >/dev/null 2>&1
}

# netifd cannot delete a key, but odhcpd passes over one that is no string.
withdraw_pref64_from() {
	[ -e "$PREF64_MARKS/$1" ] || return 0
	# Status 4, "not found": the network is gone, and its data with it.
	set_pref64_data "$1" false || [ $? = 4 ] || return
	rm -f "$PREF64_MARKS/$1"
}

# withdraw_pref64_except NETWORKS
withdraw_pref64_except() {
	local mark
	for mark in "$PREF64_MARKS"/*; do
		case " $1 " in *" ${mark##*/} "*) ;; *) withdraw_pref64_from "${mark##*/}" ;; esac
	done
}

# Also for the init script, since gate64-pref64 may have been killed before it could do this.
clear_pref64() {
	withdraw_pref64_except ''
	rm -f "$PREF64_REPORT"
}
