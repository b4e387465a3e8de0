# What the user gave dnsmasq in /etc/config/dhcp goes on working under gate64.

load lib/router

@test "servers noresolv and domain carry over" {
	given_gate64_installed "option domain 'home.arpa'" "config domain" "option name 'nas'" "option ip '192.168.1.9'"
	sed -i "/^config dnsmasq/a option noresolv '1'\nlist server '203.0.113.1#5353'\nlist server '/example.net/203.0.113.1'\nlist rebind_domain 'example.net'" \
		"$FLASH/etc/config/dhcp"
	router /etc/init.d/dnsmasq reload
	enable_gate64
	eventually assert_daemon_answers
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.com
	assert_lan_gets 10.2.2.2 media.example.net
	assert_lan_gets 192.168.1.9 nas.home.arpa
	assert_matches no-resolv "$(router gate64 check --config /var/run/gate64-service/config 2>&1)"
}

@test "rebind settings carry over and follow changes" {
	given_gate64_serving "list rebind_domain 'example.net'"
	assert_lan_gets '' nas.example.org
	assert_lan_gets 10.2.2.2 media.example.net

	add_to dhcp "option rebind_protection '0'"
	router raise-event config dhcp
	eventually assert_lan_gets 10.1.1.1 nas.example.org
	assert_dns_served_by "$DAEMON"
}

@test "own settings win and importing can be switched off" {
	# Added after dnsmasq has started: with two default servers that differ, it would use either.
	given_gate64_installed
	add_to dhcp "list server '203.0.113.1#5353'" "list server '/example.com/203.0.113.1#5353'" \
		"option rebind_protection '0'" "config domain" "option name 'nas'" "option ip '192.168.1.9'"
	router /etc/init.d/dnsmasq reload
	enable_gate64 "list server '203.0.113.1'" "option domain 'home'"
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.com
	assert_lan_gets 10.1.1.1 nas.example.org
	assert_lan_gets 192.168.1.9 nas.home
	assert_lacks "'203.0.113.1#5353'" "$(cat "$SERVICE_DIR/config")"

	enable_gate64 "option import_dnsmasq '0'"
	eventually assert_lan_gets '' www.example.com
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets '' nas.example.org
	assert_lan_gets 192.168.1.9 nas.home
	refute test -e "$SERVICE_DIR/dnsmasq-copies"
}

@test "every kind of record and rule keeps working, and text stays text" {
	given_gate64_installed
	# shellcheck disable=SC2016 # it must stay text on the router too
	add_to dhcp "list server '/*.example.com/203.0.113.1#5353'" "list server '//203.0.113.1'" \
		"list addnhosts '"'/tmp/$(touch /tmp/ran)'"'" "list address '/ads.example.org/192.168.1.77'" \
		"list rebind_domain '/example.net/'" "option filter_aaaa '1'" \
		"config hostrecord" "option name 'b.lan'" "option ip '192.168.1.9'" \
		"config cname 'alias'" "option cname 'a.lan'" "option target 'b.lan'" \
		"config srvhost" "option srv '_sip._udp.lan'" "option target 'b.lan'" "option port '5060'"
	printf '%s\n' bogus-nxdomain=198.51.100.1 mx-host=lan,b.lan,10 >"$FLASH/etc/dnsmasq.conf"
	router /etc/init.d/dnsmasq reload
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.com
	assert_lan_gets 192.168.1.77 x.ads.example.org
	assert_lan_gets 10.2.2.2 media.example.net
	assert_lan_gets $'b.lan.\n192.168.1.9' a.lan
	assert_lan_gets '0 0 5060 b.lan.' _sip._udp.lan SRV
	assert_lan_gets '10 b.lan.' lan MX
	assert_matches '^/etc/dnsmasq.conf:2$' "$(status_value '.dnsmasq.handed_over[].where')"
	assert_equal "$(status_value '.dnsmasq.lost | length')" 0
	refute test -e "$FLASH/tmp/ran"
}

@test "a sole server that only dnsmasq can use is asked through it" {
	given_gate64_installed
	add_to dhcp "option noresolv '1'" "list server '203.0.113.1#5353@wan'"
	router /etc/init.d/dnsmasq reload
	enable_gate64
	eventually assert_daemon_answers
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.org
}

@test "a public domain for the LAN hides no public name, and boguspriv 0 lets private names out" {
	given_gate64_installed "option domain 'example.org'" "option boguspriv '0'"
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets nas.example.org. -x 10.1.1.1

	add_to dhcp "option boguspriv '1'"
	router /etc/init.d/dnsmasq reload
	eventually assert_lan_gets '' -x 10.1.1.1
}

@test "static leases and host records answer" {
	given_gate64_serving "list server '/files.example.org/203.0.113.1#5300'" \
		"config host" "option name 'printer'" "option mac '02:00:00:00:00:01'" "option ip '192.168.1.10'" \
		"config host" "option name 'retired'" "option ip '192.168.1.11'" "option enable '0'" \
		"config host" "option name 'banned'" "option mac '02:00:00:00:00:02'" "option ip 'ignore'" \
		"config domain" "option name 'nas files.example.org'" "option ip '192.168.1.12'" \
		"config domain" "option name 'elsewhere'" "option ip '192.168.1.13'" "option instance 'other'" \
		"config hostrecord" "option name 'camera.lan'" "option ip '192.168.1.14 fd00::14'"
	start_dnsmasq provider --port=5300 '--txt-record=files.example.org,a note'
	assert_lan_gets 192.168.1.10 printer.lan
	assert_lan_gets 192.168.1.10 printer
	assert_lan_gets printer.lan. -x 192.168.1.10
	assert_lan_gets 192.168.1.12 nas.lan
	assert_lan_gets 192.168.1.12 files.example.org
	assert_lan_gets 192.168.1.14 camera.lan
	assert_lan_gets fd00::14 camera.lan AAAA
	assert_lan_gets '"a note"' files.example.org TXT
	assert_lan_gets '' retired.lan banned.lan elsewhere.lan

	add_to dhcp "config domain" "option name '* odd;name tv'" "option ip '192.168.1.15'"
	router raise-event config dhcp
	eventually grep -qF 192.168.1.15 "$SERVICE_DIR/hosts"
	eventually assert_lan_gets 192.168.1.15 tv.lan
	assert_equal "$(grep -F 192.168.1.15 "$SERVICE_DIR/hosts")" '192.168.1.15 tv'
}

@test "a relative list is the same file to the daemon and to the commands, which name the owner's lines" {
	given_gate64_installed
	echo www.example.org >"$FLASH/etc/config/mine.txt"
	enable_gate64 'config blocking' "list file 'mine.txt'" "list file 'missing.txt'"
	eventually assert_status '.blocking.lists[0] | "\(.file) \(.names)"' '/etc/config/mine.txt 1'
	assert_matches "list file '/etc/config/mine.txt'" "$(router gate64 check)"
	assert_matches "missing.txt.*\(/etc/config/gate64:$(grep -n missing.txt "$FLASH/etc/config/gate64" | cut -d: -f1)\)" "$(status_value '.problems[].text')"
	assert_lacks 'has not reloaded' "$(router gate64 doctor || true)"

	add_to gate64 "list deny 'www.example.com'"
	assert_matches 'has not reloaded' "$(router gate64 doctor || true)"
}
