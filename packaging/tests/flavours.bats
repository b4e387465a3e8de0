#!/usr/bin/env bats
# Either flavour replaces the other while it serves, and the settings stay.
# bats file_tags=native

load ../../openwrt/tests/lib/router
load lib/apk
load lib/debian

DNS64=("config dns64 'dns64'" "option mode 'on'")

# assert_serves_as FLAVOUR SYSTEM: the system is the command that runs something on the gateway.
assert_serves_as() {
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA
	assert_matches "\($1\)$" "$("$2" gate64 --version)"
	eventually "$2" grep -qE "\"flavour\": ?\"$1\"" /var/run/gate64/status.json
}

# assert_router_changes_flavour INSTALLER: that installs PACKAGE, and is told which package is there.
assert_router_changes_flavour() {
	local flavour settings old

	"$1"
	enable_gate64 "${DNS64[@]}"
	settings=$(cat "$FLASH/etc/config/gate64")
	assert_serves_as native router
	for flavour in jvm native; do
		old=$PACKAGE
		use_flavour $flavour
		"$1" "$old"
		assert_serves_as $flavour router
		eventually assert_daemon_can_only_bind
		assert_equal "$(cat "$FLASH/etc/config/gate64")" "$settings"
		router /etc/init.d/gate64 enabled
		assert_equal "$(cd "$FLASH" && find ./usr/lib/gate64 ! -type d | sort)" \
			"$(ipk_part x86_64 data | tar -t | grep '^./usr/lib/gate64/.*[^/]$' | sort)"
	done
}

install_with_opkg() {
	cp "$(ipk x86_64)" "$FLASH/root/next.ipk"
	router opkg install /root/next.ipk
}

# As docs/native.md has it.
install_with_apk() {
	cp "$(apk_file x86_64)" "$FLASH/root/next.apk"
	[ $# -eq 0 ] || router apk del "$1"
	router apk add --allow-untrusted /root/next.apk
}

@test "opkg changes the flavour in both directions" {
	given_a_router
	assert_router_changes_flavour install_with_opkg
	router opkg remove gate64-native
	assert_dnsmasq_is_as_before
	assert_equal "$(find "$FLASH" -xdev -name '*gate64*' ! -name '*.ipk')" "$FLASH/etc/config/gate64"
}

@test "of both flavours in one command, opkg installs the first" {
	given_a_router
	use_flavour jvm
	cp "$(ipk x86_64)" "$FLASH/root/second.ipk"
	use_flavour native
	run -1 router opkg install /root/gate64.ipk /root/second.ipk
	assert_output --partial 'gate64-native stays'
	enable_gate64 "${DNS64[@]}"
	assert_serves_as native router
}

@test "apk changes the flavour in both directions" {
	given_a_router
	add_apk_to_router
	assert_router_changes_flavour install_with_apk
	router apk del gate64-native
	assert_dnsmasq_is_as_before
}

# change_deb_to FLAVOUR
change_deb_to() {
	local old=$PACKAGE settings

	settings=$(cat "$SYSTEM/etc/config/gate64")
	use_flavour "$1"
	cp "$(deb amd64)" "$SYSTEM/root/next.deb"
	debian dpkg --install /root/next.deb
	assert_serves_as "$1" debian
	debian dpkg --purge "$old"
	assert_equal "$(cat "$SYSTEM/etc/config/gate64")" "$settings"
	assert_equal "$(debian systemctl is-enabled gate64)" enabled
	test -e "$SYSTEM/var/lib/gate64/a-list"
}

@test "dpkg changes the flavour in both directions, and purging the old one harms nothing" {
	use_flavour jvm
	given_the_deb_installed
	switch_on "${DNS64[@]}"
	assert_serves_as jvm debian
	touch "$SYSTEM/var/lib/gate64/a-list"

	change_deb_to native
	change_deb_to jvm
	reboot_debian
	assert_serves_as jvm debian
}
