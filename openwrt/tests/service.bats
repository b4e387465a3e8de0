# The init script beside a real dnsmasq: taking over, and never leaving the household without DNS.

load lib/router

dnsmasq_pid() {
	on gateway ss -Hlnup 'sport = :67' | grep -oP 'pid=\K\d+' | sort -u
}

# replace_daemon SHELL_COMMAND: `gate64 run` does that instead; the other commands still work.
replace_daemon() {
	rm "$FLASH/usr/sbin/gate64"
	# shellcheck disable=SC2016 # for the script
	printf '#!/bin/sh\n[ "$1" != run ] || { %s; }\nexec /usr/lib/gate64/bin/gate64 "$@"\n' "$1" >"$FLASH/usr/sbin/gate64"
	chmod +x "$FLASH/usr/sbin/gate64"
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
	refute pgrep gate64-service
}

@test "enabling takes port 53 and leaves dhcp and flash alone" {
	local before

	given_gate64_installed
	configure_gate64 "option enabled '1'"
	before=$(flash_fingerprint)
	router raise-event config gate64
	eventually assert_dns_served_by java
	assert_daemon_can_only_bind
	assert_lease_names 192.168.1.1
	eventually assert_lan_gets "$(cut -d' ' -f3 "$FLASH/tmp/dhcp.leases")" laptop.lan
	assert_matches forwarder "$(router gate64 status)"
	assert_logged 'daemon.info gate64.*is ready.*epoll'
	assert_lacks 'daemon.(err|warn) gate64' "$(router_log)"
	refute ask provider 203.0.113.2 www.example.org

	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "switching off in the file hands dns back" {
	given_gate64_serving
	configure_gate64 "option enabled '0'"
	router raise-event config gate64
	assert_dnsmasq_is_as_before
}

@test "it starts at boot until disabled" {
	given_gate64_serving
	cut_power
	boot_router
	eventually assert_dns_served_by java
	assert_lease_names 192.168.1.1

	router /etc/init.d/gate64 disable
	cut_power
	boot_router
	assert_dnsmasq_is_as_before
	refute pgrep gate64-service
}

@test "an upgrade keeps the settings and removal hands dns back" {
	local pid

	given_gate64_serving
	pid=$(daemon_pid)
	router opkg install /root/gate64.ipk --force-reinstall
	eventually assert_dns_served_by java
	refute kill -0 "$pid"

	router opkg remove gate64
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

@test "a bad value is refused with its line" {
	given_gate64_installed
	refute enable_gate64 "option cachesize 'lots'"
	assert_logged "daemon.err gate64.*/etc/config/gate64:$(wc -l <"$FLASH/etc/config/gate64"): "
	assert_dnsmasq_is_as_before
}

@test "breaking the file while serving hands dns back until it is mended" {
	given_gate64_serving
	configure_gate64 "option domain 'unclosed"
	router raise-event config gate64
	assert_dnsmasq_is_as_before
	assert_logged 'daemon.err gate64.*Parse error'

	sed -i '$d' "$FLASH/etc/config/gate64"
	router raise-event config gate64
	eventually assert_dns_served_by java
}

@test "a broken runtime never disturbs dnsmasq" {
	local pid

	given_gate64_installed
	pid=$(dnsmasq_pid)
	truncate -s 1000 "$FLASH/usr/lib/gate64/runtime/lib/modules"
	refute enable_gate64
	assert_logged 'daemon.err gate64.*DNS stays with dnsmasq'
	assert_dnsmasq_is_as_before
	assert_equal "$(dnsmasq_pid)" "$pid"
}

@test "a daemon that exits at once is retried ever more rarely" {
	given_gate64_installed
	replace_daemon 'echo a remark >&2; echo gate64: out of memory >&2; exit 1'
	enable_gate64
	assert_logged 'trying again in 20 s'
	assert_logged 'trying again in 40 s'
	assert_logged 'daemon.warn gate64.*a remark'
	assert_logged 'daemon.err gate64.*out of memory'
	assert_dnsmasq_is_as_before

	ln -sf ../lib/gate64/bin/gate64 "$FLASH/usr/sbin/gate64"
	router /etc/init.d/gate64 reload
	eventually assert_dns_served_by java
}

@test "a daemon that hangs at start is ended" {
	given_gate64_installed
	replace_daemon 'trap "" TERM; exec sleep 1000'
	echo 3 >"$SCRATCH/failures"
	enable_gate64
	# As after earlier failures, so that the next try does not start while we look.
	cp "$SCRATCH/failures" "$FLASH/tmp/run/gate64-service/"
	PATIENCE=120 assert_logged 'trying again'
	assert_logged 'daemon.err gate64.*not listening'
	assert_dnsmasq_is_as_before
}

@test "a killed daemon or service comes back" {
	local pid

	given_gate64_serving
	kill -KILL "$(daemon_pid)"
	assert_logged 'port 53 is back with dnsmasq'
	eventually assert_dns_served_by java

	pid=$(daemon_pid)
	kill -KILL "$(ps -o ppid= -p "$pid" | xargs)"
	eventually refute kill -0 "$pid"
	eventually assert_dns_served_by java
}

@test "stopping a killed service hands dns back" {
	given_gate64_serving
	kill -KILL "$(ps -o ppid= -p "$(daemon_pid)" | xargs)"
	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}

@test "a reload applies changes without a restart" {
	local pids

	given_gate64_serving
	pids="$(daemon_pid) $(dnsmasq_pid)"
	add_to gate64 "config dns64 'dns64'" "option mode 'on'"
	router raise-event config gate64
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA
	assert_equal "$(daemon_pid) $(dnsmasq_pid)" "$pids"
}

@test "a guest network keeps its dns when it comes up" {
	given_gate64_serving "config dhcp 'guest'" "option interface 'guest'"
	attach_host guest 192.168.2.2 br-guest 192.168.2.1
	refute ask guest 192.168.2.1 www.example.org
	echo br-guest >"$FLASH/tmp/netifd/guest"
	router raise-event interface guest
	eventually ask guest 192.168.2.1 www.example.org
	assert_equal "$(ask guest 192.168.2.1 www.example.org)" "$PUBLIC_ADDRESS"
}

@test "with listen addresses alone the lan and the router keep their dns" {
	given_gate64_installed
	sed -i "s/list interface 'lan'/list listen '192.168.1.1'/" "$FLASH/etc/config/gate64"
	enable_gate64
	eventually assert_dns_served_by java

	sed -i "s/list listen .*/list listen '0.0.0.0'/" "$FLASH/etc/config/gate64"
	router /etc/init.d/gate64 restart
	eventually assert_dns_served_by java
}

@test "an explicit port and old style dhcp options are no obstacle" {
	given_gate64_serving "option port '53'" "option dhcp_option '42,192.168.1.1 26,1400'"
	assert_lease_names 192.168.1.1
	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}

@test "the user's own dhcp option 6 stands" {
	given_gate64_serving "list dhcp_option '6,192.168.1.1,192.168.1.53'"
	assert_lease_names '192.168.1.1 192.168.1.53'
}

@test "a dnsmasq that cannot give up its port keeps it" {
	given_gate64_installed
	echo port=53 >"$FLASH/etc/dnsmasq.conf"
	enable_gate64
	assert_logged 'trying again'
	assert_logged 'daemon.err gate64.*dnsmasq cannot give up port 53'
	assert_dnsmasq_is_as_before
}

@test "on another port it leaves dnsmasq alone" {
	local pid

	given_gate64_installed "list server '127.0.0.1#6464'"
	pid=$(dnsmasq_pid)
	enable_gate64 "option port '6464'"
	eventually assert_lan_gets "$PUBLIC_ADDRESS" -p 6464 www.example.org
	assert_lacks 127.0.0.1#6464 "$(cat "$FLASH/tmp/run/gate64-service/config")"
	assert_equal "$(dnsmasq_pid)" "$pid"
	eventually assert_dns_served_by dnsmasq
}

@test "the jool watcher runs only where jool is installed" {
	given_gate64_serving
	refute pgrep -f gate64-jool-watch
	install /dev/null "$FLASH/usr/bin/jool"
	router /etc/init.d/gate64 reload
	eventually pgrep --uid 0 -f gate64-jool-watch
	eventually test -d "$FLASH/tmp/run/gate64-jool"
	assert_equal "$(stat -c '%u %a' "$FLASH/tmp/run/gate64-jool")" '0 755'
}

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
	eventually assert_dns_served_by java
	router sh -c '/tmp/x86_64/*/install'
	eventually assert_dns_served_by java
	assert_daemon_can_only_bind

	router /usr/lib/gate64/uninstall
	assert_dnsmasq_is_as_before
	assert_equal "$(find "$FLASH" -xdev -name '*gate64*' ! -name '*.ipk')" "$FLASH/etc/config/gate64"
}
