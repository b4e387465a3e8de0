#!/usr/bin/env bats
# The .deb downloads block lists by itself.

load lib/sandbox
load lib/debian

UPDATER=gate64-update-lists.service

downloads() {
	find "$SYSTEM/var/lib/gate64" -type f "$@"
}

# Until /run/online exists, systemd takes the network to be down.
hold_the_network_down() {
	printf '%s\n' '[Unit]' Before=network-online.target '[Service]' Type=oneshot RemainAfterExit=yes \
		"ExecStart=/bin/sh -c 'until [ -e /run/online ]; do sleep 0.5; done'" \
		'[Install]' WantedBy=network-online.target >"$SYSTEM/etc/systemd/system/uplink.service"
	debian systemctl enable uplink
}

assert_updater_waits() {
	assert_matches "$UPDATER +start +waiting" "$(debian systemctl list-jobs)"
}

@test "a list is downloaded without privileges once the network is up, and then daily" {
	given_the_deb_installed
	serve_list ads.txt <<<www.example.org
	hold_the_network_down
	switch_on "config blocking 'blocking'" "list url 'http://203.0.113.1/ads.txt'"
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_updater_waits
	assert_equal "$(downloads)" ''

	debian touch /run/online
	eventually assert_lan_outcome NXDOMAIN www.example.org
	assert_equal "$(downloads -printf '%U\n' | sort -u)" "$(debian id -u gate64)"
	assert_unit_is_hardened $UPDATER
	eventually assert_unit_is inactive $UPDATER
	assert_equal "$(unit_property gate64-update-lists.timer SubState)" waiting
	assert_matches '^1d ' "$(unit_property gate64-update-lists.timer NextElapseUSecMonotonic)"

	debian systemctl stop gate64
	eventually assert_unit_is inactive gate64-update-lists.timer

	# The download is kept, so after a boot it is in force before the network is up.
	reboot_debian
	eventually assert_lan_outcome NXDOMAIN www.example.org
	eventually assert_updater_waits
	assert_lacks 'ordering cycle' "$(debian journalctl --no-pager)"
	debian dpkg --purge "$PACKAGE"
	refute test -e "$SYSTEM/var/lib/gate64"
}

@test "root's new folder takes the daily download, and a group is found over IPv6 inside the unit's sandbox" {
	given_the_deb_installed
	serve_list ads.txt <<<www.example.org
	configure "config blocking 'blocking'" "option folder '/etc/gate64/lists'" "config domain_list 'strict'" \
		"option url 'http://203.0.113.1/ads.txt'" "list group 'kids'" \
		"config group 'kids'" "list device '$(mac_of lan)'"
	on gateway ip address add fd00:1::1/64 dev eth0 nodad
	on lan ip address add fd00:1::2/64 dev uplink nodad
	debian gate64 update-lists
	switch_on
	eventually assert_lan_outcome NXDOMAIN www.example.org
	assert_matches NXDOMAIN "$(on lan dig @fd00:1::1 www.example.org)"
	debian systemctl start $UPDATER
	eventually assert_journal_has 'ads.txt: 1 names' $UPDATER
	assert_matches 'in force' "$(debian gate64 allow www.example.org)"
	assert_lan_outcome NOERROR www.example.org
}

@test "nothing runs without a url, a reload fetches a new one, and a failure is tried again" {
	given_the_deb_installed
	switch_on
	eventually assert_dns_served_by "$DAEMON"
	debian systemctl start $UPDATER
	assert_equal "$(unit_property $UPDATER ExecMainStartTimestampMonotonic)" 0

	# This ends the pause as soon as the list is there.
	printf '%s\n' '#!/bin/sh' 'until [ -e /run/published ]; do /bin/sleep 0.5; done' >"$SYSTEM/usr/local/bin/sleep"
	chmod +x "$SYSTEM/usr/local/bin/sleep"
	serve_list other.txt </dev/null
	configure "config blocking 'blocking'" "list url 'http://203.0.113.1/ads.txt'"
	debian systemctl reload gate64
	eventually assert_journal_has 'trying again in 60 s' $UPDATER
	assert_journal_has 'http://203.0.113.1/ads.txt: ' $UPDATER
	assert_dns_served_by "$DAEMON"

	serve_list ads.txt <<<www.example.org
	debian touch /run/published
	eventually assert_lan_outcome NXDOMAIN www.example.org
	eventually assert_unit_is inactive $UPDATER
	debian systemctl reload gate64
	eventually assert_journal_has 'ads.txt: not due' $UPDATER
}
