# Paths and helpers that the init script and its services share.
# shellcheck shell=dash disable=SC2034 # the variables are for the scripts that source this one

GATE64_HOME=/usr/lib/gate64
SCRIPTS=$GATE64_HOME/openwrt

# Both are in RAM. The daemon owns the first, so root keeps its own files out of it.
DAEMON_DIR=/var/run/gate64
SERVICE_DIR=/var/run/gate64-service

RENDERED_CONFIG=$SERVICE_DIR/config
STATIC_HOSTS=$SERVICE_DIR/hosts
DNSMASQ_SUMMARY=$SERVICE_DIR/dnsmasq-summary
DNSMASQ_COPIES=$SERVICE_DIR/dnsmasq-copies
TAKEOVER_PLAN=$SERVICE_DIR/takeover-plan
RELOAD_VERDICT=$SERVICE_DIR/reload-verdict
PROBLEM=$SERVICE_DIR/problem
FAILURE_COUNT=$SERVICE_DIR/failures
SERVICE_LOCK=$SERVICE_DIR/lock

NEWLINE='
'

# log PRIORITY MESSAGE
log() {
	logger -t gate64 -p "daemon.$1" -- "$2"
	[ ! -t 2 ] || printf 'gate64: %s\n' "$2" >&2
}

# complain TEXT: logs each line as an error, and keeps it for LuCI to show.
complain() {
	local line

	printf '%s\n' "$1" | tee -a "$PROBLEM" | while IFS= read -r line; do
		[ -z "$line" ] || log err "$line"
	done
}

is_true() {
	case $1 in 1 | on | true | yes | enabled) return 0 ;; esac
	return 1
}

is_false() {
	case $1 in 0 | off | false | no | disabled) return 0 ;; esac
	return 1
}

# is_among WORD PATTERNS: a pattern may end in *.
is_among() {
	local pattern -

	set -f
	for pattern in $2; do
		# shellcheck disable=SC2254 # meant as a pattern
		case $1 in $pattern) return 0 ;; esac
	done
	return 1
}

# values_in FILE KEY: the rest of each line that starts with that word.
values_in() {
	sed -n "s/^$2 //p" "$1" 2>/dev/null
}

# exec_unprivileged CAPABILITIES COMMAND...
# procd grants capabilities only through ujail, which small images lack, so we bring setpriv.
exec_unprivileged() {
	local capabilities="-all${1:+,+$1}"

	shift
	# procd preloads a musl library for its log pipes, and the bundled glibc cannot load that.
	unset LD_PRELOAD
	exec "$GATE64_HOME/runtime/bin/setpriv" --reuid gate64 --regid gate64 --clear-groups \
		--bounding-set "$capabilities" --inh-caps "$capabilities" --ambient-caps "$capabilities" \
		--no-new-privs --pdeathsig KILL "$@"
}

# Unlike a plain sleep, this ends as soon as a signal arrives.
pause() {
	sleep "$1" 9>&- &
	wait $! || kill $! 2>/dev/null
}

# wait_while SECONDS COMMAND...: fails if COMMAND still succeeds after that long.
wait_while() {
	local seconds="$1"
	shift
	while "$@"; do
		[ "$seconds" -gt 0 ] || return 1
		seconds=$((seconds - 1))
		sleep 1
	done
}

# gate64-service and its daemon hold the lock for as long as either lives.
service_is_alive() {
	[ -e "$SERVICE_LOCK" ] && ! flock -n "$SERVICE_LOCK" true
}

daemon_is_listening() {
	cat /proc/net/udp /proc/net/udp6 2>/dev/null |
		awk -v uid="$(id -u gate64)" '$8 == uid { found = 1 } END { exit !found }'
}
