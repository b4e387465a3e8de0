# Moves port 53 from dnsmasq to gate64 and back.
#
# /etc/config/dhcp is never edited. The changes go to UCI's state folder, which dnsmasq's init
# script lays over that file, which `uci commit` ignores, and which is in RAM: after a power cut
# or a firmware upgrade, dnsmasq starts as if gate64 had never been there.
# shellcheck shell=dash

# shellcheck source=openwrt/files/usr/lib/gate64/openwrt/spare-port.sh
. "$SCRIPTS/spare-port.sh"

OVERRIDDEN_OPTIONS=$SERVICE_DIR/dnsmasq-overrides

# override_dnsmasq COMMAND SECTION[.OPTION] [VALUE]
# With -S, uci passes over a bad line in /etc/config/dhcp, as dnsmasq's init script does.
override_dnsmasq() {
	echo "$2" >>"$OVERRIDDEN_OPTIONS" && uci -S -P /var/state "$1" "dhcp.$2${3:+=$3}"
}

# add_lines_to INSTANCE LINES
# The option `port` will not do: ImmortalWrt, https-dns-proxy and adblock-fast redirect clients to
# whatever it says. Nor will a drop-in, whose folder may be on flash, filtered, or shared by several
# instances. But the init script copies a value into the instance's file as it is, further lines
# included. The value is that of a DHCP user class which nothing refers to.
add_lines_to() {
	override_dnsmasq set gate64 userclass &&
		override_dnsmasq set gate64.instance "$1" &&
		override_dnsmasq set gate64.networkid gate64 &&
		override_dnsmasq set gate64.userclass "gate64$NEWLINE$2"
}

reload_dnsmasq() (
	# Descriptor 1000 is our init script's lock, which dnsmasq's would mistake for its own.
	# shellcheck disable=SC3023 # ash allows it
	exec 1000>&-
	# A dnsmasq that the user has switched off stays off.
	/etc/init.d/dnsmasq enabled || /etc/init.d/dnsmasq running || exit 0
	/etc/init.d/dnsmasq reload 2>/dev/null
)

# Matches 127.0.0.1:53 and 0.0.0.0:53, as a little-endian kernel prints them.
port_53_is_held() {
	grep -qE '^ *[0-9]+: (0100007F|00000000):0035 ' /proc/net/udp
}

take_port_53() {
	local instance server

	instance=$(values_in "$TAKEOVER_PLAN" instance)
	[ -n "$instance" ] || return 0
	hide_spare_port "$(values_in "$TAKEOVER_PLAN" port)"
	# A second `port` is fatal to dnsmasq. Setting it first also covers one that is added later.
	if ! { override_dnsmasq set "$instance.port" 53 && override_dnsmasq delete "$instance.port" &&
		add_lines_to "$instance" "$(values_in "$TAKEOVER_PLAN" line)"; }; then
		complain "uci cannot change dnsmasq's instance $instance in /var/state"
		return 1
	fi
	values_in "$TAKEOVER_PLAN" own-server | while IFS= read -r server; do
		override_dnsmasq del_list "$instance.server" "$server"
	done
	reload_dnsmasq
	wait_while 10 port_53_is_held && return
	complain "port 53 is still held, by dnsmasq or another program; netstat -lnup names it"
	return 1
}

return_port_53() {
	local option

	if [ -e "$OVERRIDDEN_OPTIONS" ]; then
		while read -r option; do
			uci -q -S -P /var/state revert "dhcp.$option"
		done <"$OVERRIDDEN_OPTIONS"
		reload_dnsmasq
		rm -f "$OVERRIDDEN_OPTIONS"
		log notice "port 53 is back with dnsmasq"
	fi
	remove_spare_port_rules
}
