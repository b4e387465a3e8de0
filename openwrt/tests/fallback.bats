# With a closed fallback, dnsmasq forwards no name past gate64.

load lib/router
load lib/encryption

NAS=("config domain" "option name 'nas.lan'" "option ip '192.168.1.9'")

@test "no name leaves in clear text, and an orderly hand-over loses no query" {
	local pid

	given_encryption "list server '203.0.113.1'" "list server '/#/203.0.113.1'"
	echo server=203.0.113.1 >"$FLASH/etc/dnsmasq.conf"
	enable_gate64
	pid=$(dnsmasq_pid)
	start_stream
	router /etc/init.d/gate64 restart
	router gate64 status
	assert_status '.listeners | any(test("#653"))' false
	router opkg install /root/gate64.ipk
	router nft flush ruleset
	assert_is_encrypted
	eventually assert_dns_served_by "$DAEMON"
	stop_stream 5
	assert_equal "$UNANSWERED $(names_in_clear_text) $(dnsmasq_pid)" "0 0 $pid"
	assert_lacks 'another gate64|in use' "$(router_log)"

	start_stream
	kill -KILL "$(daemon_pid)"
	eventually assert_dns_served_by "$DAEMON"
	kill -KILL "$(ps -o ppid= -p "$(daemon_pid)" | xargs)"
	eventually assert_dns_served_by "$DAEMON"
	cut_power
	boot_router
	eventually assert_dns_served_by "$DAEMON"
	stop_stream
	assert_equal "$(names_in_clear_text)" 0

	start_stream
	router /etc/init.d/gate64 stop
	stop_stream 5
	assert_equal "$UNANSWERED" 0
	assert_is_open
	assert_dnsmasq_is_as_before
}

@test "without a daemon the LAN's names resolve, and it is tried every few seconds" {
	given_encryption "${NAS[@]}"
	enable_gate64
	kill_daemon_for_good
	assert_nothing_is_forwarded
	assert_logged 'fallback is closed.* in 4 s'
	mend_daemon
	eventually assert_is_encrypted
	assert_equal "$(names_in_clear_text)" 0
}

@test "switching off, disabling and removing give DNS back" {
	given_encryption
	enable_gate64
	configure_gate64 "option enabled '0'"
	router raise-event config gate64
	assert_is_open
	refute test -e "$FLASH/etc/gate64.last-good.v1"

	enable_gate64
	router /etc/init.d/gate64 disable
	cut_power
	boot_router
	assert_is_open

	router /etc/init.d/gate64 start
	assert_is_encrypted
	router opkg remove "$PACKAGE"
	assert_is_open
	assert_equal "$(find "$FLASH" -xdev -name '*gate64*' ! -name '*.ipk')" "$FLASH/etc/config/gate64"
}

@test "a bedtime alone keeps dnsmasq from forwarding" {
	given_gate64_installed
	add_to dhcp "option noresolv '1'" "list server '203.0.113.1#5353'" "${NAS[@]}"
	router /etc/init.d/dnsmasq restart
	enable_gate64 "config group 'kids'" "list device '192.168.1.0/24'" "list bedtime '00:00-24:00'" "list allow 'example.org'"
	eventually assert_lan_outcome NXDOMAIN www.example.com
	kill_daemon_for_good
	assert_nothing_is_forwarded
}

@test "with dnssec, the package rejects unsigned answers, and dnsmasq forwards none in its place" {
	given_gate64_installed "${NAS[@]}"
	start_both_resolvers
	enable_gate64 "option dnssec '1'"
	eventually assert_status '.problems | any(.check == "dnssec")' true
	assert_lan_outcome SERVFAIL a.example.com
	assert_lan_gets 192.168.1.9 nas.lan
	kill_daemon_for_good
	assert_nothing_is_forwarded
}

@test "a child's rules hold without the firewall and without the daemon" {
	given_gate64_installed
	add_to dhcp "option noresolv '1'" "list server '203.0.113.1#5353'" "${NAS[@]}"
	router /etc/init.d/dnsmasq restart
	enable_gate64 "config group 'kids'" "list device '192.168.1.0/24'" "list deny 'www.example.com'"
	eventually assert_status '.default_servers | join(" ")' '203.0.113.1#5353'
	assert_gets gateway 127.0.0.1 "$OTHER_PUBLIC_ADDRESS" www.example.com

	# So that the table stays away.
	mv "$FLASH/usr/sbin/nft"{,.away}
	on gateway nft flush ruleset
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.org
	assert_lan_outcome NXDOMAIN www.example.com
	mv "$FLASH/usr/sbin/nft"{.away,}

	kill_daemon_for_good
	assert_nothing_is_forwarded
}

@test "fallback '0' closes it for any server, and '1' opens it" {
	given_gate64_installed "${NAS[@]}"
	start_both_resolvers
	enable_gate64 "option fallback '0'"
	assert_lan_gets "$CLEAR_ANSWER" a.example.com
	kill_daemon_for_good
	assert_nothing_is_forwarded
	mend_daemon

	enable_gate64 "option fallback '1'" "list server '$TLS_SERVER'"
	eventually assert_is_encrypted
	kill_daemon_for_good
	assert_is_open
}

@test "a dnsmasq that alone can reach its server stays open, with a problem" {
	given_gate64_installed "option noresolv '1'" "list server '203.0.113.1@wan'"
	enable_gate64 "option fallback '0'"
	assert_dns_served_by "$DAEMON"
	eventually assert_status '.warnings | any(test("only it can ask its servers"))' true
}

@test "a broken file stops nothing, and a boot uses the last good one" {
	local pid typo

	given_encryption
	enable_gate64
	cp "$FLASH/etc/config/gate64" "$SCRATCH/good"
	pid=$(daemon_pid)
	for typo in "\$a option domain 'unclosed" "s/tls:/tsl:/" "s/list server/list sever/" "\$a option port 'x'" \
		"s/enabled '1'/enabled 'ja'/" s/enabled/enabeld/ "s/^config gate64/config gate46/" d; do
		sed "$typo" "$SCRATCH/good" >"$FLASH/etc/config/gate64"
		refute router /etc/init.d/gate64 reload
		assert_matches '^/etc/config/gate64' "$(cat "$SERVICE_DIR/problem")"
		assert_matches 'last good version is in force: /etc/config/gate64' "$(router gate64 status)"
		assert_is_encrypted
		assert_equal "$(daemon_pid)" "$pid"
	done

	for typo in "\$a option domain 'unclosed" "s/tls:/tsl:/"; do
		sed "$typo" "$SCRATCH/good" >"$FLASH/etc/config/gate64"
		start_stream
		cut_power
		boot_router
		eventually assert_dns_served_by "$DAEMON"
		stop_stream
		assert_matches 'last good version is in force' "$(router gate64 status)"
	done
	assert_equal "$(names_in_clear_text) $(stat -c %a "$FLASH/etc/gate64.last-good.v1")" '0 600'

	cp "$SCRATCH/good" "$FLASH/etc/config/gate64"
	router /etc/init.d/gate64 reload
	assert_lacks 'last good' "$(router gate64 status)"
}

assert_asking_fills_the_set() {
	assert_lan_gets "$ENCRYPTED_ANSWER" "n$RANDOM.vpn.example.com"
	assert_matches "$ENCRYPTED_ANSWER" "$(router nft list set inet addon vpn)"
}

@test "add-ons work beside an encrypted server, with either fallback" {
	local fallback

	given_encryption "list server '203.0.113.1'"
	printf '#!/bin/sh\necho local=/ads.example.com/; echo server=/ok.ads.example.com/#\n' >"$FLASH/tmp/unpack"
	chmod 755 "$FLASH/tmp/unpack"
	printf '%s\n' 'nftset=/vpn.example.com/4#inet#addon#vpn' conf-script=/tmp/unpack >"$DROP_INS/add-ons"
	router nft 'add table inet addon; add set inet addon vpn { type ipv4_addr; }'
	for fallback in 1 auto; do
		enable_gate64 "option fallback '$fallback'"
		router nft flush set inet addon vpn
		assert_asking_fills_the_set
		assert_lan_outcome NXDOMAIN ads.example.com
		assert_lan_gets "$ENCRYPTED_ANSWER" ok.ads.example.com
		assert_lan_gets "$ENCRYPTED_ANSWER" +tcp tcp.example.com
	done
	start_stream vpn.example.com
	router /etc/init.d/gate64 restart
	router /etc/init.d/dnsmasq restart
	stop_stream 5
	assert_equal "$UNANSWERED $(names_in_clear_text)" '0 0'
}

@test "without nftables, dnsmasq is closed on either port" {
	given_encryption "${NAS[@]}"
	replace_nftables_with_iptables
	enable_gate64
	start_stream
	router /etc/init.d/gate64 restart
	kill_daemon_for_good
	assert_nothing_is_forwarded
	mend_daemon
	eventually assert_is_encrypted
	stop_stream
	assert_equal "$(names_in_clear_text)" 0
	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}
