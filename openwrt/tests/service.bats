# Switching the service on and off, and reloading it.

load lib/router

note_every_start_of_the_program() {
	local program=$FLASH/usr/lib/gate64/runtime/bin/$DAEMON

	mv "$program"{,-real}
	# shellcheck disable=SC2016 # for the script
	printf '#!/bin/sh\ntouch /tmp/program-started\nexec "$0-real" "$@"\n' >"$program"
	chmod 755 "$program"
}

assert_reloads_exceed() {
	[ "$(router_log | grep -c 'reloaded the configuration')" -gt "$1" ]
}

@test "switching off in the file hands dns back" {
	given_gate64_serving
	configure_gate64 "option enabled '0'"
	router raise-event config gate64
	assert_dnsmasq_is_as_before
}

@test "the doctor examines the running service, and says how to switch a stopped one on" {
	given_gate64_serving
	run router /etc/init.d/gate64 doctor
	assert_matches 'gate64 replies on .*192.168.1.1#53' "$output"
	configure_gate64 "option enabled '0'"
	router raise-event config gate64
	run router gate64 doctor
	assert_matches 'FAILED +daemon .*uci set gate64.main.enabled=1' "$output"
}

@test "it starts at boot until disabled" {
	given_gate64_serving
	cut_power
	boot_router
	eventually assert_dns_served_by "$DAEMON"
	assert_lease_names 192.168.1.1

	router /etc/init.d/gate64 disable
	cut_power
	boot_router
	assert_dnsmasq_is_as_before
	refute pgrep --ns "$ROUTER_PID" gate64-service
}

@test "a reload applies changes without a restart or a second process" {
	local pids reloads

	given_gate64_serving
	pids="$(daemon_pid) $(dnsmasq_pid)"
	note_every_start_of_the_program
	add_to gate64 "config dns64 'dns64'" "option mode 'on'"
	router raise-event config gate64
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA

	refute enable_gate64 "option cachesize 'lots'"
	assert_logged 'daemon.err gate64.*lots'
	assert_matches lots "$(cat "$SERVICE_DIR/problem")"
	assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA

	sed -i '$d' "$FLASH/etc/config/gate64"
	router /etc/init.d/gate64 reload
	refute test -e "$SERVICE_DIR/problem"
	assert_equal "$(daemon_pid) $(dnsmasq_pid)" "$pids"
	refute test -e "$FLASH/tmp/program-started"

	# A change of the firewall reloads the daemon, and keeps its cache.
	assert_lan_gets "$PUBLIC_ADDRESS" cached.example.org
	reloads=$(router_log | grep -c 'reloaded the configuration')
	router raise-event config firewall
	eventually assert_reloads_exceed "$reloads"
	assert_matches 'entries removed: [1-9]' "$(router gate64 flush)"

	# An event on the WAN that changes nothing does not even reload it.
	reloads=$(router_log | grep -c 'reloaded the configuration')
	router raise-event interface wan
	router logger the event is over
	assert_logged 'the event is over'
	assert_equal "$(router_log | grep -c 'reloaded the configuration')" "$reloads"
}

@test "the jool watcher runs only where jool is installed" {
	given_gate64_serving
	refute pgrep --ns "$ROUTER_PID" -f gate64-jool-watch
	install /dev/null "$FLASH/usr/bin/jool"
	router /etc/init.d/gate64 reload
	eventually pgrep --ns "$ROUTER_PID" --uid 0 -f gate64-jool-watch
	eventually test -d "$FLASH/tmp/run/gate64-jool"
	assert_equal "$(stat -c '%u %a' "$FLASH/tmp/run/gate64-jool")" '0 755'
}
