#!/usr/bin/env bats
# The amd64 .deb on a minimal Debian of its own, under a real systemd.

load lib/sandbox
load lib/debian

install_and_find_it_switched_off() {
	debian dpkg --install /root/gate64.deb
	eventually assert_journal_has 'switched off'
	assert_unit_is inactive
	assert_unit_is inactive gate64-update-lists.timer
	assert_equal "$(debian systemctl is-enabled gate64)" enabled
	assert_matches 'SH SYNOPSIS' "$(zcat "$SYSTEM/usr/share/man/man8/gate64.8.gz")"
}

start_beside_another_resolver() {
	debian systemd-run --unit rival dnsmasq --keep-in-foreground --no-resolv
	eventually on gateway grep -q ':0035 ' /proc/net/udp
	run switch_on
	assert_failure
	eventually assert_journal_has 'dnsmasq holds port 53 .*port=0'

	debian systemctl stop rival
	eventually assert_dns_served_by "$DAEMON"
}

check_the_hardening() {
	assert_daemon_can_only_bind
	assert_matches '^Seccomp:\s+2' "$(cat "/proc/$(daemon_pid)/status")"
	assert_matches ' / ro[, ]' "$(cut -d' ' -f4- "/proc/$(daemon_pid)/mountinfo")"
	assert_matches '^Max open files +4096 +4096 ' "$(cat "/proc/$(daemon_pid)/limits")"
	assert_unit_is_hardened gate64
}

reload_good_and_bad_settings() {
	local pid

	pid=$(daemon_pid)
	configure "config dns64 'dns64'" "option mode 'on'"
	debian systemctl reload gate64
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA

	configure "option mode 'sideways'"
	refute debian systemctl reload gate64
	eventually assert_journal_has '/etc/config/gate64:[0-9]+: '
	assert_equal "$(daemon_pid)" "$pid"
	sed -i '$d' "$SYSTEM/etc/config/gate64"
}

upgrade_remove_and_purge() {
	local pid

	pid=$(daemon_pid)
	debian dpkg --install /root/gate64.deb
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA
	refute kill -0 "$pid"

	debian dpkg --remove "$PACKAGE"
	assert_equal "$(daemon_pid)" ''
	assert_unit_is inactive gate64-update-lists.timer
	test -e "$SYSTEM/etc/config/gate64"
	debian dpkg --purge "$PACKAGE"
	assert_equal "$(find "$SYSTEM"/{etc,usr} -name '*gate64*')" ''
	assert_equal "$(find "$SYSTEM/var/lib" -maxdepth 1 -name 'gate64*')" ''
}

@test "the deb installs, serves, reloads, upgrades and purges" {
	given_debian
	install_and_find_it_switched_off
	start_beside_another_resolver
	assert_journal_has 'is ready.*epoll'
	assert_matches forwarder "$(debian gate64 status)"
	assert_unit_is inactive gate64-jool-watch
	check_the_hardening
	reload_good_and_bad_settings
	upgrade_remove_and_purge
}

@test "a start returns once gate64 answers, or fails with the cause, whatever root has tried by hand" {
	given_the_deb_installed
	run switch_on "option cachesize 'lots'"
	assert_failure
	run debian systemctl status gate64
	assert_output --partial "bad cachesize 'lots'"
	sed -i '$d' "$SYSTEM/etc/config/gate64"

	debian systemctl restart gate64
	assert_dns_served_by "$DAEMON"
	run -0 debian setpriv --reuid nobody --clear-groups env PATH=/usr/bin:/bin gate64 status
	refute_output --partial wlan0

	# As systemd leaves the folder between two tries.
	debian systemctl stop gate64
	debian install -d -o gate64 -g gate64 /run/gate64
	debian systemd-run --unit by-hand --property UMask=077 gate64 run
	eventually debian gate64 status
	debian systemctl kill --signal KILL by-hand
	debian touch /run/gate64/status.json.new
	eventually refute debian gate64 status
	debian systemctl start gate64
	debian gate64 status
}

@test "a mistyped name that would leave the house without DNS fails a reload, and a start uses the last good file" {
	local file typo

	given_the_deb_installed
	file=$SYSTEM/etc/config/gate64
	# Any other unknown option stays a warning.
	printf '%s\n' "config gate64 'main'" "option enabled '1'" "list interface 'eth0'" "option noresolv '1'" \
		"list server '203.0.113.1'" "list server '/corp.example/203.0.113.1'" "option cachsize '9'" >"$SCRATCH/good"
	for typo in "s/server '203/sever '203/" "s/noresolv '1'/noresolv '1/" s/enabled/enabeld/ s/gate64/gate46/; do
		cp "$SCRATCH/good" "$file"
		debian systemctl restart gate64
		sed -i "$typo" "$file"
		run debian systemctl reload gate64
		assert_failure
		assert_dns_served_by "$DAEMON"
		debian systemctl restart gate64
		assert_dns_served_by "$DAEMON"
		assert_matches 'last good version is in force: /etc/config/gate64:' "$(debian gate64 status)"
	done
	reboot_debian
	eventually assert_dns_served_by "$DAEMON"
	run debian systemctl reload gate64
	assert_journal_has 'gate64 would be switched off'
}

@test "under the shipped file, an appended server counts, and neither private names nor the file reach strangers" {
	given_the_deb_installed
	on gateway ip route add default via 203.0.113.1
	start_dnsmasq provider --port=5300 --address="/#/$OTHER_PUBLIC_ADDRESS"
	echo 'nameserver 203.0.113.1#5300' >"$SYSTEM/etc/resolv.conf"
	sed -i "s/enabled '0'/enabled '1'/" "$SYSTEM/etc/config/gate64"
	debian systemctl restart gate64
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.org
	assert_lan_gets '' nas.lan nas.home nas.internal wpad

	# The server's name is known only at the default gateway.
	echo 'nameserver 127.0.0.1' >"$SYSTEM/etc/resolv.conf"
	configure "list server 'tls://nas.example.org'"
	on gateway ip route add unreachable 10.1.1.1
	debian systemctl restart gate64
	assert_matches 'tls://...example.org' "$(debian gate64 status)"
	assert_matches 'No route|unreachable' "$(ask lan 192.168.1.1 +noshort +comments +time=5 www.example.org)"

	assert_equal "$(debian stat -c '%a %U %G' /etc/config/gate64)" '640 root gate64'
	configure "option status_file '/run/gate64/other.json'"
	debian systemctl restart gate64
	debian setpriv --reuid nobody --regid nogroup --clear-groups gate64 status
	assert_matches 'only root may read' "$(debian setpriv --reuid nobody --regid nogroup --clear-groups gate64 doctor || true)"
	debian gate64 deny ads.example
	assert_equal "$(debian stat -c '%a %U %G' /etc/config/gate64)" '640 root gate64'
}

@test "beside a hotspot that holds one address, the others are served and the holder is named" {
	given_the_deb_installed
	attach_host guest 10.42.0.2 wlan0 10.42.0.1
	# As NetworkManager starts it.
	mkdir -p "$SYSTEM/etc/NetworkManager/dnsmasq-shared.d"
	debian systemd-run --unit hotspot dnsmasq --conf-file=/dev/null --keep-in-foreground --no-resolv --bind-interfaces \
		--except-interface=lo --listen-address=10.42.0.1 --conf-dir=/etc/NetworkManager/dnsmasq-shared.d
	eventually on gateway grep -q ':0035 ' /proc/net/udp
	switch_on

	eventually assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	assert_journal_has 'dnsmasq holds port 53 \(10.42.0.1:53\).*dnsmasq-shared.d'
	assert_matches 'cannot listen on 10.42.0.1' "$(debian gate64 status)"
	debian systemctl reload gate64

	debian systemctl stop hotspot
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_gets guest 10.42.0.1 "$PUBLIC_ADDRESS" www.example.org
	assert_equal "$(unit_property gate64 NRestarts)" 0
}

@test "the manual page names every command, and a manual that is installed" {
	local page command

	dpkg-deb --extract "$(deb amd64)" "$SCRATCH"
	page=$(zcat "$SCRATCH/usr/share/man/man8/gate64.8.gz" | sed 's/\\-/-/g')
	cmp "$BATS_TEST_DIRNAME/../../docs/configuration.md" "$SCRATCH$(grep -o '/usr/share/doc/.*\.md' <<<"$page")"
	run -0 "$SCRATCH/usr/sbin/gate64" --help
	run -0 grep -oP '^\s*(usage: )?gate64 \K[a-z][a-z-]+' <<<"$output"
	assert_line run
	for command in "${lines[@]}"; do
		assert_matches "^\.B gate64 $command$" "$page"
		assert_matches "^\.B $command$" "$page"
	done
}
