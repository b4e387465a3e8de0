# Installing, upgrading and removing gate64 on a router that is in use.

load lib/router

# build_release COMMIT: that commit's scripts and settings around today's daemon.
build_release() {
	local parts=$SCRATCH/first

	mkdir -p "$parts/root"
	tar -xzf "$(ipk x86_64)" -C "$parts"
	tar -xzf "$parts/data.tar.gz" -C "$parts/root"
	rm -r "$parts/root/usr/lib/gate64/openwrt"
	git archive "$1:openwrt/files" | tar -x -C "$parts/root"
	tar -c -C "$parts/root" . | gzip -1 >"$parts/data.tar.gz"
	tar -c -C "$parts" ./debian-binary ./data.tar.gz ./control.tar.gz | gzip -1 >"$FLASH/root/first.ipk"
	rm -r "$parts"
}

# given_release_serving COMMIT
given_release_serving() {
	given_a_router "option dns_redirect '1'" "list address '/ads.example.org/192.168.1.77'"
	build_release "$1"
	router opkg install /root/first.ipk
	enable_gate64
	assert_logged 'is ready'
}

# As apk does with a package from the SDK.
replace_the_files_under_the_service() {
	ipk_part x86_64 data | tar -x -C "$FLASH" ./etc/init.d ./usr/lib/gate64/openwrt
	router /etc/init.d/gate64 start
}

assert_upgraded() {
	eventually assert_lan_gets 192.168.1.77 ads.example.org
	eventually assert_dns_served_by "$DAEMON"
	assert_lease_names 192.168.1.1
	assert_matches 'and in force' "$(router gate64 deny www.example.org)"

	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}

@test "installing changes nothing" {
	local pid

	given_a_router
	pid=$(dnsmasq_pid)
	cp "$FLASH/etc/config/dhcp" "$SCRATCH/dhcp"
	router opkg install /root/gate64.ipk
	assert_dnsmasq_is_as_before
	assert_equal "$(dnsmasq_pid)" "$pid"
	cmp "$FLASH/etc/config/dhcp" "$SCRATCH/dhcp"
	refute pgrep --ns "$ROUTER_PID" gate64-service
}

@test "an upgrade keeps the settings and removal hands dns back" {
	local pid

	given_gate64_serving
	pid=$(daemon_pid)
	router opkg install /root/gate64.ipk --force-reinstall
	eventually assert_dns_served_by "$DAEMON"
	eventually refute kill -0 "$pid"

	router opkg remove "$PACKAGE"
	assert_dnsmasq_is_as_before
	refute test -e "$FLASH/usr/lib/gate64/bin/gate64"
	assert_matches "enabled '1'" "$(cat "$FLASH/etc/config/gate64")"
}

@test "a firmware upgrade that drops the package leaves dnsmasq answering" {
	given_gate64_serving
	cut_power
	mv "$FLASH/etc/config" "$SCRATCH/kept"
	rm -r "$FLASH" "$SCRATCH/router.log"
	build_router
	cp "$SCRATCH"/kept/* "$FLASH/etc/config/"
	boot_router
	assert_dnsmasq_is_as_before
}

# bats test_tags=jvm
@test "the tarball installs upgrades and uninstalls" {
	local cpu

	given_a_router
	for cpu in aarch64 x86_64; do
		mkdir "$FLASH/tmp/$cpu"
		router tar -xz -C /tmp/$cpu <"$(ls "$BUILT"/gate64-*-openwrt-$cpu.tar.gz)"
	done
	assert_matches 'does not run on this CPU' "$(router sh -c '/tmp/aarch64/*/install 2>&1' || true)"
	refute test -e "$FLASH/usr/lib/gate64"

	router sh -c '/tmp/x86_64/*/install'
	assert_dns_served_by dnsmasq
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	router sh -c '/tmp/x86_64/*/install'
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_daemon_can_only_bind

	router /usr/lib/gate64/uninstall
	assert_dnsmasq_is_as_before
	assert_equal "$(find "$FLASH" -xdev -name '*gate64*' ! -name '*.ipk')" "$FLASH/etc/config/gate64"
}

@test "an upgrade from 0.4.0 keeps the settings in force" {
	given_release_serving eac2769
	router opkg install /root/gate64.ipk
	assert_upgraded
}

@test "so does one that replaces the files under its running service" {
	given_release_serving eac2769
	replace_the_files_under_the_service
	assert_upgraded
}
