# shellcheck shell=bash
# The loads. Each result is a line "SERVER LOAD FIGURE VALUE".
# shellcheck disable=SC2154 # set by servers.bash

# Nothing is ever written to it, so a read with a time limit sleeps without starting a process.
mkfifo silence
exec {silence}<>silence

# The addresses that take turns to ask.
sources=(127.0.0.1)

# pace RATE BURST: passes lines on at even steps, so many at a time. dnsperf's own -Q spins, which disturbs
# whatever shares its core.
pace() {
	local burst wait due=$((${EPOCHREALTIME/[.,]/} + 50000))
	while mapfile -t -n "$2" burst && [ ${#burst[@]} -gt 0 ]; do
		wait=$((due - ${EPOCHREALTIME/[.,]/}))
		if [ $wait -gt 0 ]; then
			printf -v wait '%d.%06d' $((wait / 1000000)) $((wait % 1000000))
			read -r -t "$wait" -u "$silence"
		fi
		printf '%s\n' "${burst[@]}"
		due=$((due + $2 * 1000000 / $1))
	done
}

# send SERVER [OPTION]...: with EDNS, by default the queries on standard input.
send() {
	dnsperf -a "${client_address:-127.0.0.1}" -s 127.0.0.1 -p "${port[$1]}" -e -q 64 "${@:2}"
}

# User and system time of all the server's threads.
cpu_nanoseconds() {
	awk '{ sum += $1 } END { printf "%.0f", sum }' "/proc/$(pid_of "$1")"/task/*/schedstat
}

wake_ups() {
	awk '/^voluntary_ctxt_switches/ { sum += $2 } END { print sum }' "/proc/$(pid_of "$1")"/task/*/status
}

# memory_kib SERVER VmRSS|VmHWM|RssAnon
memory_kib() {
	awk -v field="$2:" '$1 == field { print $2 }' "/proc/$(pid_of "$1")/status"
}

# start_warm SERVER...: new processes that have seen the household's queries twice.
start_warm() {
	local server client_address
	queries_for cached 1800 >warm-up
	for server in "$@"; do
		start_server "$server"
		[[ $server != *.list && $server != *.groups ]] || await_list "$server"
		for client_address in "${sources[@]}"; do
			send "$server" -d warm-up -n 2 -q 8 >/dev/null
		done
		: >"$server.turns"
	done
}

# offer SERVER LOAD: one turn's share of the file "queries".
offer() {
	case $2 in
	2-*) pace 2 3 <queries | send "$1" ;;
	300-*) pace 300 1 <queries | send "$1" ;;
	8-cached) send "$1" -d queries -l 0.5 -q 8 ;;
	flood-cached) send "$1" -d queries -l 0.5 ;;
	flood-forwarded) send "$1" -d queries -l 0.5 -n 1 ;;
	esac
}

# turn SERVER LOAD: notes CPU nanoseconds, queries sent and answered, seconds, and the mean latency.
turn() {
	local before
	before=$(cpu_nanoseconds "$1")
	offer "$1" "$2" >"$1.dnsperf"
	awk -v spent=$(($(cpu_nanoseconds "$1") - before)) '
		/Queries sent/ { sent = $3 }
		/Response codes/ { for (i = 3; i < NF; i++) if ($i == "NOERROR") answered = $(i + 1) }
		/Run time/ { seconds = $4 }
		/Average Latency/ { latency = $4 }
		END { print spent, sent, answered + 0, seconds, latency }' "$1.dnsperf" >>"$1.turns"
}

# sum_up SERVER LOAD
sum_up() {
	awk -v key="$1 $2" '
		{ spent += $1; sent += $2; answered += $3; seconds += $4; waited += $3 * $5 }
		END {
			if (!answered) exit 1
			print key, "cpu", spent / 1000 / answered
			print key, "rate", answered / seconds
			print key, "latency", 1000 * waited / answered
			print key, "loss", 100 * (sent - answered) / sent
		}' "$1.turns" || cannot_run "$1 answered nothing: $(tail "$1.log")"
	echo "$1 $2 peak $(memory_kib "$1" VmHWM)"
	echo "$1 $2 anonymous $(memory_kib "$1" RssAnon)"
	echo "$1 $2 startup ${startup_ms[$1]}"
}

# take_turns LOAD SERVER...: short turns, so that a change in the machine's speed hits all alike.
take_turns() {
	local server client_address round turns=4 count=1800 order=("${@:2}")
	case $1 in
	300-cached) turns=6 count=300 ;;
	300-forwarded) turns=3 count=300 ;;
	flood-forwarded) count=30000 ;;
	esac
	for round in $(seq "$turns"); do
		client_address=${sources[round % ${#sources[@]}]}
		queries_for "${1#*-}" "$count" >queries
		for server in "${order[@]}"; do
			turn "$server" "$1"
		done
		order=("${order[@]:1}" "${order[0]}")
	done
	for server in "${@:2}"; do
		sum_up "$server" "$1"
	done
}

# measure_load LOAD SERVER...: with new processes, so that no load warms a compiler for the next.
measure_load() {
	start_warm "${@:2}"
	take_turns "$@"
	stop_servers "${@:2}"
}

# measure_quiet SECONDS SERVER...: bursts of three to all at once, out of step. Those named *.idle get none.
measure_quiet() {
	local server clients=() start
	local -A woken spent
	start_warm "${@:2}"
	queries_for cached $((2 * $1)) >queries
	for server in "${@:2}"; do
		[[ $server != *.idle ]] || continue
		turn "$server" 2-cached &
		clients+=($!)
		sleep 0.07
	done
	# The status file follows the last query, which is not yet idleness.
	sleep 5
	start=$(microseconds)
	for server in "${@:2}"; do
		woken[$server]=$(wake_ups "$server")
		spent[$server]=$(cpu_nanoseconds "$server")
	done
	sleep $(($1 - 5))
	for server in "${@:2}"; do
		[[ $server == *.idle ]] || continue
		echo $(($(wake_ups "$server") - woken[$server])) $(($(cpu_nanoseconds "$server") - spent[$server])) \
			$(($(microseconds) - start)) |
			awk -v key="$server idle" '{ print key, "wakeups", $1 / $3 * 1e6; print key, "share", $2 / $3 / 10 }'
	done
	[ ${#clients[@]} -eq 0 ] || wait "${clients[@]}"
	for server in "${@:2}"; do
		[[ $server == *.idle ]] || sum_up "$server" 2-cached
	done
	stop_servers "${@:2}"
}
