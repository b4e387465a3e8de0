# shellcheck shell=bash
# The wait for an address, with upstream 40 ms away. gate64.soak.Visits plays the busy homes and their upstreams.
# A server is named PROGRAM.HOME.VARIANT.
# shellcheck disable=SC2154 # set by servers.bash
# shellcheck source=proxy/system-tests/lib/poor.bash
. "$here/../system-tests/lib/poor.bash"

declare -A servers_of

# prepare_home HOME TRAITS PROGRAM.VARIANT...: see Visits for the traits.
prepare_home() {
	local server arguments=() servers=()
	for server in "${@:3}"; do
		server=${server/./.$1.}
		servers+=("$server")
		port["$server"]=$((5401 + ${#port[@]}))
		upstream_port["$server"]=$((${port["$server"]} + 1000))
		arguments+=("$server,${port[$server]},${upstream_port[$server]}")
	done
	spawn_java "$1" Visits "$2" "${arguments[@]}"
	within 60 grep -qs '^ready' "$1.log" || cannot_run "the upstreams did not start: $(cat "$1.log")"
	for server in "${servers[@]}"; do
		start_server "$server"
	done
	servers_of[$1]=${servers[*]}
}

# report_home HOME TITLE: a row for each variant.
report_home() {
	within 120 has_ended "$1"
	[ "$(exit_status_of "$1")" = 0 ] || cannot_run "the visits failed: $(cat "$1.log")"
	# shellcheck disable=SC2086 # several words
	stop_servers ${servers_of[$1]}
	awk -v home="$1" -v title="$2" '
		function cell(figure, program, format) { return (program key) in figure ? sprintf(format, figure[program key]) : "" }
		function ratio(figure, program, base) { return (program key) in figure ? sprintf("%.2f", figure[program key] / base) : "" }
		{ mean[$1] = $2; asked[$1] = $4 }
		END {
			split("dns64 plain stale", variants)
			split("as a DNS64|as a forwarder|as a DNS64, with `stale_first` and `serve-expired`", labels, "|")
			for (v = 1; v <= 3; v++) {
				key = "." home "." variants[v]
				if (!(("unbound" key) in mean)) continue
				best = mean["unbound" key]
				if (("dnsmasq" key) in mean && mean["dnsmasq" key] < best) best = mean["dnsmasq" key]
				usual = asked["dnsmasq." home ".plain"]
				printf "| %s, %s | %s | %s | %s | %s | **%s** | **%s** | %s | %s |\n", title, labels[v], cell(mean, "gate64", "%.1f"),
					cell(mean, "native", "%.1f"), cell(mean, "unbound", "%.1f"), cell(mean, "dnsmasq", "%.1f"), ratio(mean, "gate64", best),
					ratio(mean, "native", best), ratio(asked, "gate64", usual), ratio(asked, "unbound", usual)
			}
		}' "$1.log"
}

# visit_quietly SECONDS SERVER...: new names, 20 to 100 s apart. Prints "SERVER MS" for each but the first.
visit_quietly() {
	local server gap end=$((SECONDS + $1))
	for server in "${@:2}"; do
		ask_server "$server" +time=10 first.example >/dev/null
	done
	RANDOM=37
	while gap=$((20 + (RANDOM % 10) ** 2)) && [ $((SECONDS + gap)) -lt $end ]; do
		sleep $gap
		for server in "${@:2}"; do
			ask_server "$server" -u "n$SECONDS.example" |
				awk -v server="$server" '/status: NOERROR/ { answered = 1 } /Query time/ { us = $4 } END { print server, answered ? us / 1000 : 1000 }'
		done
	done
}

# The upstream is an Unbound, which closes a connection after 30 idle seconds.
prepare_quiet_home() {
	local flavour way
	make_certificates
	cp ca.pem authorities.pem
	start_unbound - far 127.0.0.2 53 'interface: 127.0.0.2@853' 'interface: 127.0.0.2@443' "${unbound_tls[@]}" \
		'local-zone: example. redirect' 'local-data: "example. A 93.184.0.0"'
	: >poor.log
	start_poor_servers 6053,127.0.0.2,53,40 6853,127.0.0.2,853,40 6443,127.0.0.2,443,40
	for flavour in "${flavours[@]}"; do
		for way in udp,6053 tls,6853 https,6443; do
			upstream_port["$flavour.quiet.${way%,*}"]=${way#*,}
			start_server "$flavour.quiet.${way%,*}"
			quiet_servers+=("$flavour.quiet.${way%,*}")
		done
	done
}

report_quiet_home() {
	stop_servers "${quiet_servers[@]}" far poor
	printf '\n| a quiet home | over UDP, ms | TLS | HTTPS | TLS to UDP | HTTPS to UDP |\n|---|--:|--:|--:|--:|--:|\n'
	awk -v flavours="${flavours[*]}" '{ sum[$1] += $2; count[$1]++ }
		END {
			for (f = 1; f <= split(flavours, flavour); f++) {
				key = flavour[f] ".quiet."
				udp = sum[key "udp"]; tls = sum[key "tls"]; https = sum[key "https"]; n = count[key "udp"]
				printf "| %s | %.1f | %.1f | %.1f | **%.2f** | **%.2f** |\n", f == 1 ? "JVM" : "native", udp / n, tls / n, https / n, tls / udp, https / udp
			}
		}' quiet
}

# All homes play side by side. HASTE makes that so many times faster, up to 5, and SEED gives other visits.
address_wait() {
	local haste=${HASTE:-1} seed=${SEED:-37} quiet_servers=()
	local plain=("${flavours[@]/%/.plain}" {unbound,dnsmasq}.plain) dns64=("${flavours[@]/%/.dns64}" unbound.dns64)

	prepare_home busy "400,3400,$((2 * haste)),$seed,none" "${dns64[@]}" "${plain[@]}" "${flavours[@]/%/.stale}" unbound.stale
	prepare_home countdown "400,3400,$((2 * haste)),$seed,countdown" "${plain[@]}"
	prepare_home evening "2000,$((17000 / haste)),10,$seed,https" "${dns64[@]}" "${plain[@]}"
	prepare_quiet_home
	touch play
	visit_quietly $((714 / haste)) "${quiet_servers[@]}" >quiet

	echo "| home | JVM, mean ms | native | Unbound | dnsmasq | JVM to the best peer | native to it | upstream queries to dnsmasq's: gate64 | Unbound |"
	echo '|---|--:|--:|--:|--:|--:|--:|--:|--:|'
	report_home busy '400 names'
	report_home evening 'a long evening'
	report_home countdown '400 names behind a cache'
	report_quiet_home
}
