# dig through gate64 to Unbound: as an upstream DNS64, plain, and over TLS.
load lib/checks

setup_file() {
	start_nsd - < <(
		echo 'v4.example. A 93.184.216.34'
		echo 'both.example. A 93.184.216.35'
		echo 'both.example. AAAA 2606:2800::1'
		echo 'old.example. DNAME example.'
		echo '34.216.184.93.in-addr.arpa. PTR v4.example.'
		for i in $(seq 100); do echo "big.example. A 93.184.1.$i"; done
	)
	make_certificates
	start_unbound - plain 127.0.0.1 5301 'interface: 127.0.0.1@853' "${unbound_tls[@]}"
	start_unbound - dns64 ::1 5364 'module-config: "dns64 iterator"' 'dns64-prefix: 2001:db8:64::/96'

	start_gate64 "list server '::1#5364'"
}

@test "it runs on native epoll" {
	logged 'epoll transport'
}

@test "an upstream DNS64's answer passes through" {
	prints 2001:db8:64::5db8:d822 short v4.example AAAA
}

@test "an upstream DNS64's ipv4only.arpa passes through" {
	prints '2001:db8:64::c000:aa 2001:db8:64::c000:ab' short ipv4only.arpa AAAA
}

@test "discover finds the prefix through gate64" {
	prints 2001:db8:64::/96 "$gate64" discover --server 127.0.0.1
}

@test "a private reverse name is answered locally" {
	says 'nobody.invalid' ask -x 192.168.1.1
}

@test "it synthesizes over a plain upstream, also over TCP and IPv6" {
	reload_gate64 "list server '127.0.0.1#5301'" 'config dns64' "option mode 'on'"
	prints 64:ff9b::5db8:d822 short v4.example AAAA
	prints 64:ff9b::5db8:d822 short @::1 +tcp v4.example AAAA
}

@test "a real AAAA record is left alone" {
	prints 2606:2800::1 short both.example AAAA
}

@test "a DNAME chain comes once and whole" {
	prints 'example. v4.example. 64:ff9b::5db8:d822' short v4.old.example AAAA
}

@test "a large answer goes over TCP on both sides" {
	says 'ANSWER: 100,' ask big.example AAAA
}

@test "the reverse name works" {
	prints v4.example. short -x 64:ff9b::5db8:d822
}

@test "NXDOMAIN passes through" {
	says 'NXDOMAIN' ask none.example AAAA
}

@test "it forwards over TLS, on one connection" {
	echo 'nameserver 127.0.0.1#5301' >resolv.auto
	reload_gate64 "list server 'tls://127.0.0.1@dns.example'" "option ca_file '$work/ca.pem'"
	within 20 prints 93.184.216.35 short both.example A
	prints 93.184.216.34 short v4.example A
	prints 1 bash -c "ss -Htn state established dport = :853 | wc -l"
}

@test "TLS works again after the server restarts" {
	stop plain
	start_unbound - plain 127.0.0.1 5301 'interface: 127.0.0.1@853' "${unbound_tls[@]}"
	prints v4.example. short -x 93.184.216.34
}

@test "a wrong name fails, with no fall-back" {
	reload_gate64 "list server 'tls://127.0.0.1@other.example'" "option ca_file '$work/ca.pem'"
	says 'EDE.*not valid for other.example' ask v4.example A
}

@test "an authority with the right name and another key fails" {
	openssl req -x509 -newkey rsa:2048 -nodes -subj '/CN=Test CA' -keyout /dev/null -out impostor.pem 2>/dev/null
	reload_gate64 "list server 'tls://127.0.0.1@dns.example'" "option ca_file '$work/impostor.pem'"
	says 'EDE.*(chain is invalid|not trusted)' ask v4.example A
}
