# shellcheck shell=bash
# How long each command takes, beside a small daemon and a large one.
# shellcheck disable=SC2154 # set by servers.bash

# command_ms SERVER WORD...: the median of three runs. DOMAIN stands for a new one each time.
command_ms() {
	local run start launcher=$gate64 words=("${@:2}")
	[[ $1 != native.* ]] || launcher=$native_launcher
	for run in 1 2 3; do
		start=$(microseconds)
		"$launcher" "${words[@]/DOMAIN/$2$run.example}" --config "$1.uci" >"$1.said" 2>&1 || [ "$2" = doctor ] ||
			cannot_run "$2 failed: $(cat "$1.said")"
		echo $((($(microseconds) - start) / 1000))
	done | sort -n | sed -n 2p
}

commands() {
	local flavour server command row servers=()
	make_list 300000 1
	for flavour in "${flavours[@]}"; do
		write_list "$flavour" list-300000-1
		start_warm "$flavour".{dns64,crowded}
		queries_for forwarded 100000 >queries
		send "$flavour.crowded" -d queries -n 1 >/dev/null
		servers+=("$flavour".{dns64,crowded})
	done
	printf '| ms for | JVM, small | large | native, small | large |\n|---|--:|--:|--:|--:|\n'
	for command in check status 'lookup www.site1.example' pause resume 'allow DOMAIN' 'deny DOMAIN' doctor flush; do
		row="| \`${command%% *}\` |"
		for server in "${servers[@]}"; do
			# shellcheck disable=SC2086 # several words
			row+=" $(command_ms "$server" $command) |"
		done
		echo "$row"
	done
	stop_servers "${servers[@]}"
}
