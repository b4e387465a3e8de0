# The ARMv7 package once 32-bit time has run out, on 19 January 2038. Each file here is written after that.
load lib/guest

END_OF_TIME=2147483648
MAIN="'option resolvfile /tmp/resolv.conf' 'option leasefile /tmp/leases' 'list addnhosts /tmp/hosts'"
MAIN+=" 'list addnhosts /tmp/hosts.d' 'option ca_file /tmp/ca.pem'"

# answers_after SCRIPT NAME ADDRESS
answers_after() {
	prints "$3" guest "$1; sleep 3; short $2 A"
}

setup_file() {
	boot armv7 128
	# Debian's date is a 32-bit program too, so the clock must run over the edge by itself.
	guest "start_upstream 127.0.0.53 53; start_upstream 127.0.0.1 5353; start_tls_upstream; start_gate64 $MAIN
		date -s @$((END_OF_TIME - 2)); sleep 4"
}

@test "32-bit programs cannot see a new file" {
	says 'Value too large' guest 'echo >new; stat new'
}

@test "it follows resolvfile" {
	answers_after "echo 'nameserver 127.0.0.53' >resolv.conf" web.example 198.51.100.80
}

@test "it follows hosts files and folders" {
	answers_after "echo '192.168.1.5 nas' >hosts" nas 192.168.1.5
	answers_after "mkdir hosts.d; echo '192.168.1.6 tv' >hosts.d/tv" tv 192.168.1.6
}

@test "it follows the lease file, and knows which leases have ended" {
	answers_after "printf '%s 02:00:00:00:00:01 %s *\n' $((END_OF_TIME + 86400)) '192.168.1.20 laptop' \
		$((END_OF_TIME - 86400)) '192.168.1.21 gone' >leases" laptop 192.168.1.20
	prints '' guest short gone A
}

@test "it follows tayga's files and the report on Jool" {
	then_status "mkdir /etc/tayga; echo 'tun-device one' >/etc/tayga/one.conf; echo 'tun-device two' >/etc/tayga.conf
		mkdir /run/gate64-jool; read -r now _ </proc/uptime; echo \"uptime \$now\" >/run/gate64-jool/report" \
		'.reason | test("device one does not exist; .*device two does not exist; Jool has no NAT64 instance")'
}

@test "it keeps the status file, with the right time, and the status command reads it" {
	then_status : ".updated > $END_OF_TIME and .updated < $((END_OF_TIME + 3600))"
	says '^mode +forwarder' guest gate64 status --config gate64.uci
}

@test "it reloads, and reads the authorities for TLS" {
	guest "cat /guest/cert.pem >ca.pem; reload_gate64 $MAIN 'list server \"tls://127.0.0.1#8853@dns.example\"'"
	prints 198.51.100.80 guest 'short first.example A >/dev/null || true; short tls.example A'
}

@test "it follows block lists" {
	guest "mkdir lists; reload_gate64 $MAIN 'config blocking blocking' 'option enabled 1' 'list file /tmp/lists'"
	guest "echo ads.example >lists/ads; eventually sh -c 'drill ads.example @127.0.0.1 | grep NXDOMAIN'"
}

@test "it follows dnsmasq's files" {
	guest "mkdir dnsmasq.d; echo conf-dir=/tmp/dnsmasq.d >dnsmasq.conf; reload_gate64 $MAIN 'option dnsmasq_conf /tmp/dnsmasq.conf'"
	answers_after 'echo address=/dev.example/192.168.1.7 >dnsmasq.d/dev' dev.example 192.168.1.7
}

@test "it starts again, and has had no complaint about a file" {
	fetch_log
	never_logged 'cannot|too large|Exception'
	guest "stop gate64; start_gate64 $MAIN"
	answers_after : nas 192.168.1.5
	prints 198.51.100.80 guest short web.example A
	fetch_log
	never_logged 'cannot|too large|Exception'
}
