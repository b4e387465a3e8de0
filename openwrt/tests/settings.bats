# What the user gave dnsmasq in /etc/config/dhcp goes on working under gate64.

load lib/router

@test "servers noresolv and domain carry over" {
	given_gate64_installed "option domain 'home.arpa'" "config domain" "option name 'nas'" "option ip '192.168.1.9'"
	sed -i "/^config dnsmasq/a option noresolv '1'\nlist server '203.0.113.1#5353'\nlist server '/example.net/203.0.113.1'" \
		"$FLASH/etc/config/dhcp"
	enable_gate64
	eventually assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.com
	assert_lan_gets 10.2.2.2 media.example.net
	assert_lan_gets 192.168.1.9 nas.home.arpa
	assert_matches "noresolv '1'" "$(router gate64 check --config /var/run/gate64-service/config)"
}

@test "rebind settings carry over and follow changes" {
	given_gate64_serving "list rebind_domain 'example.net'"
	assert_lan_gets '' nas.example.org
	assert_lan_gets 10.2.2.2 media.example.net

	add_to dhcp "option rebind_protection '0'"
	router raise-event config dhcp
	eventually assert_lan_gets 10.1.1.1 nas.example.org
	assert_dns_served_by java
}

@test "own settings win and importing can be switched off" {
	# Added after dnsmasq has started: with two default servers that differ, it would use either.
	given_gate64_installed
	add_to dhcp "list server '203.0.113.1#5353'" "list server '/example.com/203.0.113.1#5353'"
	enable_gate64 "list server '203.0.113.1'"
	eventually assert_dns_served_by java
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.com
	assert_lacks "'203.0.113.1#5353'" "$(cat "$FLASH/tmp/run/gate64-service/config")"

	enable_gate64 "option import_dnsmasq '0'"
	eventually assert_lan_gets '' www.example.com
	eventually assert_dns_served_by java
}

@test "unsupported settings are logged and do no harm" {
	local setting

	given_gate64_installed
	# shellcheck disable=SC2016 # it must stay text on the router too
	add_to dhcp "list server '203.0.113.1@wan'" "list server '/*.example.com/203.0.113.1'" \
		"list server '//203.0.113.1'" "list addnhosts '"'/tmp/$(touch /tmp/ran)'"'" "list address '/ads.example.org/'" \
		"option filter_aaaa '1'" "config cname 'alias'" "option cname 'a.lan'" "option target 'b.lan'"
	echo bogus-nxdomain=198.51.100.1 >"$FLASH/etc/dnsmasq.conf"
	enable_gate64
	eventually assert_dns_served_by java
	for setting in @wan '\*.example.com' //203 ads.example.org filter_aaaa cname /etc/dnsmasq.conf; do
		assert_logged "daemon.warn gate64.*not carried over from dnsmasq: .*$setting"
	done
	refute test -e "$FLASH/tmp/ran"
}

@test "it does not start when no server is left" {
	given_gate64_installed
	add_to dhcp "option noresolv '1'" "list server '203.0.113.1@wan'"
	refute enable_gate64
	assert_logged 'daemon.err gate64.*noresolv'
	assert_dnsmasq_is_as_before
}

@test "static leases and host records answer" {
	given_gate64_serving \
		"config host" "option name 'printer'" "option mac '02:00:00:00:00:01'" "option ip '192.168.1.10'" \
		"config host" "option name 'retired'" "option ip '192.168.1.11'" "option enable '0'" \
		"config host" "option name 'banned'" "option mac '02:00:00:00:00:02'" "option ip 'ignore'" \
		"config domain" "option name 'nas files.example.org'" "option ip '192.168.1.12'" \
		"config domain" "option name 'elsewhere'" "option ip '192.168.1.13'" "option instance 'other'" \
		"config hostrecord" "option name 'camera.lan'" "option ip '192.168.1.14 fd00::14'"
	assert_lan_gets 192.168.1.10 printer.lan
	assert_lan_gets 192.168.1.10 printer
	assert_lan_gets printer.lan. -x 192.168.1.10
	assert_lan_gets 192.168.1.12 nas.lan
	assert_lan_gets 192.168.1.12 files.example.org
	assert_lan_gets 192.168.1.14 camera.lan
	assert_lan_gets fd00::14 camera.lan AAAA
	assert_lan_gets '' retired.lan banned.lan elsewhere.lan

	add_to dhcp "config domain" "option name '* odd;name tv'" "option ip '192.168.1.15'"
	router raise-event config dhcp
	eventually grep -qF 192.168.1.15 "$FLASH/tmp/run/gate64-service/hosts"
	eventually assert_lan_gets 192.168.1.15 tv.lan
	assert_equal "$(grep -F 192.168.1.15 "$FLASH/tmp/run/gate64-service/hosts")" '192.168.1.15 tv'
}
