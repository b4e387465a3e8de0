# shellcheck shell=bash
# The wait for an address, with upstream 40 ms away. gate64.soak.Visits plays the home and the upstreams.
# shellcheck disable=SC2154 # set by servers.bash
# shellcheck source=proxy/system-tests/lib/poor.bash
. "$here/../system-tests/lib/poor.bash"

address_wait() {
	local server arguments=() servers=("${flavours[@]/%/.fresh}" unbound.fresh "${flavours[@]/%/.stale}" unbound.stale)
	for server in "${servers[@]}"; do
		port["$server"]=$((5401 + ${#port[@]}))
		upstream_port["$server"]=$((${port["$server"]} + 1000))
		arguments+=("$server,${port[$server]},${upstream_port[$server]}")
	done
	spawn_java visits Visits "${arguments[@]}"
	within 60 grep -qs '^ready' visits.log || cannot_run "the upstreams did not start: $(cat visits.log)"
	for server in "${servers[@]}"; do
		start_server "$server"
	done
	touch play
	within 200 has_ended visits
	[ "$(exit_status_of visits)" = 0 ] || cannot_run "the visits failed: $(cat visits.log)"
	stop_servers "${servers[@]}"

	echo "| as a DNS64 | mean wait, ms | to Unbound's | 95th percentile, in round trips | upstream queries a visit |"
	echo '|---|--:|--:|--:|--:|'
	awk -v order="${servers[*]}" '{ mean[$1] = $2; high[$1] = $3; asked[$1] = $4 }
		END {
			title["gate64"] = "JVM"; title["native"] = "native"; title["unbound"] = "Unbound"
			count = split(order, servers)
			for (i = 1; i <= count; i++) {
				server = servers[i]
				split(server, part, ".")
				option = part[2] == "fresh" ? "" : part[1] == "unbound" ? " with `serve-expired`" : " with `stale_first`"
				printf "| %s%s | %.1f | **%.2f** | %.1f | %.2f |\n", title[part[1]], option, mean[server],
					mean[server] / mean["unbound." part[2]], high[server] / 40, asked[server]
			}
		}' visits.log
}
