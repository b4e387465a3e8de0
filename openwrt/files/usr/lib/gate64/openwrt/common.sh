# Paths and helpers that the init script and the service share.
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
# What the service is to do, as it follows from the settings: a word and its value on each line.
PLAN=$SERVICE_DIR/plan
# For the daemon. ServiceReport.java describes the format.
REPORT=$SERVICE_DIR/report
PROBLEM=$SERVICE_DIR/problem
SERVICE_LOCK=$SERVICE_DIR/lock
# There while the owner stops gate64, as opposed to a restart, an upgrade or a shutdown.
STOPPING=$SERVICE_DIR/stopping
# Two pipes: one wakes the service, and the other tells the init script how a start or reload went.
EVENTS=$SERVICE_DIR/events
VERDICT=$SERVICE_DIR/verdict

NEWLINE='
'

load() {
	local name
	# shellcheck source=/dev/null
	for name; do . "$SCRIPTS/$name.sh"; done
}

# An image builder runs the init script outside a router.
[ -n "$IPKG_INSTROOT" ] || load own-config last-good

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

planned() {
	values_in "$PLAN" "$1"
}

# is_served DEVICE [NETWORK]
is_served() {
	local served

	served=$(planned served)
	{ is_among "$1" "$served" || is_among "${2:-$1}" "$served"; } && ! is_among "$1" "$(planned excepted)"
}

# install_file FILE MODE: puts FILE.new in its place. Fails if nothing has changed.
install_file() {
	cmp -s "$1.new" "$1" && rm "$1.new" && return 1
	chgrp gate64 "$1.new" 2>/dev/null
	chmod "$2" "$1.new" && mv "$1.new" "$1"
}

# exec_unprivileged GROUP CAPABILITIES COMMAND...
# procd grants capabilities only through ujail, which small images lack, so we bring setpriv.
exec_unprivileged() {
	local group="$1" capabilities="-all${2:+,+$2}"

	shift 2
	exec "$GATE64_HOME/runtime/bin/setpriv" --reuid gate64 --regid "$group" --groups gate64 \
		--bounding-set "$capabilities" --inh-caps "$capabilities" --ambient-caps "$capabilities" \
		--no-new-privs --pdeathsig KILL "$@" 8>&-
}

# Prints the errors if it fails.
check_rendered_config() {
	local errors

	errors=$( (exec_unprivileged gate64 '' /usr/sbin/gate64 check --config "$RENDERED_CONFIG") 2>&1 >/dev/null) && return
	printf '%s\n' "$errors" | grep -v ': warning: ' | grep . || echo 'gate64 check has ended without a word'
	return 1
}

# wait_while SECONDS COMMAND...: fails if COMMAND still succeeds after that long.
wait_while() {
	local seconds="$1"
	shift
	while "$@"; do
		[ $((seconds -= 1)) -ge 0 ] || return 1
		sleep 1
	done
}

# gate64-service and its daemon hold the lock for as long as either lives.
service_is_alive() {
	[ -e "$SERVICE_LOCK" ] && ! flock -n "$SERVICE_LOCK" true
}

# Opened for reading too, a pipe takes the line even if nobody listens.
tell_service() {
	[ ! -p "$EVENTS" ] || printf '%s\n' "$*" 1<>"$EVENTS"
}

# For what takes long, or runs another init script, which would mistake the lock for its own.
release_procd_lock() {
	# shellcheck disable=SC3023 # ash allows it
	exec 1000>&-
}
