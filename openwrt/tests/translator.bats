# start_translator, as far as what netifd is told.

load lib/router

DEFINITION=tmp/netifd-dynamic/gate64

install_tayga() {
	install -D /dev/null "$FLASH/usr/sbin/tayga"
	install -D /dev/null "$FLASH/lib/netifd/proto/tayga.sh"
}

given_translator_wanted() {
	given_gate64_installed "$@"
	add_to firewall "config zone" "option name 'wan'" "list network 'wan'"
	add_to gate64 "config dns64 'dns64'" "option start_translator '1'"
}

# assert_defined JQ_FILTER EXPECTED
assert_defined() {
	assert_equal "$(jq -r "$1" "$FLASH/$DEFINITION")" "$2"
}

@test "the translator joins the WAN's zone, on addresses that no network has, and not in flash" {
	local before

	given_translator_wanted "list notinterface 'br-guest'"
	install_tayga
	attach_host guest 172.31.241.2 br-guest 172.31.241.1
	on gateway ip route add 172.30.0.0/16 via 192.168.1.2 table 7
	on gateway ip address add fd64:7a79:1::1/64 dev br-lan
	add_to network "config interface 'down'" "option ipaddr '172.29.255.1'"
	configure_gate64 "option enabled '1'"
	before=$(flash_fingerprint)
	router /etc/init.d/gate64 reload
	assert_defined '[.proto, .zone, .prefix, .dynamic_pool, .ipv4_addr, .ipv6_addr] | join(" ")' \
		'tayga wan 64:ff9b::/96 172.28.240.0/20 172.28.240.1 fd64:7a79:2::1'
	assert_equal "$(jq -r '[.firewall[] | select(.dest_ip == "64:ff9b::/96" and .target == "DROP") | .device] | sort | join(" ")' \
		"$FLASH/tmp/netifd-data/gate64")" 'br-guest wan'
	eventually assert_status .service.translator started

	# It keeps its pool until that collides.
	on gateway ip route del 172.30.0.0/16 table 7
	router /etc/init.d/gate64 reload
	assert_defined .dynamic_pool 172.28.240.0/20
	on gateway ip route add 172.16.0.0/12 via 192.168.1.2
	router raise-event interface lan
	eventually assert_defined .dynamic_pool 192.168.240.0/20
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "it outlasts a restart and an upgrade, comes back after the network, and goes with gate64" {
	given_translator_wanted
	install_tayga
	enable_gate64
	touch -d yesterday "$FLASH/$DEFINITION"
	router /etc/init.d/gate64 restart
	router opkg install /root/gate64.ipk --force-reinstall
	assert_equal "$(find "$FLASH/$DEFINITION" -mmin +60)" "$FLASH/$DEFINITION"

	rm "$FLASH/$DEFINITION" "$FLASH/tmp/netifd-data/gate64"
	router raise-event interface lan
	eventually test -s "$FLASH/tmp/netifd-data/gate64"

	for off in "config dns64 'dns64'|option start_translator" "config gate64 'main'|option enabled"; do
		add_to gate64 "${off%|*}" "${off#*|} '0'"
		router /etc/init.d/gate64 reload
		refute test -e "$FLASH/$DEFINITION"
		add_to gate64 "${off%|*}" "${off#*|} '1'"
		router /etc/init.d/gate64 reload
		test -e "$FLASH/$DEFINITION"
	done
	router opkg remove "$PACKAGE"
	refute test -e "$FLASH/$DEFINITION"
}

@test "it says when tayga is missing, and leaves the owner's translator alone" {
	given_translator_wanted
	enable_gate64
	eventually assert_status '.warnings | any(test("start_translator: tayga is not installed"))' true

	install_tayga
	add_to network "config interface 'nat64'" "option proto 'tayga'"
	router /etc/init.d/gate64 reload
	eventually assert_status '[.service.translator, (.warnings | length)] | join(" ")' 'own 0'
	refute test -e "$FLASH/$DEFINITION"
}

@test "no translator is started on an access point" {
	given_translator_wanted
	install_tayga
	add_to firewall "config zone" "option name 'lan'" "list network 'lan'"
	on gateway ip route replace default via 192.168.1.2
	enable_gate64
	assert_warned 'start_translator: the LAN has another router'
	refute test -e "$FLASH/$DEFINITION"
}

given_translator_and_guests() {
	given_translator_wanted "config dhcp 'lan'" "option ra 'server'" "config dhcp 'guest'" "option interface 'br-guest'" "$@"
	install_tayga
	attach_host guest 192.168.3.2 br-guest 192.168.3.1
	attach_host tunnel 10.8.0.1 wg0 10.8.0.2
	add_to firewall "config zone" "option name 'lan'" "list network 'lan'" "config zone" "option name 'vpn'" "list device 'wg+'" \
		"config zone" "option name 'guest'" "list device 'br-guest'"
	on gateway sysctl -qw net.ipv4.ip_forward=1
	on gateway ip address add fd00:1::1/64 dev br-lan nodad
	on gateway ip route replace default via 203.0.113.1
	on gateway ip route add default via 10.8.0.1 table 100
	enable_gate64
}

# assert_closed DEVICES: of the home's, in the firewall and for the daemon.
assert_closed() {
	assert_equal "$(jq -r '[.firewall[] | select(.dest_ip == "64:ff9b::/96" and .target == "DROP" and .proto == "all") | .device |
		select(startswith("br-"))] | sort | join(" ")' "$FLASH/tmp/netifd-data/gate64")" "$1" &&
		assert_equal "$(sed -n 's/^withheld br-/br-/p' "$SERVICE_DIR/report" | sort | xargs)" "$1"
}

assert_carried() {
	assert_equal "$(on gateway ip -4 rule | sed -n 's/\s*from all iif tayga-gate64 \(.detached. \)\?/ /p' | xargs)" "$1"
}

assert_warned() {
	eventually assert_status ".warnings | any(test(\"$1\"))" true
}

@test "the translator takes the LAN's way, and is closed to networks that take another" {
	given_translator_and_guests
	assert_defined .zone wan
	assert_closed ''
	assert_equal "$(jq .ra_default "$FLASH/tmp/netifd-data/lan")" 1

	# Nothing announces a new rule.
	on gateway ip rule add priority 100 iif br-lan lookup 100
	on gateway ip rule add priority 101 from 192.168.1.0/24 prohibit
	PATIENCE=20 eventually assert_carried '100: lookup 100 101: prohibit'
	eventually assert_closed br-guest
	assert_defined .zone vpn
	assert_warned 'clients on br-guest get no NAT64.* 100: from all iif br-lan lookup 100'

	on gateway ip rule del priority 101
	on gateway ip rule add priority 102 from 192.168.2.0/23 lookup 100
	on gateway ip rule add priority 90 to 198.51.100.0/24 lookup main
	on gateway ip rule add priority 91 from 192.168.1.1 lookup main
	router /etc/init.d/gate64 reload
	assert_carried '100: lookup 100'
	assert_closed ''

	on gateway ip rule add priority 99 from 192.168.1.50 lookup main
	router /etc/init.d/gate64 reload
	assert_carried '102: lookup 100'
	assert_closed br-lan
	assert_warned 'clients on br-lan get no NAT64.*from 192.168.1.50'
	assert_equal "$(jq .ra_default "$FLASH/tmp/netifd-data/lan")" false

	on gateway ip rule del priority 99
	add_to pbr "config pbr 'config'" "option enabled '1'" "config policy" "option name 'TV'" "option src_addr '192.168.3.7'"
	router /etc/init.d/gate64 reload
	assert_closed br-guest
	assert_warned "pbr's rule TV"

	router /etc/init.d/gate64 stop
	assert_carried ''
	assert_equal "$(jq .ra_default "$FLASH/tmp/netifd-data/lan")" false
}

# forbid NAME LINE...
forbid() {
	add_to firewall "config rule" "option name '$1'" "option src 'lan'" "option dest 'wan'" "option target 'REJECT'" "${@:2}"
}

@test "the firewall's rules for IPv4 are carried over, or close the translator" {
	given_translator_and_guests "config host" "option ip '192.168.1.50'" "option mac '02:00:00:00:00:50'"
	forbid site "list dest_ip '198.51.100.0/24'" "list dest_ip '203.0.113.9'" "option proto 'all'"
	forbid tablet "option src_ip '192.168.1.50'" "option start_time '21:00:00'"
	forbid mail "option src_ip '192.168.1.0/24'" "option dest_port '25'" "option target 'drop'"
	forbid 'both families' "option dest_port '23'"
	forbid 'IPv6 alone' "option dest_ip '2001:db8::/32'"
	forbid off "option src_ip '192.168.1.51'" "option enabled '0'"
	forbid elsewhere "option src_ip '192.168.1.51'" "option dest 'vpn'"
	add_to firewall "config redirect" "option src 'lan'" "option src_dport '53'" "option src_ip '!192.168.1.9'"
	router /etc/init.d/gate64 reload
	assert_closed ''
	assert_equal "$(jq -r '.firewall[] | select(.device == "br-lan") | [.dest_ip, .proto, .src_mac, .dest_port, .start_time] | map(values) | join(" ")' \
		"$FLASH/tmp/netifd-data/gate64")" "$(printf '%s\n' '64:ff9b::c633:6400/120 64:ff9b::cb00:7109/128 all' \
		'64:ff9b::/96 02:00:00:00:00:50 21:00:00' '64:ff9b::/96 25' '64:ff9b::/96 53')"

	for line in "option src_ip '192.168.1.51'" "option dest_ip '!198.51.100.1'" "option ipset 'sites'"; do
		cp "$FLASH/etc/config/firewall" "$SCRATCH/firewall"
		forbid 'the console' "$line"
		router /etc/init.d/gate64 reload
		assert_closed br-lan
		assert_warned "the firewall's rule the console"
		cp "$SCRATCH/firewall" "$FLASH/etc/config/firewall"
	done
}
