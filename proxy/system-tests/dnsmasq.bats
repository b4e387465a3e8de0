# gate64 beside a real dnsmasq, under the same file.
load lib/checks

setup_file() {
	need dnsmasq java
	start_nsd - <<-END
		a.example. A 93.184.216.34
		vpn.example. A 93.184.216.35
	END
}

differential() {
	run java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC \
		-cp "$repo/proxy/target/classes:$repo/proxy/target/test-classes:$(cat "$repo/proxy/target/test-classpath")" \
		gate64.config.dnsmasq.Differential "$gate64" "$@"
	assert_success
	refute_output --partial 'internal error'
	assert_line '0 differences'
}

# use_conf LINE...: puts a new file into place and restarts dnsmasq, as OpenWrt does.
use_conf() {
	printf '%s\n' no-resolv no-hosts port=1053 user=root pid-file= log-facility=- 'server=127.0.0.1#5300' "$@" >dnsmasq.new
	mv dnsmasq.new dnsmasq.conf
	if is_running dnsmasq; then stop dnsmasq; fi
	spawn dnsmasq dnsmasq -k -C dnsmasq.conf
}

@test "both give the same answers for the stock set-up and for each add-on" {
	differential "$repo"/proxy/system-tests/dnsmasq/*/
}

@test "both give the same answers under seeded random configurations" {
	differential 60
}

@test "a new file is followed within 3 s, without a signal" {
	use_conf
	start_gate64 "option dnsmasq_conf '$work/dnsmasq.conf'" "option dnsmasq_server '127.0.0.1#1053'"
	prints 93.184.216.34 short a.example
	use_conf address=/a.example/192.168.1.5
	within 3 prints 192.168.1.5 short a.example
}

@test "what gate64 does itself needs no dnsmasq" {
	stop dnsmasq
	prints 192.168.1.5 short a.example
	prints 93.184.216.35 short vpn.example
}

@test "a script's rules count, and only dnsmasq runs it" {
	use_conf "conf-script=\"echo run >>$work/runs; echo address=/a.example/192.168.1.6\""
	within 5 prints 192.168.1.6 short a.example
	within 3 status_has '.dnsmasq.handed_over[0].directive == "conf-script"'
	prints run cat runs
}

@test "every query for a name of a set reaches dnsmasq, and fills the set" {
	need nft
	nft add table inet fw4
	nft add set inet fw4 vpn '{ type ipv4_addr; }'
	use_conf cache-size=0 'nftset=/vpn.example/4#inet#fw4#vpn'
	within 5 status_has '.dnsmasq.handed_over[0].directive == "nftset"'
	for _ in 1 2 3; do
		nft flush set inet fw4 vpn
		prints 93.184.216.35 short vpn.example
		says '93\.184\.216\.35' nft list set inet fw4 vpn
	done
}
