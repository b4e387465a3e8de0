# Hides dnsmasq's spare port from all but the router itself. dnsmasq cannot do that: whatever keeps
# its DNS off a device also ends DHCP there.
# shellcheck shell=dash

HIDDEN_PORT=$SERVICE_DIR/hidden-port

# port_is_bound PORT
port_is_bound() {
	grep -qsE "^ *[0-9]+: [0-9A-F]+:$(printf %04X "$1") [0-9A-F]+:0000 " \
		/proc/net/udp /proc/net/udp6 /proc/net/tcp /proc/net/tcp6
}

# A table of our own outlasts a reload of the firewall, and a drop in it is final.
hide_with_nft() {
	nft list table inet gate64 || nft "table inet gate64 {
		chain hide_dnsmasq {
			type filter hook input priority -1; policy accept;
			iifname != lo udp dport $1 drop
			iifname != lo tcp dport $1 drop
		}
	}"
}

# each_iptables_rule PORT FUNCTION: for OpenWrt 21.02 and older.
each_iptables_rule() {
	local tool protocol status=0

	command -v iptables || return
	for tool in iptables $(command -v ip6tables); do
		for protocol in udp tcp; do
			"$2" "$tool" INPUT ! -i lo -p $protocol --dport "$1" -j DROP || status=1
		done
	done
	return $status
}

insert_rule() {
	local tool="$1"
	shift
	"$tool" -w -C "$@" || "$tool" -w -I "$@"
}

delete_rule() {
	local tool="$1"
	shift
	"$tool" -w -D "$@"
}

keep_spare_port_hidden() {
	local port

	[ -s "$HIDDEN_PORT" ] || return 0
	read -r port <"$HIDDEN_PORT"
	hide_with_nft "$port" || each_iptables_rule "$port" insert_rule
} >/dev/null 2>&1

hide_spare_port() {
	echo "$1" >"$HIDDEN_PORT"
	keep_spare_port_hidden ||
		log warning "neither nft nor iptables works here, so dnsmasq's port $1 is open wherever its port 53 was"
}

remove_spare_port_rules() {
	local port

	[ -s "$HIDDEN_PORT" ] || return 0
	read -r port <"$HIDDEN_PORT"
	wait_while 5 port_is_bound "$port"
	nft delete table inet gate64 || each_iptables_rule "$port" delete_rule
	rm -f "$HIDDEN_PORT"
} >/dev/null 2>&1
