#!/usr/bin/env bats
# The scripts of the .apk, and of the LuCI app's packages, on the stand-in router of openwrt/tests.

load ../../openwrt/tests/lib/router
load lib/apk

given_a_router_with_apk() {
	given_a_router
	add_apk_to_router
}

# upgrade_to RELEASE: the same files under a higher release number, of one digit.
upgrade_to() {
	split_built_apk "$(apk_file x86_64)"
	zcat "$SCRATCH/control.gz" | sed "s/^\(pkgver = .*-r\)./\1$1/" | gzip | cat - "$SCRATCH/data.gz" >"$FLASH/root/next.apk"
	router apk add --allow-untrusted /root/next.apk
}

# assert_takes_over_from_the_tarball INSTALL_COMMAND...
assert_takes_over_from_the_tarball() {
	router tar -xz -C /tmp <"$(ls "$BUILT"/gate64-*-openwrt-x86_64.tar.gz)"
	router sh -c '/tmp/gate64-*/install'
	enable_gate64
	eventually assert_dns_served_by java
	echo '# of an older release' >>"$FLASH/etc/init.d/gate64"

	router "$@"
	eventually assert_dns_served_by "$DAEMON"
	cmp openwrt/files/etc/init.d/gate64 "$FLASH/etc/init.d/gate64"
	router /etc/init.d/gate64 enabled
	refute test -e "$FLASH/usr/lib/gate64/uninstall"
	assert_matches "owns the present $PACKAGE;" "$(router sh -c '/tmp/gate64-*/install 2>&1' || true)"
}

# assert_refreshes_luci COMMAND...
assert_refreshes_luci() {
	printf '%s\n' '#!/bin/sh' 'echo "$@" >/tmp/rpcd-was-told' >"$FLASH/etc/init.d/rpcd"
	chmod +x "$FLASH/etc/init.d/rpcd"
	router sh -c 'mkdir /tmp/luci-modulecache && touch /tmp/luci-modulecache/a /tmp/luci-indexcache.1f.json'
	router "$@"
	assert_equal "$(find "$FLASH/tmp" -name 'luci-*')" ''
	assert_equal "$(cat "$FLASH/tmp/rpcd-was-told")" reload
	rm "$FLASH/tmp/rpcd-was-told"
}

assert_luci_app_is_installed() {
	local source=openwrt/luci-app-gate64

	diff -r $source/htdocs "$FLASH/www"
	diff -r $source/root/usr/share/luci "$FLASH/usr/share/luci"
	diff -r $source/root/usr/share/rpcd "$FLASH/usr/share/rpcd"
}

@test "the apk installs switched off, keeps the settings in an upgrade, and hands DNS back on removal" {
	local pid

	given_a_router_with_apk
	router apk add --allow-untrusted /root/gate64.apk
	assert_matches '^gate64:' "$(cat "$FLASH/etc/passwd")"
	router /etc/init.d/gate64 enabled
	assert_dnsmasq_is_as_before
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_daemon_can_only_bind

	pid=$(daemon_pid)
	upgrade_to 8
	eventually refute kill -0 "$pid"
	eventually assert_dns_served_by "$DAEMON"
	router /etc/init.d/gate64 enabled

	router apk del "$PACKAGE"
	assert_dnsmasq_is_as_before
	assert_equal "$(find "$FLASH"/{etc,usr} ! -type d -path '*gate64*' ! -name '*.apk-new')" "$FLASH/etc/config/gate64"
	assert_matches "enabled '1'" "$(cat "$FLASH/etc/config/gate64")"
}

@test "an upgrade of the apk leaves a disabled service disabled" {
	given_a_router_with_apk
	router apk add --allow-untrusted /root/gate64.apk
	router /etc/init.d/gate64 disable
	upgrade_to 9
	refute router /etc/init.d/gate64 enabled
}

@test "the apk takes over from a tarball that is serving" {
	given_a_router_with_apk
	assert_takes_over_from_the_tarball apk add --allow-untrusted /root/gate64.apk
}

@test "the ipk takes over from a tarball that is serving" {
	given_a_router
	assert_takes_over_from_the_tarball opkg install /root/gate64.ipk
}

@test "the LuCI app's ipk refreshes LuCI, and leaves the daemon alone" {
	local pid

	given_gate64_serving
	pid=$(daemon_pid)
	cp "$BUILT"/luci-app-gate64_*_all.ipk "$FLASH/root/app.ipk"
	assert_refreshes_luci opkg install /root/app.ipk
	assert_luci_app_is_installed
	assert_refreshes_luci opkg remove luci-app-gate64
	assert_equal "$(find "$FLASH"/{www,usr/share} -type f -path '*gate64*')" ''
	assert_equal "$(daemon_pid)" "$pid"
}

@test "the LuCI app's apk refreshes LuCI" {
	given_a_router_with_apk
	cp "$(apk_file noarch luci-app-gate64)" "$FLASH/root/app.apk"
	router apk add --allow-untrusted /root/gate64.apk
	assert_refreshes_luci apk add --allow-untrusted /root/app.apk
	assert_luci_app_is_installed
	assert_refreshes_luci apk del luci-app-gate64
	assert_equal "$(find "$FLASH" -xdev -type f -path '*luci*gate64*')" ''
	router /etc/init.d/gate64 enabled
}
