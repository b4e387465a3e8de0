#!/usr/bin/env bats
# The .deb in front of Debian's own dnsmasq package, set up as docs/raspberry-pi.md says.

load lib/sandbox
load lib/debian

# drop_in NAME LINE...
drop_in() {
	printf '%s\n' "${@:2}" >"$SYSTEM/etc/dnsmasq.d/$1"
}

# Each of the three places that Debian's dnsmasq reads holds a part of the set-up.
given_dnsmasq_serving() {
	given_the_deb_installed
	printf '%s\n' dhcp-range=192.168.1.100,192.168.1.100 no-ping expand-hosts local=/home/ >>"$SYSTEM/etc/dnsmasq.conf"
	echo DOMAIN_SUFFIX=home >>"$SYSTEM/etc/default/dnsmasq"
	drop_in rules address=/dev.example/192.168.1.5 local=/ads.example.org/ 'server=/example.com/203.0.113.1#5353' \
		naptr-record=sip.example,10,20,u,E2U+sip,,sip.home
	drop_in rules.dpkg-old address=/www.example.org/192.168.1.66
	echo '192.168.1.9 nas' >>"$SYSTEM/etc/hosts"
	debian systemctl start dnsmasq
	eventually assert_dns_served_by dnsmasq
}

put_gate64_in_front() {
	drop_in gate64 port=1053 dhcp-option=6,0.0.0.0
	printf '%s\n' "config gate64 'main'" "option dnsmasq_conf '/run/gate64-dnsmasq.conf'" \
		"option dnsmasq_server '127.0.0.1#1053'" >"$SYSTEM/etc/config/gate64"
	debian systemctl restart dnsmasq
	switch_on
	eventually assert_lan_gets 192.168.1.9 nas.home
	assert_equal "$(on gateway ss -Hlntup 'sport = :53' | grep -vc "\"$DAEMON\"")" 0
}

# Each question with its outcome and its records, less their TTLs.
survey() {
	local question

	for question in www.example.org www.example.com a.dev.example x.ads.example.org nas nas.home laptop.home \
		absent.home '-x 192.168.1.9' '-x 192.168.1.100' 'sip.example NAPTR'; do
		echo "$question"
		# shellcheck disable=SC2086 # a question has several words
		ask lan 192.168.1.1 +noshort +noall +comments +answer +nottlid $question | grep -oE 'status: [A-Z]+|^[^;].*'
	done
}

assert_survey_is() {
	assert_equal "$(survey)" "$1"
}

# A host behind a router on the LAN, whom local-service does not admit.
add_distant_client() {
	on lan ip address add 10.9.9.9/32 dev uplink
	on gateway ip route add 10.9.9.9 via 192.168.1.2
}

@test "with gate64 as its only server, dnsmasq's script blocks beside gate64's own server" {
	given_dnsmasq_serving
	put_gate64_in_front
	drop_in script 'conf-script=/bin/echo local=/www.example.com/'
	rm "$SYSTEM/etc/dnsmasq.d/rules"
	drop_in gate64 port=1053 dhcp-option=6,0.0.0.0 no-resolv server=127.0.0.1
	configure "list server '203.0.113.1#5353'"
	debian systemctl restart dnsmasq gate64
	eventually assert_lan_outcome NXDOMAIN www.example.com
	assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.org
	assert_lacks '^warning' "$(debian gate64 status)"
}

@test "in front of Debian's dnsmasq, DHCP and every answer stay as they were" {
	local before

	given_dnsmasq_serving
	add_distant_client
	assert_lease_names 192.168.1.1
	before=$(survey)
	assert_matches '^laptop.home.*192.168.1.100$' "$before"
	assert_matches 'NAPTR.*sip.home' "$before"
	assert_lacks "$PUBLIC_ADDRESS" "$(ask lan 192.168.1.1 -b 10.9.9.9 www.example.org)"

	put_gate64_in_front
	eventually assert_survey_is "$before"
	assert_lease_names 192.168.1.1
	assert_lacks "$PUBLIC_ADDRESS" "$(ask lan 192.168.1.1 -b 10.9.9.9 www.example.org)"
	assert_matches 'naptr-record at /etc/dnsmasq.d/rules:4' "$(debian gate64 status)"

	drop_in late address=/late.example/192.168.1.7
	eventually assert_lan_gets 192.168.1.7 late.example

	# Without local-service, the client that was refused is answered.
	echo DNSMASQ_INTERFACE=eth0 >>"$SYSTEM/etc/default/dnsmasq"
	debian systemctl restart dnsmasq
	eventually assert_lan_gets "$PUBLIC_ADDRESS" -b 10.9.9.9 www.example.org

	# A boot empties /run, and dnsmasq may fail to start.
	debian systemctl stop dnsmasq gate64
	debian rm /run/gate64-dnsmasq.conf
	debian systemctl start gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets 192.168.1.100 laptop.home

	debian dpkg --remove "$PACKAGE"
	rm "$SYSTEM/etc/dnsmasq.d/gate64"
	debian systemctl restart dnsmasq
	eventually assert_survey_is "$before"
}

@test "resolvconf's servers and the flags in /etc/default/dnsmasq carry over" {
	given_dnsmasq_serving
	# With resolvconf, the machine asks itself, and dnsmasq has a file of its own.
	ln -s /bin/true "$SYSTEM/sbin/resolvconf"
	echo 'nameserver 127.0.0.1' >"$SYSTEM/etc/resolv.conf"
	debian sh -c 'echo nameserver 203.0.113.1 >/run/dnsmasq/resolv.conf'
	echo address=/old.example/192.168.1.66 >>"$SYSTEM/etc/dnsmasq.conf"
	printf '%s\n' expand-hosts address=/alt.example/192.168.1.1 >"$SYSTEM/etc/dnsmasq.alt"
	echo 'DNSMASQ_OPTS="-C /etc/dnsmasq.alt -b --address=/b.example/192.168.1.2 -A /c.example/192.168.1.3"' \
		>>"$SYSTEM/etc/default/dnsmasq"
	put_gate64_in_front

	debian systemctl stop dnsmasq
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets 192.168.1.1 alt.example
	assert_lan_gets 192.168.1.2 b.example
	assert_lan_gets 192.168.1.3 c.example
	assert_lan_outcome NXDOMAIN old.example
}
