# Faults of a real tayga's way that only probes show.
# Mostly waits.
load lib/checks
load lib/gateway

tls=("list interface 'lan'" "list server 'tls://198.51.100.1@dns.example'" "option ca_file '$work/ca.pem'")

setup_file() {
	build_gateway
	count_at_provider 'udp dport 53'
	start_gate64 "${home[@]}"
}

@test "an idle home sends no probe, and one in use does" {
	sleep 5
	prints 0 counted
	status_has '.reason | test("not checked")'
	on client dig localhost >/dev/null
	within 5 prints 1 counted
	is_verified
}

@test "a pool that is not masqueraded ends synthesis within 45 s of use, and a reload does not hide that" {
	nft flush ruleset
	is_suspended 45 'answers directly, but not through.*masquerade 192.168.255.0/24'
	reload_gate64 "${home[@]}"
	client_gets ''
}

@test "nor does a restart of tayga" {
	stop tayga
	within 5 status_has '.reason | test("not attached")'
	start_tayga - "$PREFIX"
	within 5 status_has '.reason | test("answers directly")'
	prints 1 grep -c '^DNS64 with' gate64.log
}

@test "the doctor names the rules for both directions, and with them synthesis returns by itself" {
	exits 1 '^FAILED +translation .* -> masquerade 192.168.255.0/24 .*from nat64 to the WAN and the replies back, and from the LAN to nat64' doctor
	set_firewall
	is_verified
	client_fetches_page
}

@test "a firewall between the device and the WAN is found without clear text, where upstream speaks TLS" {
	set_firewall 'iifname nat64 oifname wan reject'
	count_at_provider 'th dport 53'
	reload_gate64 "${tls[@]}"
	is_suspended 45 'let the firewall forward from nat64'
	prints 0 counted
}

@test "in mode 'on' it warns, and goes on" {
	reload_gate64 "${tls[@]}" 'config dns64' "option mode 'on'" "list prefix '$PREFIX'"
	within 45 in_use '.warnings | any(test("goes on in mode .on., but tayga on device nat64 does not translate"))'
	synthesizes
}

@test "with verify_translator '0' it believes tayga" {
	reload_gate64 "${tls[@]}" 'config dns64' "option verify_translator '0'"
	synthesizes
	within 5 status_has '.reason == "tayga is running on device nat64" and .warnings == [] and .translation == []'
}

@test "a TLS upstream shows that it works again" {
	set_firewall
	reload_gate64 "${tls[@]}"
	is_verified
	prints 0 counted
}
