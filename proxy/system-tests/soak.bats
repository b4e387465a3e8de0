# Mixed load, with every answer checked, through packet loss, poor servers, a slow link, restarts,
# reloads and tayga toggling.
load lib/checks
load lib/poor

# SOAK_SECONDS sets its length.
seconds=${SOAK_SECONDS:-100}
settings=("list server '192.0.2.1'" "list server '/tls.example/tls://192.0.2.1@dns.example'"
	"option ca_file '$work/ca.pem'" "option cachesize '2000'" "option rebind_protection '1'"
	"list server '/noedns.example/127.0.0.1#5401'" "list server '/garbled.example/127.0.0.1#5402'"
	"list server '/cut.example/127.0.0.1#5403'"
	"list server '/sluggish.example/127.0.0.1#5404'" "list server '/sluggish.example/192.0.2.1'"
	"list server '/slowlink.example/tls://127.0.0.1#5405@dns.example'")
poor=(noedns garbled cut sluggish slowlink)

# zone NAME HOSTS: what gate64.soak.Expectation expects.
zone() {
	awk -v domain=".$1.example." -v hosts="$2" 'BEGIN {
		for (i = 0; i < hosts; i++) {
			address = sprintf("93.184.%d.%d", i / 256, i % 256)
			print "h" i domain, 5, "A", address
			print "c" i domain, 5, "CNAME", "h" i domain
			if (i % 4 == 0) print "h" i domain, 5, "AAAA", "2606:2800::" address
			if (i < (domain ~ /cut/ ? 50 : 100)) print "large" domain, 5, "A", "94.0.0." i
		}
	}'
}

start_upstream() {
	start_unbound isp unbound 192.0.2.1 53 'interface: 192.0.2.1@853' "${unbound_tls[@]}"
}

translator_is() {
	echo "$1" >translator.new
	mv translator.new translator
}

toggle_tayga() {
	translator_is changing
	if is_running tayga; then stop tayga; else start_tayga - 2001:db8:64::/96; fi
	sleep 3
	translator_is "$(is_running tayga && echo on || echo off)"
}

descriptors() {
	find "/proc/$(pid_of gate64)/fd" -lname 'socket:*' -o -lname "$work/*" | wc -l
}

resident_kib() {
	awk '$1 == "VmRSS:" { print $2 }' "/proc/$(pid_of gate64)/status"
}

counted() {
	awk -v name="$1" '$1 == name { print $2 }' client.log
}

# Each of the two servers with TLS keeps one connection ready.
ready_connections() {
	ss -Htnp state established '( dport = :853 or dport = :5405 )' | awk -v own="pid=$(pid_of gate64)," 'index($0, own) { n++ } END { print n + 0 }'
}

at_rest() {
	local ready
	ready=$(ready_connections)
	[ "$ready" -le 2 ] && [ $(($(descriptors) - ready)) -le "$descriptors_before" ] &&
		status_has '.in_flight == 0 and .memory.buffers_kib == 0'
}

setup_file() {
	need nft
	link - wan isp eth0
	addresses - wan 192.0.2.2/24
	addresses isp eth0 192.0.2.1/24
	on isp nft 'add table inet loss; add chain inet loss in { type filter hook input priority 0; };
		add rule inet loss in iifname eth0 numgen random mod 100 < 2 drop' || cannot_run 'nftables is missing'
	start_nsd isp < <(zone clear 5000 && zone tls 5000 && for name in "${poor[@]}"; do zone "$name" 500; done)
	make_certificates
	start_upstream
	start_poor_servers 5401,192.0.2.1,53,DROPS 5402,192.0.2.1,53,OPT_BEFORE_THE_ANSWER 5403,192.0.2.1,53,CUTS \
		5404,192.0.2.1,53,600 5405,192.0.2.1,853,1400
	start_gate64 "${settings[@]}"
	within 20 prints 93.184.0.1 short h1.tls.example
	within 40 status_has '.in_flight == 0'
	descriptors_before=$(($(descriptors) - $(ready_connections)))
	translator_is off

	spawn_java client SoakClient "$seconds" translator
	SECONDS=0 rounds=0 halfway_kib=
	while [ $SECONDS -lt "$seconds" ]; do
		toggle_tayga
		sleep 2
		reload_gate64 "${settings[@]}"
		sleep 6
		stop unbound KILL
		sleep 0.5
		start_upstream
		rounds=$((rounds + 1))
		[ $SECONDS -lt $((seconds / 2)) ] || : "${halfway_kib:=$(resident_kib)}"
	done
	within 60 grep -q '^wrong' client.log
	end_kib=$(resident_kib)
	stop poor
	export descriptors_before halfway_kib end_kib
	echo "# soak: $seconds s, $rounds rounds; $(grep -E '^[a-z]+ [0-9]+$' client.log | paste -sd ,);" \
		"resident KiB halfway $halfway_kib, at the end $end_kib" >&3
}

@test "no answer is wrong" {
	prints 0 counted wrong || fail "$(grep -A12 -m3 ^WRONG client.log)"
}

@test "no query is lost" {
	prints 0 counted lost || fail "$(grep -A12 -m3 ^LOST client.log)"
}

@test "most are answered" {
	assert test "$(counted right)" -gt "$(counted servfail)"
}

@test "each poor server, and the slow link, gives right answers" {
	for name in "${poor[@]}"; do
		assert test "$(counted "$name")" -gt 0
	done
}

@test "some are synthesized" {
	assert test "$(counted synthesized)" -gt 0
}

@test "no buffer or descriptor leaks" {
	within 90 at_rest
}

@test "memory does not grow in the second half" {
	# The allowance is for the compiler, which goes on finding warm code for some minutes.
	assert test "$end_kib" -le $((halfway_kib + 3072))
}

@test "nothing was an internal error, and no reload failed" {
	never_logged 'internal error|reload failed'
}
