# Without nftables: moves dnsmasq from port 53 to a spare port, and back.
#
# The option `port` will not do: ImmortalWrt, https-dns-proxy and adblock-fast redirect clients to
# whatever it says. So the port is a line of our overrides.
# shellcheck shell=dash

HIDDEN_PORT=$SERVICE_DIR/hidden-port

# take_port_53 FURTHER_OVERRIDES: prints the reason if it fails.
take_port_53() {
	planned 'takeover obstacle' | grep . && return 1
	planned 'takeover move' >"$HIDDEN_PORT"
	keep_spare_port_hidden || log warning "iptables does not work here, so dnsmasq's spare port is open wherever its port 53 was"
	override_dnsmasq "$(planned 'takeover override')${1:+$NEWLINE$1}" || return
	wait_while 10 grep -qE '^ *[0-9]+: (0100007F|00000000):0035 ' /proc/net/udp && return
	echo "port 53 is still held, by dnsmasq or another program; netstat -lnup names it"
	return 1
}

# Follows the overrides that have given port 53 back.
stop_hiding_spare_port() {
	[ -s "$HIDDEN_PORT" ] || return 0
	log notice "port 53 is back with dnsmasq"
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
