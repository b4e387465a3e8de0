# shellcheck shell=bash
# How many round trips a forwarded query takes, with Unbound behind a relay that delays, and what TLS adds to a start.
# shellcheck disable=SC2154,SC2034 # shared with the sandbox and with servers.bash

ROUND_TRIP_MS=200

# trips_to SERVER: the median of nine names, after one that may have had to connect.
trips_to() {
	local name

	start_gate64 "list server '$1'" "option ca_file '$work/ca.pem'"
	dig +time=10 first.example >/dev/null
	for name in n{1..9}.example; do
		dig +tries=1 "$name" | awk '/status: NOERROR/ { answered = 1 } answered && /Query time/ { print $4 }'
	done | sort -n | awk -v trip=$ROUND_TRIP_MS 'NR == 5 { median = $1 } END { if (NR == 9) printf "%.1f", median / trip; else printf "failed" }'
	stop gate64
}

# start_cpu_ms SERVER: the median of three starts, each up to its first answer.
start_cpu_ms() {
	for _ in 1 2 3; do
		start_gate64 "list server '$1'" "option ca_file '$work/ca.pem'"
		dig +time=10 first.example | grep -q 'status: NOERROR' || cannot_run "no answer through $1"
		echo $(($(cpu_nanoseconds gate64) / 1000000))
		stop gate64
	done | sort -n | sed -n 2p
}

trips() {
	local flavour

	make_certificates
	start_unbound - far 127.0.0.2 53 'interface: 127.0.0.2@853' 'interface: 127.0.0.2@443' "${unbound_tls[@]}" \
		'local-zone: example. redirect' 'local-data: "example. A 93.184.216.34"'
	: >poor.log
	start_poor_servers 6053,127.0.0.2,53,$ROUND_TRIP_MS 6853,127.0.0.2,853,$ROUND_TRIP_MS 6443,127.0.0.2,443,$ROUND_TRIP_MS
	printf '| round trips for a forwarded query, once connected | UDP | TLS | HTTPS | CPU ms for the first TLS handshake |\n|---|--:|--:|--:|--:|\n'
	for flavour in "${flavours[@]}"; do
		[ "$flavour" != native ] || local gate64=$native_launcher
		echo "| ${flavour/gate64/JVM} | $(trips_to 127.0.0.1#6053) | $(trips_to tls://127.0.0.1#6853@dns.example) |" \
			"$(trips_to 'https://dns.example:6443/dns-query#127.0.0.1') |" \
			"$(($(start_cpu_ms tls://127.0.0.2@dns.example) - $(start_cpu_ms 127.0.0.2))) |"
	done
	stop far
	stop poor
}
