# shellcheck shell=bash
# The loads. Each result is a line "SERVER LOAD FIGURE VALUE".
# shellcheck disable=SC2154 # set by the sandbox

load_seconds=${LOAD_SECONDS:-5}

# queries_for LOAD [COUNT]: for the distinct loads, names that no earlier call gave.
queries_for() {
	local fresh=${EPOCHREALTIME/[.,]/}
	case $1 in
	cached) seq -f 'n%.0f.bench.example A' 1000 ;;
	cached64) seq -f 'n%.0f.bench.example AAAA' 1000 ;;
	forwarded) seq -f "n%.0f-${fresh:6:8}.bench.example A" "${2:-100000}" ;;
	dns64) seq -f "n%.0f-${fresh:6:8}.bench.example AAAA" "${2:-100000}" ;;
	esac
}

# User and system time of all the server's threads.
cpu_nanoseconds() {
	cat "/proc/${pid[$1]}"/task/*/schedstat | awk '{ sum += $1 } END { printf "%.0f", sum }'
}

# send SERVER [OPTION]...: the queries on standard input.
send() {
	dnsperf -s 127.0.0.1 -p "${port[$1]}" -q 64 "${@:2}"
}

# drive SERVER LOAD SECONDS [OPTION]...
drive() {
	local once=()
	[[ $2 = cached* ]] || once=(-n 1)
	queries_for "$2" >queries
	send "$1" -d queries -l "$3" "${once[@]}" "${@:4}"
}

# turn SERVER LOAD: prints the CPU nanoseconds, queries sent and queries answered.
turn() {
	local before
	before=$(cpu_nanoseconds "$1")
	drive "$1" "$2" 0.5 >dnsperf.out
	awk -v spent=$(($(cpu_nanoseconds "$1") - before)) '
		/Queries sent/ { sent = $3 }
		/Response codes/ { for (i = 3; i < NF; i++) if ($i == "NOERROR") answered = $(i + 1) }
		END { print spent, sent, answered }' dnsperf.out
}

# A pass of its own, because printing each query slows dnsperf.
latency() {
	drive "$1" "$2" 1 -v >latencies
	awk '$1 == ">" && $2 == "NOERROR" { print $NF * 1000 }' latencies | sort -g |
		awk -v key="$1 $2" '{ ms[NR] = $1 } END { print key, "p50", ms[int(NR / 2)]; print key, "p99", ms[int(NR * 0.99)] }'
}

# load LOAD SERVER...: they take short turns, so that a change in the machine's speed hits all alike.
load() {
	local server
	for server in "${@:2}"; do
		drive "$server" "$1" 2 >/dev/null
		: >"$server.turns"
	done
	for _ in $(seq $((2 * load_seconds))); do
		for server in "${@:2}"; do
			turn "$server" "$1" >>"$server.turns"
		done
	done
	for server in "${@:2}"; do
		awk -v key="$server $1" -v seconds="$load_seconds" '
			{ spent += $1; sent += $2; answered += $3 }
			END {
				print key, "cpu", spent / 1000 / answered
				print key, "rate", answered / seconds
				print key, "loss", 100 * (sent - answered) / sent
			}' "$server.turns"
		latency "$server" "$1"
	done
}

# all_loads SERVER...
all_loads() {
	local server dns64=()
	for server in "$@"; do
		[ "$server" != dnsmasq ] || continue
		[ "$(short @127.0.0.1 -p "${port[$server]}" proof.bench.example AAAA)" = 64:ff9b::5db8:d822 ] ||
			cannot_run "$server does not synthesize"
		dns64+=("$server")
	done
	load cached "$@"
	load forwarded "$@"
	load cached64 "${dns64[@]}"
	load dns64 "${dns64[@]}"
}

memory() {
	awk -v server="$1" '
		$1 == "VmHWM:" { print server, "memory peak", $2 }
		$1 == "RssAnon:" { print server, "memory anonymous", $2 }' "/proc/${pid[$1]}/status"
}

idle_share() {
	local before
	before=$(cpu_nanoseconds "$1")
	sleep 60
	awk -v spent=$(($(cpu_nanoseconds "$1") - before)) 'BEGIN { printf "%.2f", spent / 60e9 * 100 }'
}
