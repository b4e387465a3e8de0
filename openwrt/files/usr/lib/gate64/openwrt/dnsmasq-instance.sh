# Chooses the dnsmasq instance that gate64 follows, and plans how gate64 gets its port 53.
# shellcheck shell=dash disable=SC2034 # the scripts that source this one read what is found here

# dnsmasq_value OPTION [INSTANCE]
dnsmasq_value() {
	local value
	config_get value "${2:-$DNSMASQ}" "$1"
	printf '%s\n' "$value"
}

# The best instance is on port 53 and serves the router itself; of equals, the first.
consider_instance() {
	local disabled port excepted rank=1

	config_get_bool disabled "$1" disabled 0
	[ "$disabled" = 0 ] || return 0
	config_get port "$1" port 53
	config_get excepted "$1" notinterface
	if [ "$port" = 53 ]; then
		INSTANCES_ON_53="$INSTANCES_ON_53 $1"
		case " $excepted " in *' lo '* | *' loopback '*) rank=2 ;; *) rank=3 ;; esac
	fi
	[ $rank -le "$best_rank" ] || DNSMASQ=$1 best_rank=$rank
}

# Loads /etc/config/dhcp, and sets DNSMASQ and INSTANCES_ON_53.
find_dnsmasq() {
	# We want the owner's settings, without our own overrides in UCI's state folder.
	local LOAD_STATE='' best_rank=0

	DNSMASQ='' INSTANCES_ON_53=''
	config_load dhcp
	[ ! -x /etc/init.d/dnsmasq ] || config_foreach consider_instance dnsmasq
}

call_if_ours() {
	local instance

	config_get instance "$1" instance
	[ "${instance:-$DNSMASQ}" != "$DNSMASQ" ] || "$2" "$1"
}

# for_each_section TYPE FUNCTION: like config_foreach, less the sections of other instances.
for_each_section() {
	config_foreach call_if_ours "$1" "$2"
}

# The addresses on which the instance answers, IPv4 first. 127.0.0.1 need not be among them.
dnsmasq_addresses() {
	local devices excepted addresses device address

	devices=$(dnsmasq_list interface) excepted=$(dnsmasq_list except-interface)
	addresses=$(dnsmasq_list listen-address)
	if [ -n "$devices" ]; then devices="$devices lo"; elif [ -z "$addresses" ]; then devices='*'; fi
	{ ip -o -4 addr && ip -o -6 addr; } 2>/dev/null | while read -r _ device _ address _; do
		address=${address%/*}
		case $address in fe80:*) continue ;; esac
		if is_among "$address" "$addresses" || { is_among "$device" "$devices" && ! is_among "$device" "$excepted"; }; then
			echo "$address"
		fi
	done
	printf '%s\n' "$addresses"
}

# sets_dhcp_option REGEX: the owner gives it to every client. One with a tag beats ours anyway.
sets_dhcp_option() {
	dnsmasq_has "dhcp-option(-force)? ($1)(,|\$)" ||
		echo "$(dnsmasq_value dhcp_option) $(dnsmasq_value dhcp_option_force)" | grep -qE "(^| )($1)(,| |\$)"
}

# On port 53 dnsmasq passes over a server that is itself. Once it has moved, that server is gate64.
plan_own_server() {
	local server="${1##*/}"
	! is_among "${server%#53}" "$DNSMASQ_ADDRESSES" || printf 'override no-server %s\n' "$1"
}

print_takeover() {
	echo "$TAKEOVER $SPARE_PORT"
	[ "$TAKEOVER" = move ] || return 0
	printf 'override %s\n' "instance $DNSMASQ" no-port "line port=$SPARE_PORT"
	# A second `port` would be fatal to it, and so to DHCP.
	values_in "$DNSMASQ_SUMMARY" port-file | sed 's/^/obstacle dnsmasq cannot give up port 53: remove port=53 from /'
	# Off port 53, dnsmasq names no DNS server to its clients unless told to. These stand for the router.
	sets_dhcp_option '6|option:dns-server' || echo 'override line dhcp-option=6,0.0.0.0'
	! dnsmasq_has 'dhcp-range .*::' || sets_dhcp_option 'option6:(23|dns-server)' ||
		echo 'override line dhcp-option=option6:dns-server,[::],[fd00::]'
	config_list_foreach "$DNSMASQ" server plan_own_server
}

# consider_dnsmasq refresh|look|reload: sets FOLLOWED to the file from which the daemon takes dnsmasq's
# settings, and DNSMASQ_PORT to where that will answer, or 0. If dnsmasq has port 53, it sets DISPLACED,
# and TAKEOVER to "steer" or "move".
consider_dnsmasq() {
	local generated

	DNSMASQ_PORT=0
	find_dnsmasq
	if [ -z "$DNSMASQ" ] || ! wants_port_53; then
		rm -f "$DNSMASQ_SUMMARY"
		return
	fi
	generated=$(own_path dnsmasq_conf || echo "/var/etc/dnsmasq.conf.$DNSMASQ")
	[ "$1 $(summarized_file)" = "refresh $generated" ] || summarize_dnsmasq "$generated"
	DNSMASQ_ADDRESSES=$(dnsmasq_addresses)
	DNSMASQ_PORT=$(dnsmasq_list port | head -n 1)
	[ -n "$DNSMASQ_PORT" ] || config_get DNSMASQ_PORT "$DNSMASQ" port 53
	if [ "$DNSMASQ_PORT" = 53 ]; then
		DISPLACED=1 TAKEOVER=steer
		can_steer "$SPARE_PORT" || TAKEOVER=move DNSMASQ_PORT=$SPARE_PORT
	fi
	is_false "$(own import_dnsmasq)" && return
	if [ -e "$generated" ]; then FOLLOWED=$generated; else NOT_FOLLOWED=$generated; fi
}
