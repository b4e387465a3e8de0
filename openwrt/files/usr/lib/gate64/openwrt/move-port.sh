# Without nftables: moves dnsmasq from port 53 to a spare port, and back.
#
# /etc/config/dhcp is never edited. The changes go to UCI's state folder, which dnsmasq's init
# script lays over that file, which `uci commit` ignores, and which is in RAM.
# shellcheck shell=dash

OVERRIDDEN_OPTIONS=$SERVICE_DIR/dnsmasq-overrides
HIDDEN_PORT=$SERVICE_DIR/hidden-port

# override_dnsmasq COMMAND SECTION[.OPTION] [VALUE]
# With -S, uci passes over a bad line in /etc/config/dhcp, as dnsmasq's init script does.
override_dnsmasq() {
	echo "$2" >>"$OVERRIDDEN_OPTIONS" && uci -S -P /var/state "$1" "dhcp.$2${3:+=$3}"
}

# `start` restarts a dnsmasq whose file has changed. `reload` adds a SIGHUP, which can kill its new jail.
restart_dnsmasq() (
	release_procd_lock
	# A dnsmasq that the owner has switched off stays off.
	/etc/init.d/dnsmasq enabled || /etc/init.d/dnsmasq running || exit 0
	/etc/init.d/dnsmasq start >/dev/null 2>&1
)

# Prints the reason if it fails.
#
# The option `port` will not do: ImmortalWrt, https-dns-proxy and adblock-fast redirect clients to
# whatever it says. But the init script copies a value into the instance's file as it is, further
# lines included. So the port follows the value of a DHCP user class which nothing refers to.
take_port_53() {
	local instance server

	planned 'takeover obstacle' | grep . && return 1
	instance=$(planned 'takeover instance')
	planned 'takeover move' >"$HIDDEN_PORT"
	keep_spare_port_hidden || log warning "iptables does not work here, so dnsmasq's spare port is open wherever its port 53 was"
	# A second `port` is fatal to dnsmasq. Setting it first also covers one that is added later.
	if ! { override_dnsmasq set "$instance.port" 53 && override_dnsmasq delete "$instance.port" &&
		override_dnsmasq set gate64 userclass && override_dnsmasq set gate64.instance "$instance" &&
		override_dnsmasq set gate64.networkid gate64 &&
		override_dnsmasq set gate64.userclass "gate64$NEWLINE$(planned 'takeover line')"; }; then
		echo "uci cannot change dnsmasq's instance $instance in /var/state"
		return 1
	fi
	planned 'takeover own-server' | while IFS= read -r server; do
		override_dnsmasq del_list "$instance.server" "$server"
	done
	restart_dnsmasq
	wait_while 10 grep -qE '^ *[0-9]+: (0100007F|00000000):0035 ' /proc/net/udp && return
	echo "port 53 is still held, by dnsmasq or another program; netstat -lnup names it"
	return 1
}

return_port_53() {
	local option

	if [ -e "$OVERRIDDEN_OPTIONS" ]; then
		while read -r option; do
			uci -q -S -P /var/state revert "dhcp.$option"
		done <"$OVERRIDDEN_OPTIONS"
		restart_dnsmasq
		rm -f "$OVERRIDDEN_OPTIONS"
		log notice "port 53 is back with dnsmasq"
	fi
	[ -s "$HIDDEN_PORT" ] || return 0
	wait_while 5 port_is_bound "$(cat "$HIDDEN_PORT")"
	each_rule -D
	rm -f "$HIDDEN_PORT"
}

# each_rule -I|-D: dnsmasq cannot keep the spare port to the router itself without ending DHCP.
# Queries that another package has redirected there pass, or the house would have no DNS.
each_rule() {
	local tool protocol rule status=0

	for tool in iptables $(command -v ip6tables); do
		for protocol in udp tcp; do
			rule="INPUT ! -i lo -p $protocol --dport $(cat "$HIDDEN_PORT") -m conntrack ! --ctstate DNAT -j DROP"
			# shellcheck disable=SC2086 # the rule's words
			{ [ "$1" = -I ] && $tool -w -C $rule; } || $tool -w "$1" $rule || status=1
		done
	done >/dev/null 2>&1
	return $status
}

keep_spare_port_hidden() {
	[ ! -s "$HIDDEN_PORT" ] || each_rule -I
}
