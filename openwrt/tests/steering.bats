# How gate64 gets port 53 while dnsmasq stays on it.

load lib/router

# Asks over UDP and TCP, from the LAN and from the router, until the file "done" is there.
start_stream_of_queries() {
	local host

	for host in 'lan 192.168.1.1 +notcp' 'lan 192.168.1.1 +tcp' 'gateway 127.0.0.1 +notcp'; do
		until [ -e "$SCRATCH/done" ]; do
			# shellcheck disable=SC2086 # the host's words
			ask $host +time=10 www.example.org || true
		done >>"$SCRATCH/answers" 2>&1 3>&- &
		STREAMS+=($!)
	done
}

assert_no_query_was_lost() {
	touch "$SCRATCH/done"
	wait "${STREAMS[@]}"
	assert_equal "$(sort -u "$SCRATCH/answers")" "$PUBLIC_ADDRESS"
}

@test "enabling steers port 53, and leaves dnsmasq, DHCP and flash alone" {
	local before pid

	given_gate64_installed
	set_enabled
	before=$(flash_fingerprint) pid=$(dnsmasq_pid)
	router raise-event config gate64
	assert_dns_served_by "$DAEMON"
	assert_daemon_can_only_bind
	assert_matches '^Max open files +4096 +4096 ' "$(cat "/proc/$(daemon_pid)/limits")"
	assert_lease_names 192.168.1.1
	eventually assert_lan_gets "$(cut -d' ' -f3 "$FLASH/tmp/dhcp.leases")" laptop.lan
	assert_matches 'listening .*192.168.1.1#53' "$(router gate64 status)"
	assert_matches "$PUBLIC_ADDRESS" "$(router gate64 lookup www.example.org)"
	assert_logged 'daemon.info gate64.*is ready.*epoll'
	assert_lacks 'daemon.(err|warn) gate64' "$(router_log)"
	on provider ip route add 192.168.1.0/24 via 203.0.113.2
	refute is_gate64 provider 203.0.113.2
	refute is_gate64 provider 192.168.1.1
	refute ask lan 192.168.1.1 -p 6453 +time=1 www.example.org

	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
	assert_equal "$(flash_fingerprint) $(dnsmasq_pid)" "$before $pid"
}

@test "starting, restarting, upgrading and stopping lose no query" {
	local pid

	given_gate64_installed "option port '53'" "a stray line"
	pid=$(dnsmasq_pid)
	start_stream_of_queries
	enable_gate64
	assert_dns_served_by "$DAEMON"
	router /etc/init.d/gate64 restart
	router opkg install /root/gate64.ipk --force-reinstall
	assert_dns_served_by "$DAEMON"
	router /etc/init.d/gate64 stop
	assert_no_query_was_lost
	assert_equal "$(dnsmasq_pid)" "$pid"
}

@test "on another port it leaves dnsmasq alone" {
	given_gate64_installed "list server '127.0.0.1#6464'"
	enable_gate64 "option port '6464'"
	assert_lan_gets "$PUBLIC_ADDRESS" -p 6464 www.example.org
	assert_lacks '127.0.0.1#6464|dnsmasq_' "$(cat "$SERVICE_DIR/config")"
	assert_dnsmasq_is_as_before
}

@test "its own port is a free one, and the table comes back after a flush" {
	given_gate64_installed
	start_dnsmasq gateway --port=6453
	enable_gate64
	assert_dns_served_by "$DAEMON"
	assert_status .service.steered_port 6454

	router nft flush ruleset
	assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	eventually assert_dns_served_by "$DAEMON"

	# So does the rule of a single address.
	router nft delete rule inet gate64 choose handle "$(router nft -a list chain inet gate64 choose | grep -oP '192.168.1.1 .*handle \K\d+')"
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_status '.warnings | length' 0
}

@test "other packages' redirects lead to gate64, through a firewall that allows only port 53" {
	local port

	given_gate64_installed "option dns_redirect '1'"
	on lan ip route add default via 192.168.1.1
	enable_gate64
	is_gate64 lan 203.0.113.1

	# As OpenClash does it.
	port=$(on gateway ss -Hlnup | grep dnsmasq | grep -oP '192.168.1.1:\K\d+')
	router nft "table inet fw4 {
		chain dstnat { type nat hook prerouting priority -100; meta l4proto { tcp, udp } th dport 53 redirect to :$port; }
		chain input { type filter hook input priority 0; iif br-lan meta l4proto { tcp, udp } th dport != 53 drop; }
	}"
	is_gate64 lan 203.0.113.1 +tcp
	assert_dns_served_by "$DAEMON"
}

@test "a drop-in folder on flash, with a filter, is read and never written" {
	local before

	given_gate64_installed "option confdir '/etc/dnsmasq.d,*.conf'"
	printf '%s\n' address=/shop.example/192.168.1.5 port=53 >"$FLASH/etc/dnsmasq.d/shop.conf"
	echo port=5300 >"$FLASH/etc/dnsmasq.d/shop.conf.old"
	set_enabled
	before=$(flash_fingerprint)
	router /etc/init.d/gate64 reload
	assert_dns_served_by "$DAEMON"
	assert_lan_gets 192.168.1.5 shop.example
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "when the owner gives dnsmasq another port, gate64 binds port 53 itself" {
	given_gate64_serving "config srvhost" "option srv '_sip._udp.lan'" "option target 'pbx.lan'" "option port '5060'"
	assert_lan_gets '0 0 5060 pbx.lan.' _sip._udp.lan SRV
	echo port=5300 >"$DROP_INS/port"
	router /etc/init.d/dnsmasq restart
	eventually refute router nft list table inet gate64
	eventually assert_dns_served_by "$DAEMON"
	eventually assert_lan_gets '0 0 5060 pbx.lan.' _sip._udp.lan SRV
}

@test "a server that is the router itself makes no loop" {
	given_gate64_serving "list server '127.0.0.1'" "list server '/example.org/192.168.1.1#53'" "option filter_aaaa '1'"
	assert_lan_outcome NOERROR www.example.org AAAA
	assert_status '[.upstreams[].address] | sort | join(" ")' '127.0.0.1#53 203.0.113.1#53'
}

# The kernel's last process id, in the router's own namespace.
last_pid() {
	router cut -d' ' -f5 /proc/loadavg
}

assert_no_process_starts() {
	local before

	before=$(last_pid)
	sleep 12
	assert_equal $(($(last_pid) - before)) 1
}

@test "an idle service starts no process, with PREF64, copies and new leases too" {
	given_gate64_installed "list addnhosts '/root/hosts'" "config dhcp 'lan'" "option ra 'server'" "option ra_default '1'"
	on gateway ip address add fd00:1::1/64 dev br-lan nodad
	(umask 077 && echo '192.168.1.9 nas' >"$FLASH/root/hosts")
	enable_gate64 "config dns64 'dns64'" "option mode 'on'" "option announce_pref64 '1'"
	assert_lan_gets 192.168.1.9 nas.lan
	PATIENCE=120 eventually test -s "$FLASH/tmp/netifd-data/lan"
	while sleep 3; do echo "0 02:00:00:00:00:01 192.168.1.20 pc$RANDOM *" >"$FLASH/tmp/dhcp.leases"; done 3>&- &
	eventually assert_no_process_starts
	kill $!
}

@test "the service takes no orders from the daemon's user" {
	given_gate64_serving
	# shellcheck disable=SC2016 # it must stay text on the router
	printf '%s\n' 'problem $(touch /tmp/ran)' 'downloaded ;touch /tmp/ran' 'ended a[$(touch /tmp/ran)]' 'listeners 203.0.113.2' \
		'touch /tmp/ran' 'refused' reload | as_daemon tee /var/run/gate64-service/events
	assert_logged 'reloaded the configuration'
	refute test -e "$FLASH/tmp/ran"
	assert_dns_served_by "$DAEMON"
	assert_lacks 203.0.113 "$(router nft list table inet gate64)"
}
