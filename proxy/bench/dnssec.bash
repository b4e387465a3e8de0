# shellcheck shell=bash
# What validation costs, in a household whose names are all signed.
# shellcheck disable=SC2154,SC2034 # shared with the sandbox and with servers.bash
# shellcheck source=proxy/system-tests/lib/signed.bash
. "$here/../system-tests/lib/signed.bash"

NEW_ZONES=20

serve_signed_household() {
	local zone

	for zone in $(seq -f 'zone%.0f.example' $NEW_ZONES); do
		signed_zone "$zone" ECDSAP256SHA256 <<<'www A 93.184.216.34'
	done
	signed_zone example ECDSAP256SHA256 < <(household_zone)
	signed_zone root RSASHA256 <<<'ipv4only.arpa. A 192.0.0.170'
	serve_tree 5310
}

# All UDP messages in the sandbox. A query and its reply are two.
datagrams() {
	awk '$1 == "Udp:" && $2 ~ /^[0-9]/ { print $2 }' /proc/net/snmp
}

# further_queries SERVER: for each new zone, beside the client's query and the same upstream.
further_queries() {
	local before
	before=$(datagrams)
	seq -f 'www.zone%.0f.example A' $NEW_ZONES | send "$1" -q 1 | grep -q "NOERROR $NEW_ZONES " || cannot_run "$1 fails in a new zone"
	echo "$1 zones queries $(awk "BEGIN { print ($(datagrams) - $before) / 2 / $NEW_ZONES - 2 }")"
}

dnssec() {
	local run server servers=("${flavours[@]/%/.unchecked}" "${flavours[@]/%/.dnssec}" unbound.{unchecked,dnssec})

	serve_signed_household
	for server in "${servers[@]}"; do
		upstream_port["$server"]=5310
	done
	for run in $(seq "${RUNS:-3}"); do
		echo "run $run of ${RUNS:-3}: dnssec" >&2
		start_warm "${servers[@]}"
		take_turns 300-cached "${servers[@]}"
		for server in "${servers[@]}"; do
			: >"$server.turns"
			further_queries "$server"
		done
		take_turns 300-forwarded "${servers[@]}"
		stop_servers "${servers[@]}"
	done >results
	stop tree
	report dnssec
}
