# How dnsmasq gives up port 53, and where it goes.

load lib/router

assert_spare_port_is_hidden() {
	# gate64 may answer before dnsmasq is back.
	eventually assert_gets gateway 127.0.0.1 "$PUBLIC_ADDRESS" -p "$1" www.example.org
	refute ask provider 203.0.113.2 -p "$1" +time=1 www.example.org
	refute ask provider 203.0.113.2 -p "$1" +time=1 +tcp www.example.org
	refute ask lan 192.168.1.1 -p "$1" +time=1 www.example.org
}

@test "enabling takes port 53 and leaves dhcp and flash alone" {
	local before

	given_gate64_installed
	configure_gate64 "option enabled '1'"
	before=$(flash_fingerprint)
	router raise-event config gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_daemon_can_only_bind
	assert_matches '^Max open files +4096 +4096 ' "$(cat "/proc/$(daemon_pid)/limits")"
	assert_lease_names 192.168.1.1
	eventually assert_lan_gets "$(cut -d' ' -f3 "$FLASH/tmp/dhcp.leases")" laptop.lan
	assert_matches forwarder "$(router gate64 status)"
	assert_logged 'daemon.info gate64.*is ready.*epoll'
	assert_lacks 'daemon.(err|warn) gate64' "$(router_log)"
	refute ask provider 203.0.113.2 www.example.org
	refute pgrep --ns "$ROUTER_PID" gate64-lists

	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "an explicit port, old style dhcp options and a bad line are no obstacle" {
	given_gate64_serving "option port '53'" "option dhcp_option '42,192.168.1.1 26,1400'" "a stray line"
	assert_lease_names 192.168.1.1
	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}

@test "the user's own dhcp option 6 stands" {
	given_gate64_serving "list dhcp_option '6,192.168.1.1,192.168.1.53'"
	assert_lease_names '192.168.1.1 192.168.1.53'

	sed -i '$d' "$FLASH/etc/config/dhcp"
	router /etc/init.d/dnsmasq reload
	eventually assert_lease_names 192.168.1.1

	echo dhcp-option=option:dns-server,192.168.1.54 >"$FLASH/etc/dnsmasq.conf"
	router /etc/init.d/dnsmasq restart
	eventually assert_lease_names 192.168.1.54
	eventually assert_dns_served_by "$DAEMON"
}

@test "on another port it leaves dnsmasq alone" {
	local pid

	given_gate64_installed "list server '127.0.0.1#6464'"
	pid=$(dnsmasq_pid)
	enable_gate64 "option port '6464'"
	eventually assert_lan_gets "$PUBLIC_ADDRESS" -p 6464 www.example.org
	assert_lacks '127.0.0.1#6464|dnsmasq_' "$(cat "$SERVICE_DIR/config")"
	assert_equal "$(dnsmasq_pid)" "$pid"
	eventually assert_dns_served_by dnsmasq
}

@test "the spare port is a free one, and only the router reaches it" {
	given_gate64_installed
	start_dnsmasq gateway --port=6453
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_spare_port_is_hidden 6454

	# As `service firewall stop` and `start` do.
	router nft flush ruleset
	touch "$FLASH/tmp/run/fw4.state"
	eventually router nft list table inet gate64
	assert_spare_port_is_hidden 6454
}

@test "without nftables, iptables hides the spare port" {
	local tool

	given_gate64_installed
	rm "$FLASH/usr/sbin/nft"
	copy_programs /usr/sbin/xtables-nft-multi /usr/lib/*/xtables/libxt_{standard,tcp,udp}.so
	cp /etc/protocols "$FLASH/etc/"
	for tool in iptables ip6tables; do
		ln -s xtables-nft-multi "$FLASH/usr/sbin/$tool"
	done
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_spare_port_is_hidden 6453
	assert_equal "$(router ip6tables -S INPUT | grep -c 6453)" 2

	router /etc/init.d/gate64 stop
	assert_lacks 6453 "$(router iptables -S && router ip6tables -S)"
}

@test "router advertisements from dnsmasq still name a DNS server" {
	given_gate64_installed
	on gateway ip address add fd00:1::1/64 dev br-lan nodad
	printf '%s\n' enable-ra dhcp-range=::,constructor:br-lan,ra-only >"$FLASH/etc/dnsmasq.conf"
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	assert_matches 'Recursive DNS server +: fd00:1:' "$(on lan rdisc6 -1 -r 30 uplink)"
}

@test "a redirect to the port in dnsmasq's settings leads to gate64, and back" {
	given_gate64_installed "option dns_redirect '1'" "option port '53'"
	on lan ip route add default via 192.168.1.1
	add_to gate64 "config dns64 'dns64'" "option mode 'on'"
	enable_gate64
	eventually assert_dns_served_by "$DAEMON"
	router /etc/init.d/dnsmasq restart
	assert_equal "$(ask lan 203.0.113.1 www.example.org AAAA)" 64:ff9b::5db8:d822
	refute router uci -q -P /var/state get "dhcp.$INSTANCE.port"

	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}

@test "a drop-in folder on flash, with a filter, is read and never written" {
	local before

	given_gate64_installed "option confdir '/etc/dnsmasq.d,*.conf'"
	echo address=/shop.example/192.168.1.5 >"$FLASH/etc/dnsmasq.d/shop.conf"
	echo port=53 >"$FLASH/etc/dnsmasq.d/shop.conf.old"
	configure_gate64 "option enabled '1'"
	before=$(flash_fingerprint)
	router /etc/init.d/gate64 reload
	eventually assert_dns_served_by "$DAEMON"
	assert_lan_gets 192.168.1.5 shop.example
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "a dnsmasq that cannot give up its port keeps it" {
	local pid

	given_gate64_installed
	pid=$(dnsmasq_pid)
	echo ' port = 53 # as ever' >"$FLASH/etc/dnsmasq.conf"
	refute enable_gate64
	assert_logged 'daemon.err gate64.*dnsmasq cannot give up port 53.*/etc/dnsmasq.conf'
	assert_dnsmasq_is_as_before
	assert_equal "$(dnsmasq_pid)" "$pid"
}

@test "a port that the owner gives dnsmasq later is its own, and DHCP goes on" {
	given_gate64_serving "config srvhost" "option srv '_sip._udp.lan'" "option target 'pbx.lan'" "option port '5060'"
	echo port=5300 >"$DROP_INS/port"
	router /etc/init.d/dnsmasq restart
	eventually ask gateway 127.0.0.1 -p 5300 www.example.org
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_lan_gets '0 0 5060 pbx.lan.' _sip._udp.lan SRV
	assert_lease_names ''
	refute router nft list table inet gate64
}

@test "a server that was dnsmasq itself makes no loop" {
	given_gate64_serving "list server '127.0.0.1'" "list server '/example.net/192.168.1.1#53'" \
		"list server '/example.com/203.0.113.1#5353'"
	assert_equal "$(generated_file | grep ^server=)" 'server=/example.com/203.0.113.1#5353'
	router /etc/init.d/gate64 stop
	assert_equal "$(generated_file | grep -c ^server=)" 3
}
