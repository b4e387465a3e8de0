# An x86-64 router in a chroot: busybox ash, a real dnsmasq, and a stand-in for OpenWrt's scripts.
# shellcheck shell=bash disable=SC2034 # the tests read the paths

# shellcheck source=packaging/tests/lib/sandbox.bash
. "$(dirname "${BASH_SOURCE[0]}")/../../../packaging/tests/lib/sandbox.bash"

# The name that libuci gives the dnsmasq section of the stand-in's /etc/config/dhcp.
INSTANCE=cfg03411c

# copy_programs PATH...: with the libraries that they need.
copy_programs() {
	{ printf '%s\n' "$@" && ldd "$@" | grep -oP '\s\K/\S+'; } | sort -u | xargs cp --parents --no-clobber -L -t "$FLASH"
}

build_router() {
	FLASH=$SCRATCH/flash
	SERVICE_DIR=$FLASH/tmp/run/gate64-service
	DROP_INS=$FLASH/tmp/dnsmasq.$INSTANCE.d
	make_busybox_root "$FLASH"
	cp -R openwrt/tests/stand-in/. "$FLASH"
	# OpenWrt's busybox has flock; Debian's does not.
	copy_programs /usr/bin/flock /usr/sbin/dnsmasq /usr/sbin/nft
	mkdir -p "$FLASH"/{etc/rc.d,root,usr/lib}
	printf '%s\n' root:x:0:0::/root:/bin/sh dnsmasq:x:453:453::/:/bin/false >"$FLASH/etc/passwd"
	printf '%s\n' root:x:0: dnsmasq:x:453: >"$FLASH/etc/group"
	echo '127.0.0.1 localhost' >"$FLASH/etc/hosts"
	touch "$FLASH/etc/dnsmasq.conf"
	chmod -R go+rX "$FLASH"
	chmod 600 "$FLASH"/{etc/dnsmasq.conf,etc/config/*,usr/share/dnsmasq/*}
	ln -s ../init.d/dnsmasq "$FLASH/etc/rc.d/S19dnsmasq"
	cp "$(ipk x86_64)" "$FLASH/root/gate64.ipk"
	[ -z "${ROUTER_OVERLAY:-}" ] || cp -a --remove-destination "$ROUTER_OVERLAY/." "$FLASH"
	ln -s "$FLASH/tmp/syslog" "$SCRATCH/router.log"
}

# router COMMAND...
router() {
	nsenter --target "$ROUTER_PID" --net --mount --pid --root --wd /bin/env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"
}

boot_router() {
	mount -t tmpfs -o mode=1777 ram "$FLASH/tmp"
	# shellcheck disable=SC2016 # for the inner shell
	nsenter --target "${HOST_PID[gateway]}" --net unshare --mount --pid --fork sh -c \
		'mount -t proc proc "$1/proc" && mount -t sysfs sysfs "$1/sys" &&
		exec env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin chroot "$1" /sbin/boot-router' - "$FLASH" 3>&- &
	ROUTER_PARENT=$!
	eventually test -e "$FLASH/tmp/booted"
	ROUTER_PID=$(pgrep --parent $ROUTER_PARENT)
}

cut_power() {
	kill -KILL "$ROUTER_PID"
	wait "$ROUTER_PARENT" || true
	umount "$FLASH/tmp"
	on gateway nft flush ruleset
}

router_log() {
	cat "$FLASH/tmp/syslog"
}

log_matches() {
	assert_matches "$1" "$(router_log)"
}

# Lines take a moment to pass through syslogd.
assert_logged() {
	eventually log_matches "$1"
}

# add_to PACKAGE LINE...
add_to() {
	printf '%s\n' "${@:2}" >>"$FLASH/etc/config/$1"
}

# configure_gate64 LINE...: a repeated section merges into the first.
configure_gate64() {
	add_to gate64 "config gate64 'main'" "$@"
}

# A running router with dnsmasq, before gate64. ARGUMENTs are further lines of /etc/config/dhcp.
given_a_router() {
	build_network br-lan
	build_router
	add_to dhcp "$@"
	boot_router
	eventually assert_dns_served_by dnsmasq
}

given_gate64_installed() {
	given_a_router "$@"
	router opkg install /root/gate64.ipk
}

set_enabled() {
	# In place of the shipped line, since a repeated option is a problem in the status.
	sed -i "s/^\toption enabled '0'$/\toption enabled '1'/" "$FLASH/etc/config/gate64"
	[ "$(router uci -q get gate64.main.enabled)" = 1 ] || configure_gate64 "option enabled '1'"
}

# enable_gate64 [LINE...]
# shellcheck disable=SC2120 # the cases pass lines
enable_gate64() {
	set_enabled
	configure_gate64 "$@"
	router /etc/init.d/gate64 reload
}

given_gate64_serving() {
	given_gate64_installed "$@"
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
}

as_daemon() {
	router /usr/lib/gate64/runtime/bin/setpriv --reuid gate64 --regid gate64 --clear-groups "$@"
}

# As on OpenWrt 21.02.
replace_nftables_with_iptables() {
	local tool

	rm "$FLASH/usr/sbin/nft"
	copy_programs /usr/sbin/xtables-nft-multi /usr/lib/*/xtables/libxt_{standard,tcp,udp,conntrack}.so \
		/usr/lib/*/xtables/lib*_{DNAT,REDIRECT}.so
	cp /etc/protocols "$FLASH/etc/"
	for tool in iptables ip6tables; do
		ln -s xtables-nft-multi "$FLASH/usr/sbin/$tool"
	done
}

generated_file() {
	cat "$FLASH"/tmp/etc/dnsmasq.conf.*
}

dnsmasq_pid() {
	on gateway ss -Hlnup 'sport = :67' | grep -oP 'pid=\K\d+' | sort -u
}

# status_value JQ_FILTER
status_value() {
	jq -r "$1" "$FLASH/tmp/run/gate64/status.json"
}

# assert_status JQ_FILTER EXPECTED
assert_status() {
	assert_equal "$(status_value "$1")" "$2"
}

assert_daemon_answers() {
	assert_matches '^[0-9]+$' "$(daemon_pid)"
	ask lan 192.168.1.1 localhost
}

assert_dnsmasq_is_as_before() {
	eventually assert_dns_served_by dnsmasq
	assert_lease_names 192.168.1.1
	assert_lacks '^port=(0|64..)$|=6,0.0.0.0|gate64' "$(generated_file)"
	refute test -s "$FLASH/tmp/state/dhcp"
	eventually refute on gateway nft list table inet gate64
}

# Every file in flash, with its time and content, but for the copy of the settings.
flash_fingerprint() {
	(cd "$FLASH" && find . -xdev -type f -printf '%p %T@\n' && find . -xdev -type f -exec md5sum {} +) | grep -v gate64.last-good | sort
}
