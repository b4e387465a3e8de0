# Starts, reloads, replaces and stops the daemon, for gate64-service.
# shellcheck shell=dash disable=SC2034,SC2154 # gate64-service shares these variables

# A start waits for the block lists, which may have millions of lines.
START_SECONDS=180
STOP_SECONDS=8
STEADY_SECONDS=60
LONGEST_PAUSE_SECONDS=600
LONGEST_PAUSE_IF_CLOSED_SECONDS=4
STDERR_PIPE=$SERVICE_DIR/stderr

# `answering` holds since when the daemon does.
daemon='' answering='' reloading='' takeover='' run=0 failures=0 started_at=0 outdated=''
# The daemon that goes on serving until the new one answers.
predecessor='' predecessor_port=''

# relay_stderr PORT
# procd would log all of standard error as errors. Its end is the first sign that the daemon is gone,
# and this process sees it even if the service was killed too.
relay_stderr() {
	local line last=

	while IFS= read -r line; do
		log warning "$line"
		last=$line
	done
	! is_steered_to "$1" || stop_steering
	tell_service ended "$run" "$last"
}

start_daemon() {
	local errors port

	cancel retry
	renew_problem
	started_at=$now run=$((run + 1)) outdated='' takeover=$(planned takeover) port=$(planned 'takeover steer')
	# Only steering lets two daemons run side by side.
	[ -n "$port" ] || stop_predecessor
	rm -f "$STDERR_PIPE"
	mkdir -p "$DAEMON_DIR" && chown gate64:gate64 "$DAEMON_DIR" && mkfifo -m 600 "$STDERR_PIPE"
	if is_among move "$takeover"; then
		# Moving interrupts DNS, so a broken runtime must show before.
		if ! errors=$(check_rendered_config && take_port_53 "$(wanted_closure)"); then
			fail "$errors"
			return
		fi
	elif [ -s "$HIDDEN_PORT" ]; then
		arrange_dnsmasq
	fi
	relay_stderr "$port" <"$STDERR_PIPE" &
	GATE64_SERVICE=$SERVICE_DIR GATE64_STEERED_PORT=$port GATE64_PREDECESSOR=$predecessor \
		exec_unprivileged gate64 net_bind_service /usr/sbin/gate64 run --config "$RENDERED_CONFIG" 2>"$STDERR_PIPE" &
	daemon=$!
	after $START_SECONDS give_up
}

reload_daemon() {
	renew_problem
	outdated='' reloading=1
	# SIGHUP would empty the cache, for every change of the firewall too.
	kill -USR1 "$daemon"
	after $START_SECONDS give_up
}

give_up() {
	fail "the daemon was not answering after $START_SECONDS s"
}

# end_process PID: OpenWrt's sleep counts only whole seconds, so a child is waited for instead.
end_process() {
	kill "$1" 2>/dev/null || return 0
	{ sleep $STOP_SECONDS && kill -KILL "$1"; } </dev/null >/dev/null 2>&1 8>&- 9>&- &
	wait "$1" 2>/dev/null
	wait_while $((STOP_SECONDS + 1)) kill -0 "$1" 2>/dev/null
	kill $! 2>/dev/null
}

stop_predecessor() {
	[ -n "$predecessor" ] || return 0
	stop_steering
	end_process "$predecessor"
	predecessor='' predecessor_port=''
	remove_steering
}

# The daemon still answers the queries that it has, so their replies need the rest of the table.
stop_daemon() {
	cancel give_up
	stop_steering
	[ -z "$daemon" ] || end_process "$daemon"
	stop_predecessor
	daemon='' answering='' reloading='' trial='' deferred=''
	remove_steering
}

# fail REASON
fail() {
	local seconds outcome='DNS stays with dnsmasq'

	stop_daemon
	arrange_dnsmasq
	want_prefix ''
	[ $((now - started_at)) -lt $STEADY_SECONDS ] || failures=0
	seconds=$((failures == 0 ? 2 : failures > 5 ? LONGEST_PAUSE_SECONDS : 10 << failures))
	if [ -n "$(wanted_closure)" ]; then
		outcome="the fallback is closed, so only the LAN's names resolve"
		seconds=$((failures == 0 ? 1 : LONGEST_PAUSE_IF_CLOSED_SECONDS))
	fi
	failures=$((failures + 1))
	complain "$1$NEWLINE$outcome; trying again in $seconds s"
	give_verdict refused
	after $seconds retry
}

retry() {
	follow reload
}

# on_ended LAST_WORDS: those of a daemon that has refused its file say it all.
on_ended() {
	case $1 in
	" /etc/config/gate64:"*": warning: "*) fail 'the daemon has ended unasked' ;;
	" /etc/config/gate64:"*) fail "${1# }" ;;
	*) fail "the daemon has ended unasked$NEWLINE$1" ;;
	esac
}

# Runs the service's script anew, since an upgrade may have replaced it. A steered daemon serves on meanwhile.
restart_service() {
	kill "$downloader" 2>/dev/null
	if [ -n "$answering" ] && is_among steer "$takeover"; then
		predecessor=$daemon predecessor_port=$(planned 'takeover steer')
	else
		stop_daemon
	fi
	# A later release reads this too.
	exec "$SCRIPTS/gate64-service" resume "$run" "$predecessor" "$predecessor_port" "$dnsmasq_needs"
}
