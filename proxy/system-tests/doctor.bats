# gate64 doctor, beside real tayga, nft and iptables. The files translator-*.bats hold its checks of the NAT64 path.
load lib/checks
load lib/gateway

setup_file() {
	need iptables setpriv
	build_gateway
	start_gate64 "${home[@]}"
}

# As firewall4 writes them: zones, with a chain for each.
set_zones() {
	nft -f - <<-END
		flush ruleset
		table inet fw4 {
			set bad { type ipv4_addr; flags interval; elements = { 10.0.0.0/8 }; }
			chain handle_reject { meta l4proto tcp reject with tcp reset; reject; }
			chain accept_to_wan { ip daddr @bad drop; oifname { "wan", "ppp*" } counter accept comment "a \\ comment"; }
			chain accept_to_nat64 { oifname "nat64" counter accept; }
			chain forward_lan { tcp dport 853 jump handle_reject; jump accept_to_wan; $1 }
			chain input_lan { icmpv6 type { nd-neighbor-solicit, nd-neighbor-advert } accept; $2 }
			chain input {
				type filter hook input priority filter; policy drop
				iif "lo" accept
				ct state vmap { established : accept, related : accept, invalid : drop }
				tcp flags syn limit rate over 25/second drop
				iifname "lan" jump input_lan
				jump handle_reject
			}
			chain forward {
				type filter hook forward priority filter; policy drop
				ct state established,related accept
				iifname vmap { "lan" : jump forward_lan, "nat64" : goto accept_to_wan }
				jump handle_reject
			}
			chain srcnat { type nat hook postrouting priority srcnat; oifname "wan" meta nfproto ipv4 masquerade; }
		}
	END
}

page_is_out_of_reach() {
	run on client curl --noproxy '*' -sS --max-time 1 http://web.example/
	assert_failure
}

@test "it says when no device has asked" {
	exits 0 '^warning +clients +no device has asked.*DHCP.* nslookup example.com 2001:db8:1::1' doctor
}

@test "a sound home passes each check" {
	set_zones 'jump accept_to_nat64;' 'udp dport 50-60 accept;'
	client_fetches_page
	within 6 status_has .clients.last_served
	run doctor --json
	assert_success
	prints 'pref64' jq -r '.checks[] | select(.result != "ok") | .check' <<<"$output"
}

@test "nft drops the LAN's way to the device, which no probe shows" {
	set_zones '' 'accept;'
	page_is_out_of_reach
	mend_as_told 'firewall +the firewall drops traffic to nat64 from lan'
	client_fetches_page
}

@test "nft drops the clients' queries" {
	set_zones 'accept;' ''
	page_is_out_of_reach
	mend_as_told 'firewall +the firewall drops queries to port 53 from lan'
	client_fetches_page
}

@test "a rule that depends on a mark is no verdict" {
	set_firewall 'meta mark 7 drop'
	exits 0 '^skipped +firewall +not checked: traffic to nat64.*chain through' doctor
}

@test "iptables drops the LAN's way to the device" {
	nft flush ruleset
	iptables -t nat -A POSTROUTING -s "$POOL" -j MASQUERADE
	ip6tables -P FORWARD DROP
	ip6tables -A FORWARD ! -i lan -j ACCEPT
	ip6tables -A FORWARD -i lan -o 'wan+' -j ACCEPT
	page_is_out_of_reach
	mend_as_told 'firewall +the firewall drops traffic to nat64 from lan, in ip6tables'
	assert_line --regexp '^ok +masquerade +a rule covers'
	client_fetches_page
	set_firewall
}

@test "without root it says that the firewall was not read" {
	cp -r "${gate64%/bin/gate64}" tree
	exits 0 '^skipped +firewall .*only root' setpriv --reuid 65534 --regid 65534 --clear-groups tree/bin/gate64 doctor --config gate64.uci
}

@test "it names a dead upstream, a wrong certificate, a missing list, a missing device and a refused client" {
	stop gate64
	start_gate64 "list listen '2001:db8:1::1'" "list listen '127.0.0.1'" "list interface 'lna'" "option localservice '0'" "list allow '10.0.0.0/8'" \
		"list server 'tls://198.51.100.1@wrong.example'" "option ca_file '$work/ca.pem'" "list server '/corp.example/198.51.100.80'" \
		'config blocking' "list file '$work/missing'"
	says REFUSED on client dig web.example
	within 6 status_has .clients.last_refused
	exits 1 '^FAILED +upstream +tls://198.51.100.1.*wrong.example.* -> check the server.s name' doctor
	assert_line --regexp '^FAILED +upstream +198.51.100.80#53: Connection refused'
	assert_line --regexp '^FAILED +resolving '
	assert_line --regexp '^FAILED +list +missing: '
	assert_line --regexp '^FAILED +listeners .*lna'
	assert_line --regexp "^FAILED +clients +2001:db8:1::2 was refused.*list allow '2001:db8:1::2'"
}

@test "it names a daemon and a tayga that do not run" {
	stop gate64
	stop tayga
	configure "${home[@]}"
	exits 1 '^FAILED +daemon +gate64 is not running.*restart' doctor
	assert_line --regexp '^FAILED +translator +tayga is set up in .* but is not running'
	assert_line --regexp '^ok +upstream +198.51.100.1#53 answers'
}

@test "it explains each usual file with which the real tayga does not start" {
	configure "option noresolv '1'"
	cp tayga.conf sound.conf
	while IFS='|' read -r edit reason; do
		sed "$edit" sound.conf >tayga.conf
		run timeout 5 tayga -c "$work/tayga.conf" -d
		assert_failure 1
		exits 1 "^FAILED +translator +tayga cannot start with .*$reason" doctor
	done <<-'END'
		/^ipv6-addr/d; s,^prefix.*,prefix 64:ff9b::/96,|needs an ipv6-addr
		s,^ipv6-addr.*,ipv6-addr 2001:db8:64::1,|ipv6-addr lies in a NAT64 prefix
		s,^prefix.*,prefix 64:ff9b:1::/96,|no prefix in 64:ff9b:1::/48
		s,/96,/80,|length 32, 40
		s,^prefix,prefx,|unknown directive 'prefx'.*'prefix'
		$a wkpf-strict no|0.9.2 does not know wkpf-strict
		/^ipv4-addr/d|no ipv4-addr
		/^tun-device/d|no tun-device
		s,255.0/24,255.1/24,|no IPv4 network
		/^prefix/p|prefix is given twice
	END
}

@test "a broken configuration is a failed check" {
	configure "option port 'many'"
	exits 1 "^FAILED +configuration .*bad port 'many'.* -> correct the file" doctor
}
