# Changes dnsmasq's set-up for as long as gate64 needs that, and takes the changes back.
#
# /etc/config/dhcp is never edited. The changes go to UCI's state folder, which dnsmasq's init
# script lays over that file, which `uci commit` ignores, and which is in RAM.
# shellcheck shell=dash

# The changes in force, one a line:
#   instance NAME    the section of /etc/config/dhcp
#   no-port          it loses its option `port`
#   no-server VALUE  it loses that `list server`
#   line TEXT        its generated file gains that line
OVERRIDES=$SERVICE_DIR/dnsmasq-overrides

# With -S, uci passes over a bad line in /etc/config/dhcp, as dnsmasq's init script does.
change_state() {
	uci -S -P /var/state "$@"
}

revert_overrides() {
	local instance key

	instance=$(values_in "$OVERRIDES" instance | head -n 1)
	for key in gate64 "$instance.port" "$instance.server"; do
		change_state -q revert "dhcp.$key"
	done
	rm -f "$OVERRIDES"
}

# The init script copies a value into the instance's file as it is, further lines included. So our
# lines follow the value of a DHCP user class which nothing refers to.
set_overrides() {
	local instance server

	printf '%s\n' "$1" >"$OVERRIDES"
	instance=$(values_in "$OVERRIDES" instance | head -n 1)
	# A second `port` is fatal to dnsmasq. Setting it first also covers one that is added later.
	! grep -qx no-port "$OVERRIDES" ||
		{ change_state set "dhcp.$instance.port=53" && change_state delete "dhcp.$instance.port"; } || return
	values_in "$OVERRIDES" no-server | while IFS= read -r server; do
		change_state del_list "dhcp.$instance.server=$server"
	done
	change_state set dhcp.gate64=userclass && change_state set "dhcp.gate64.instance=$instance" &&
		change_state set dhcp.gate64.networkid=gate64 &&
		change_state set "dhcp.gate64.userclass=gate64$NEWLINE$(values_in "$OVERRIDES" line)"
}

has_overrides() {
	[ "$1" = "$(cat "$OVERRIDES" 2>/dev/null)" ]
}

# write_overrides CHANGES: under the lock of dnsmasq's init script, which must not see half of them.
write_overrides() (
	flock 6
	[ ! -e "$OVERRIDES" ] || revert_overrides
	[ -z "$1" ] || set_overrides "$1" || { revert_overrides && exit 1; }
) 6>>/var/lock/procd_dnsmasq.lock

# `start` restarts a dnsmasq whose file has changed. `reload` adds a SIGHUP, which can kill its new jail.
restart_dnsmasq() (
	release_procd_lock
	# A dnsmasq that the owner has switched off stays off.
	/etc/init.d/dnsmasq enabled || /etc/init.d/dnsmasq running || exit 1
	/etc/init.d/dnsmasq start >/dev/null 2>&1 8>&- 9>&-
)

# override_dnsmasq CHANGES: puts these in place of those in force. Prints the reason if it fails.
override_dnsmasq() {
	local status=0 earlier

	! has_overrides "$1" || return 0
	write_overrides "$1" || { echo "uci cannot change dnsmasq's instance in /var/state" && status=1; }
	earlier=$(print_tcp_listeners)
	! restart_dnsmasq || wait_while 5 is_restarting "$earlier"
	return $status
}

# By the inodes of their sockets.
print_tcp_listeners() {
	cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | awk '$4 == "0A" { print $10 }'
}

# is_restarting EARLIER_LISTENERS: procd returns before the new dnsmasq listens.
is_restarting() {
	! print_tcp_listeners | grep -qvxF "${1:-none}"
}
