# shellcheck shell=bash
# What a block list costs in memory and time.
# shellcheck disable=SC2154 # set by servers.bash

# write_list PROGRAM FILE: puts the file's names in place at once, in the program's cheapest format.
write_list() {
	case $1 in
	gate64 | native) cat "$2" ;;
	dnsmasq) sed 's,.*,local=/&/,' "$2" ;;
	unbound) sed 's,.*,local-zone: "&" always_nxdomain,' "$2" ;;
	esac >names.new
	mv names.new "$1.names"
	# NSD denies every unknown name, so the proof of a list is one that NSD would answer.
	listed_name=$(tail -n 1 "$2")
}

# make_list COUNT SEED
make_list() {
	[ -f "list-$1-$2" ] || { random_names $(($1 - 1)) "$2" && echo "listed$2.site0.example"; } >"list-$1-$2"
}

await_list() {
	await_reply "$1" "$listed_name" NXDOMAIN
}

# Neither peer notices a changed file, and dnsmasq reads such a list only when it starts.
announce_list() {
	case $1 in
	dnsmasq.*) stop "$1" KILL && launch_dnsmasq "$1" ;;
	unbound.*) kill -HUP "$(pid_of "$1")" ;;
	esac
}

# list_cost PROGRAM COUNT: a row of the table. The update comes during 300 queries a second.
list_cost() {
	local server=$1.list bare added start took pacer client
	make_list "$2" 1
	make_list "$2" 2
	queries_for cached 36000 >queries

	start_warm "$1.bare"
	bare=$(memory_kib "$1.bare" VmRSS)
	stop_servers "$1.bare"

	write_list "$1" "list-$2-1"
	start_warm "$server"
	added=$(($(memory_kib "$server" VmRSS) - bare))

	mkfifo paced
	pace 300 1 <queries >paced &
	pacer=$!
	send "$server" -W -q 5000 <paced >meanwhile &
	client=$!
	write_list "$1" "list-$2-2"
	start=$(microseconds)
	announce_list "$server"
	await_list "$server"
	took=$(($(microseconds) - start))
	kill "$pacer"
	wait "$client"
	rm paced

	awk -v program="${1/gate64/JVM}" -v count="$2" -v added="$added" -v peak=$(($(memory_kib "$server" VmHWM) - bare)) -v took="$took" '
		/Queries lost/ { lost = $3 }
		/Average Latency/ { longest = $NF * 1000 }
		END {
			printf "| %s | %d | %.0f | %.1f | %.1f | %.1f | %d | %.0f |\n",
				program, count, added * 1024 / count, added / 1024, peak / 1024, took / 1e6, lost, longest
		}' meanwhile
	stop_servers "$server"
}

# drop_in_cost PROGRAM: a row of the table. The list stands in dnsmasq's folder of drop-ins.
drop_in_cost() {
	local server=$1.follows before start took
	make_list 1000000 1
	write_list dnsmasq list-1000000-1
	mkdir -p "$ram/dnsmasq.d"
	mv dnsmasq.names "$ram/dnsmasq.d/list"
	printf '%s\n' no-hosts "conf-dir=$ram/dnsmasq.d" >"$ram/dnsmasq.conf"
	start_server "$server"
	await_list "$server"
	sleep 5

	before=$(cpu_nanoseconds "$server")
	start=$(microseconds)
	echo local=/new.site0.example/ >"$ram/dnsmasq.d/new"
	until [[ $(ask_server "$server" new.site0.example) == *NXDOMAIN* ]]; do sleep 0.05; done
	took=$(($(microseconds) - start))
	sleep 5
	printf '| %s | %d | %d | %d |\n' "${1/gate64/JVM}" "${startup_ms[$server]}" $((took / 1000)) \
		$((($(cpu_nanoseconds "$server") - before) / 1000000))
	stop_servers "$server"
	rm -r "$ram/dnsmasq.d"
}
