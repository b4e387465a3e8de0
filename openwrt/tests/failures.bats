# Whatever goes wrong, the household keeps its DNS.

load lib/router

# replace_daemon SHELL_COMMAND: `gate64 run` does that instead; the other commands still work.
replace_daemon() {
	rm "$FLASH/usr/sbin/gate64"
	# shellcheck disable=SC2016 # for the script
	printf '#!/bin/sh\n[ "$1" != run ] || { %s; }\nexec /usr/lib/gate64/bin/gate64 "$@"\n' "$1" >"$FLASH/usr/sbin/gate64"
	chmod +x "$FLASH/usr/sbin/gate64"
}

@test "a bad value is refused with its line" {
	given_gate64_installed
	refute enable_gate64 "option cachesize 'lots'"
	assert_logged "daemon.err gate64.*/etc/config/gate64:$(wc -l <"$FLASH/etc/config/gate64"): "
	assert_matches "^/etc/config/gate64:.*lots" "$(cat "$SERVICE_DIR/problem")"
	assert_dnsmasq_is_as_before
}

@test "a file with bad syntax starts nothing until it is mended" {
	given_gate64_installed
	set_enabled
	configure_gate64 "option domain 'unclosed"
	refute router /etc/init.d/gate64 reload
	assert_dnsmasq_is_as_before
	assert_logged 'daemon.err gate64.*Parse error'

	sed -i '$d' "$FLASH/etc/config/gate64"
	router raise-event config gate64
	eventually assert_dns_served_by "$DAEMON"
}

@test "a broken runtime never disturbs dnsmasq" {
	local pid

	given_gate64_installed
	pid=$(dnsmasq_pid)
	truncate -s 1000 "$FLASH/usr/lib/gate64/runtime/lib/libjava.so"
	refute enable_gate64
	assert_logged 'daemon.err gate64.*DNS stays with dnsmasq'
	assert_dnsmasq_is_as_before
	assert_equal "$(dnsmasq_pid)" "$pid"
}

@test "a daemon that exits at once is retried ever more rarely" {
	given_gate64_installed
	replace_daemon 'echo a remark >&2; echo gate64: out of memory >&2; exit 1'
	refute enable_gate64
	assert_logged 'trying again in 20 s'
	refute router /etc/init.d/gate64 reload
	assert_logged 'trying again in 40 s'
	assert_logged 'daemon.warn gate64.*a remark'
	assert_logged 'daemon.err gate64.*out of memory'
	assert_dnsmasq_is_as_before

	ln -sf ../lib/gate64/bin/gate64 "$FLASH/usr/sbin/gate64"
	router /etc/init.d/gate64 reload
	eventually assert_dns_served_by "$DAEMON"
}

@test "what changes during a slow start is not missed" {
	local waits

	given_gate64_installed
	waits=$FLASH/tmp/run/gate64/waits
	replace_daemon 'sleep 5; touch /var/run/gate64/waits; while [ -e /var/run/gate64/waits ]; do sleep 0.2; done'
	enable_gate64 3>&- &
	eventually test -e "$waits"
	# Closed to the daemon, so that the service has to copy it.
	(umask 077 && echo address=/late.example/192.168.1.7 >"$DROP_INS/late")
	rm "$waits"
	wait $!
	eventually assert_lan_gets 192.168.1.7 late.example
}

@test "a daemon that hangs at start is ended" {
	given_gate64_installed
	replace_daemon 'trap "" TERM; exec sleep 1000'
	sed -i 's/^START_SECONDS=.*/START_SECONDS=3/' "$FLASH/usr/lib/gate64/openwrt/daemon-process.sh"
	refute enable_gate64
	assert_logged 'daemon.err gate64.*not answering'
	assert_dnsmasq_is_as_before
}

@test "dnsmasq answers for a killed daemon or service, until that comes back" {
	local pid victim

	given_gate64_serving
	for victim in pid ppid; do
		pid=$(daemon_pid)
		# So that nothing starts a new daemon while we look.
		mv "$FLASH/usr/sbin/gate64"{,.away}
		kill -KILL "$(ps -o $victim= -p "$pid" | xargs)"
		eventually refute kill -0 "$pid"
		eventually assert_dns_served_by dnsmasq
		mv "$FLASH/usr/sbin/gate64"{.away,}
		eventually assert_dns_served_by "$DAEMON"
	done
}

@test "stopping a killed service hands dns back" {
	given_gate64_serving
	kill -KILL "$(ps -o ppid= -p "$(daemon_pid)" | xargs)"
	router /etc/init.d/gate64 stop
	assert_dnsmasq_is_as_before
}
