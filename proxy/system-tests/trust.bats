# The validation of a discovered prefix, behind a DNS64 that sets AD on the records that it makes up.
load lib/checks
load lib/signed

setup_file() {
	signed_zone root ECDSAP256SHA256 <<-END
		ipv4only.arpa. A 192.0.0.170
		170.0.0.192.in-addr.arpa. PTR nat64.signed.example.
		170.0.0.192.in-addr.arpa. PTR nat64.made-up.example.
		170.0.0.192.in-addr.arpa. PTR nat64.forged.example.
		nat64.signed.example. AAAA 2001:db8:64::c000:aa
		nat64.made-up.example. A 192.0.0.170
		nat64.forged.example. AAAA 2001:db8:bad::1
		v4.example. A 93.184.216.34
	END
	tamper root 's/2001:db8:bad::1/2001:db8:64::c000:aa/'
	serve_tree
	start_unbound - dns64 127.0.0.2 53 'module-config: "dns64 validator iterator"' \
		'dns64-prefix: 2001:db8:64::/96' 'trust-anchor-file: anchors' 'local-zone: "8.b.d.0.1.0.0.2.ip6.arpa." nodefault'
	echo 'nameserver 127.0.0.2' >resolv.auto
	configure "option trust_anchors '$work/anchors'"
}

trusting() {
	"$gate64" discover --config gate64.uci --trust "$1"
}

@test "a signed AAAA record validates the prefix, but not under other anchors" {
	prints 2001:db8:64::/96 trusting signed.example
	exits 1 'validation of nat64.signed.example failed' "$gate64" discover --server 127.0.0.2 --trust signed.example
}

@test "a synthesized one does not, although it has AD" {
	says 'flags:.* ad[ ;]' ask @127.0.0.2 +dnssec nat64.made-up.example AAAA
	exits 1 'nat64.made-up.example' trusting made-up.example
}

@test "nor does a forged one" {
	exits 1 'validation of nat64.forged.example failed' trusting forged.example
}

@test "mode discover takes only a prefix of a trust_domain" {
	local settings=("option trust_anchors '$work/anchors'" "option noresolv '1'" "list server '127.0.0.1#5300'"
		'config dns64' "option mode 'discover'")

	start_gate64 "${settings[@]}" "list trust_domain 'forged.example'"
	within 10 status_has '.problems | any(.check == "discovery" and (.text | test("nat64.forged.example")))'
	is_nodata ask v4.example AAAA
	reload_gate64 "${settings[@]}" "list trust_domain 'signed.example'"
	within 10 prints 2001:db8:64::5db8:d822 short v4.example AAAA
}
