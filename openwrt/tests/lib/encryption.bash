# A TLS server at the provider, beside a resolver in clear text that notes every name it gets.
# shellcheck shell=bash disable=SC2034 # the tests read the addresses

TLS_SERVER='tls://203.0.113.1@dns.example'
# The two answer every name under example.com, each with an address of its own.
ENCRYPTED_ANSWER=93.184.216.53
CLEAR_ANSWER=93.184.216.80

start_both_resolvers() {
	local pid

	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=dns.example \
		-addext subjectAltName=DNS:dns.example -keyout "$SCRATCH/tls.key" -out "$SCRATCH/tls.pem" 2>/dev/null
	install -D -m 644 "$SCRATCH/tls.pem" "$FLASH/etc/ssl/certs/ca-certificates.crt"
	printf '%s\n' server: 'interface: 203.0.113.1@853' 'access-control: 0.0.0.0/0 allow' "tls-service-key: $SCRATCH/tls.key" \
		"tls-service-pem: $SCRATCH/tls.pem" 'username: ""' 'chroot: ""' 'pidfile: ""' 'module-config: iterator' \
		'local-zone: . static' 'local-zone: example.com redirect' "local-data: 'example.com A $ENCRYPTED_ANSWER'" \
		"local-data: 'www.example.org A $PUBLIC_ADDRESS'" >"$SCRATCH/unbound.conf"
	on provider unbound -c "$SCRATCH/unbound.conf" 3>&-

	pid=$(on provider ss -Hlnup 'sport = :53' | grep -oP 'pid=\K\d+' | sort -u)
	kill "$pid"
	eventually refute kill -0 "$pid"
	start_dnsmasq provider --user=root --log-queries --log-facility="$SCRATCH/clear-text" \
		--host-record="www.example.org,$PUBLIC_ADDRESS" --address="/example.com/$CLEAR_ANSWER"
}

# given_encryption [LINE_OF_DHCP...]: gate64 is installed, and yet to be switched on.
given_encryption() {
	given_gate64_installed "$@"
	start_both_resolvers
	configure_gate64 "list server '$TLS_SERVER'"
}

# Those under example.com. The tests' other names may have left before gate64 was on.
names_in_clear_text() {
	grep -c 'query.*example\.com' "$SCRATCH/clear-text" || true
}

# Asks 50 new names a second from the LAN, each once, until stop_stream.
start_stream() {
	seq -f "n%.0f-$RANDOM.${1:-example.com} A" 20000 >"$SCRATCH/names"
	nsenter --target "${HOST_PID[lan]}" --net dnsperf -s 192.168.1.1 -d "$SCRATCH/names" -Q 50 -q 1000 -t 5 -v >"$SCRATCH/stream" 3>&- &
	STREAM=$!
	sleep 0.5
}

# Sets UNANSWERED to the number of queries that have timed out or failed.
stop_stream() {
	sleep "${1:-0.5}"
	kill -INT "$STREAM"
	wait "$STREAM"
	assert_matches '^> NOERROR' "$(cat "$SCRATCH/stream")"
	UNANSWERED=$(grep -E '^> ' "$SCRATCH/stream" | grep -cvE '^> (NOERROR|I) ' || true)
}

assert_is_encrypted() {
	assert_lan_gets $ENCRYPTED_ANSWER "n$RANDOM.example.com"
}

assert_is_open() {
	eventually assert_lan_gets $CLEAR_ANSWER "n$RANDOM.example.com"
}

assert_nothing_is_forwarded() {
	eventually assert_lan_gets 192.168.1.9 nas.lan
	refute is_gate64 lan 192.168.1.1
	assert_lacks '^93' "$(ask lan 192.168.1.1 +time=1 closed.example.com)"
}

# Until mend_daemon, no daemon starts.
kill_daemon_for_good() {
	mv "$FLASH/usr/sbin/gate64"{,.away}
	kill -KILL "$(daemon_pid)"
}

mend_daemon() {
	mv "$FLASH/usr/sbin/gate64"{.away,}
}
