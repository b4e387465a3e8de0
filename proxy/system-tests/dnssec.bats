# DNSSEC on a tree that BIND's tools have signed, with a validating Unbound as the judge.
load lib/checks
load lib/signed

GOOD=(rsa p256 ed25519 opt-out plain plain.opt-out signed.opt-out island.plain)
BAD=(forged forged-denial expired stripped unproven keyless wrong-key)

# The names of each zone.
records() {
	cat <<-END
		www A 93.184.0.1
		www AAAA 2606:2800::1
		v4 A 93.184.0.2
		*.wild A 93.184.0.3
		x.empty TXT here
		to-signed CNAME www.p256.example.
		to-plain CNAME www.plain.example.
		to-forged CNAME www.forged.example.
		to-nothing CNAME nothing.ed25519.example.
		*.wild-alias CNAME v4.rsa.example.
		as-signed DNAME rsa.example.
		as-plain DNAME plain.example.
	END
}

# zone LABELS [ALGORITHM [OPTION]...]: below "example".
zone() {
	if [ $# -eq 1 ]; then plain_zone "$1.example"; else signed_zone "$1.example" "${@:2}"; fi < <(records)
}

make_tree() {
	local name

	zone rsa RSASHA256
	zone p256 ECDSAP256SHA256 -3 -
	zone ed25519 ED25519 -3 ab12 -H 5
	zone plain.opt-out
	zone signed.opt-out ECDSAP384SHA384
	zone opt-out ECDSAP256SHA256 -3 - -A
	zone island.plain ED25519
	zone plain
	zone expired ECDSAP256SHA256 -s now-2000000 -e now-1000000
	zone early ECDSAP256SHA256 -s now+1000000 -e now+2000000
	for name in forged forged-denial stripped unproven keyless wrong-key rolling; do
		zone $name ECDSAP256SHA256
	done
	tamper forged.example 's/\t93\.184\.0\.([13])$/\t6.6.6.\1/'
	tamper forged-denial.example '/^www.*(IN |RRSIG\s+)AAAA/d'
	tamper stripped.example '/IN RRSIG/d'
	tamper unproven.example '/(IN |RRSIG\s+)NSEC/d; /IN RRSIG\s+(A|AAAA|CNAME|DNAME) /d'
	tamper keyless.example '/IN DNSKEY\s+256/d'
	new_keys wrong-key.example ECDSAP256SHA256
	sign wrong-key.example
	signed_zone example RSASHA256 -3 - </dev/null
	signed_zone root RSASHA256 <<-END
		ipv4only.arpa. A 192.0.0.170
		2.0.184.93.in-addr.arpa. PTR v4.rsa.example.
		mixed.root-zone. A 93.184.0.9
		mixed.root-zone. A 192.168.1.9
		www.bing.com. A 93.184.0.10
		strict.bing.com. A 93.184.0.11
	END
}

# Serves the tree as it is now, through a resolver that does not validate and has an empty cache.
publish() {
	serve_tree
	! is_running relay || stop relay
	start_unbound - relay 127.0.0.1 5301
}

VALIDATING=("option dnssec '1'" "option trust_anchors '$work/anchors'")

setup_file() {
	make_tree
	publish
	start_unbound - judge 127.0.0.1 5302 'module-config: "validator iterator"' 'trust-anchor-file: anchors' 'aggressive-nsec: no'
	start_gate64 "${VALIDATING[@]}" "list server '127.0.0.1#5301'"
}

# questions ZONE...
questions() {
	local zone question

	for zone in "$@"; do
		for question in {www,v4,a.wild,b.a.wild}\ {A,AAAA} empty\ A {nothing,a.b.nothing}\ A www\ {DS,NSEC} \
			{to-{signed,plain,forged,nothing},a.wild-alias,{www,nothing}.as-{signed,plain}}\ {A,AAAA} to-signed\ CNAME; do
			echo "${question/ /.$zone.example }"
		done
		printf "$zone.example %s\n" SOA DS DNSKEY
	done
}

# verdicts PORT: for each question on standard input, a line with the response code, AD, and the answer's records.
verdicts() {
	sed "s/^/+time=9 +tries=1 +dnssec @127.0.0.1 -p $1 /" | dig +noall +comments +question +answer -f - | awk '
		/status:/ { printf "%s%s", (seen++ ? "\n" : ""), $6 }
		/^;; flags:.* ad[ ;]/ { printf " ad" }
		/^;[^ ;]/ { printf " %s %s:", substr($1, 2), $3 }
		/^[^;]/ && $4 != "RRSIG" && $4 != "DNSKEY" { printf " %s %s", $4, $5 }
		END { print "" }'
}

# agrees_on ZONE...: leaves the judge's verdicts in the file "expected".
agrees_on() {
	questions "$@" >asked
	verdicts 5302 <asked >expected
	assert_equal "$(wc -l <expected)" "$(wc -l <asked)"
	verdicts 53 <asked | diff expected -
}

# fails_with CODE QUESTION...
fails_with() {
	says 'status: SERVFAIL' ask "${@:2}" && assert_line --partial "EDE: $1 ("
}

@test "each algorithm and kind of denial gets Unbound's verdict, also from the cache" {
	agrees_on "${GOOD[@]}"
	assert [ "$(grep -c '^N[A-Z]*, ad' expected)" -gt 80 ]
	assert_equal "$(grep ^SERVFAIL expected | grep -vc to-forged)" 0
	agrees_on "${GOOD[@]}"
}

@test "so does expired, stripped and forged data" {
	agrees_on "${BAD[@]}"
	assert [ "$(grep -c ^SERVFAIL expected)" -gt 150 ]
}

@test "each failure has its Extended DNS Error, and CD gets the data" {
	fails_with 6 www.forged.example
	fails_with 7 www.expired.example
	fails_with 9 www.wrong-key.example
	fails_with 10 www.stripped.example
	fails_with 12 nothing.unproven.example
	prints 6.6.6.1 short +cd www.forged.example
	fails_with 6 www.forged.example
}

@test "a router whose clock is behind finds its time server" {
	says 'status: SERVFAIL' ask -p 5302 @127.0.0.1 www.early.example
	prints 93.184.0.1 short www.early.example
	fails_with 7 v4.expired.example
	prints 93.184.0.3 short later.wild.rsa.example
}

@test "the threads stay few under a flood of new names" {
	seq -f 'n%.0f.wild.p256.example A' 300 >flood
	says 'NOERROR 300 ' dnsperf -s 127.0.0.1 -d flood -n 1 -q 30 -t 20
	run cat "/proc/$(pid_of gate64)"/task/*/comm
	assert_line --partial dnssec
	assert [ "$(grep -Ec '^(Thread-|ForkJoin)' <<<"$output")" -le 2 ]
}

@test "a zone changes its keys while the old ones are in the cache" {
	says 'flags:.* ad[ ;]' ask www.rolling.example
	new_keys rolling.example ED25519
	sign rolling.example
	sed -i "s/^rolling.example. IN DS.*/$(ds_of rolling.example)/" "$tree/example/records"
	sign example -3 -
	publish
	says 'flags:.* ad[ ;]' ask v4.rolling.example
	agrees_on rolling
}

@test "a DNS64 synthesizes after a good denial, and unlike Unbound not after a forged one" {
	start_unbound - dns64 127.0.0.1 5364 'module-config: "dns64 validator iterator"' 'trust-anchor-file: anchors'
	reload_gate64 "${VALIDATING[@]}" "list server '127.0.0.1#5301'" 'config dns64' "option mode 'on'"
	says 'flags:.* ad[ ;]' ask +dnssec v4.ed25519.example AAAA
	assert_line --partial 64:ff9b::5db8:2
	prints 64:ff9b::5db8:2 short v4.plain.example AAAA
	prints '64:ff9b::c000:aa 64:ff9b::c000:ab' short ipv4only.arpa AAAA
	fails_with 6 a.wild.forged.example AAAA

	says 'status: SERVFAIL' ask -p 5302 @127.0.0.1 www.forged-denial.example AAAA
	prints 64:ff9b::5db8:1 short -p 5364 @127.0.0.1 www.forged-denial.example AAAA
	prints 93.184.0.1 short www.forged-denial.example A
	fails_with 6 www.forged-denial.example AAAA
}

# made_here PATTERN QUESTION...: the answer has the pattern, and no AD.
made_here() {
	says "$1" ask @::1 +dnssec "${@:2}" && refute_line --regexp 'flags:.* ad[ ;]'
}

@test "no answer that gate64 has changed is called authentic" {
	reload_gate64 "${VALIDATING[@]}" "list server '127.0.0.1#5301'" "option rebind_protection '1'" "list cname 'tv.lan,www.rsa.example'" \
		'config dns64' "option mode 'on'" "list exclude '2606:2800::/32'" 'config blocking' "option safe_search '1'" "list deny 'www.p256.example'"
	says 'flags:.* ad[ ;]' ask @::1 +dnssec www.rsa.example A
	made_here 93.184.0.1 tv.lan A
	made_here 64:ff9b::5db8:1 tv.lan AAAA
	made_here 93.184.0.9 mixed.root-zone A
	made_here 93.184.0.11 www.bing.com A
	made_here v4.rsa.example -x 64:ff9b::5db8:2
	made_here NXDOMAIN to-signed.rsa.example A
}

@test "a provider's DNS64 is named, and its ipv4only.arpa passes through" {
	reload_gate64 "${VALIDATING[@]}" "list server '127.0.0.1#5364'"
	prints 64:ff9b::c000:aa short ipv4only.arpa AAAA
	prints 2606:2800::1 short www.rsa.example AAAA
	is_nodata ask v4.rsa.example AAAA
	within 10 status_has '.warnings | any(test("127.0.0.1#5364 is a DNS64.*discover"))'
	says 'dnssec .*127.0.0.1#5364 is a DNS64.* -> .*discover' "$gate64" doctor --config gate64.uci
}

@test "a server that strips signatures is named, and passed over where there is another" {
	sed -E '/IN (RRSIG|NSEC|DNSKEY)/d' "$tree/root/served" >bare.zone
	echo 'www.rsa.example. 60 A 93.184.0.1' >>bare.zone
	sed -i '/^example\./d' bare.zone
	run_nsd - bare 5303 zone: 'name: "."' 'zonefile: bare.zone'
	reload_gate64 "${VALIDATING[@]}" "list server '127.0.0.1#5303'"
	says 'status: SERVFAIL' ask www.rsa.example
	exits 1 'FAILED +dnssec .*127.0.0.1#5303 strips .* -> choose another server' "$gate64" doctor --config gate64.uci

	reload_gate64 "${VALIDATING[@]}" "list server '127.0.0.1#5303'" "list server '127.0.0.1#5301'" "option strict_order '1'"
	says 'flags:.* ad[ ;]' ask www.rsa.example
	within 10 status_has '.warnings | any(test("127.0.0.1#5303 is passed over"))'
	never_logged 'Exception|SLF4J'
}
