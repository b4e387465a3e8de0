# gate64 discover --trust against a validating DNS64, which sets AD on the records that it makes up.
load lib/checks

setup_file() {
	need dnssec-keygen dnssec-signzone
	start_nsd - <<-END
		170.0.0.192.in-addr.arpa. PTR nat64.signed.example.
		170.0.0.192.in-addr.arpa. PTR nat64.made-up.example.
		170.0.0.192.in-addr.arpa. PTR nat64.forged.example.
		nat64.signed.example. AAAA 2001:db8:64::c000:aa
		nat64.made-up.example. A 192.0.0.170
		nat64.forged.example. AAAA 2001:db8:bad::1
	END
	stop nsd
	dnssec-keygen -q -a ECDSAP256SHA256 -f KSK . >key.name
	dnssec-signzone -q -S -z -o . -f signed.zone root.zone
	sed 's/2001:db8:bad::1/2001:db8:64::c000:aa/' signed.zone >root.zone
	spawn nsd nsd -d -c nsd.conf
	await_server nsd - 127.0.0.1 5300
	start_unbound - dns64 127.0.0.1 5364 'module-config: "dns64 validator iterator"' \
		'dns64-prefix: 2001:db8:64::/96' "trust-anchor-file: $(cat key.name).key" \
		'local-zone: "8.b.d.0.1.0.0.2.ip6.arpa." nodefault'
}

trusting() {
	"$gate64" discover --server '127.0.0.1#5364' --trust "$1"
}

@test "a signed AAAA record validates the prefix" {
	prints 2001:db8:64::/96 trusting signed.example
}

@test "a synthesized one does not, although it has AD" {
	says 'flags:.* ad[ ;]' ask @127.0.0.1 -p 5364 +dnssec nat64.made-up.example AAAA
	exits 1 'has no RRSIG' trusting made-up.example
}

@test "a record that fails validation is reported as SERVFAIL" {
	exits 1 'AAAA lookup of nat64.forged.example got SERVFAIL' trusting forged.example
}
