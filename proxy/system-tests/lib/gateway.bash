# shellcheck shell=bash
# A gateway with tayga and masquerading, between an IPv6-only client and a provider's router. Beyond
# that router, and on IPv4 alone, lie the upstream 198.51.100.1 and the web server.
# shellcheck disable=SC2154,SC2034 # sandbox.bash sets work and gate64, and the tests read these
PREFIX=2001:db8:64::/96
POOL=192.168.255.0/24
home=("list interface 'lan'" "list server '198.51.100.1'" "option noresolv '1'")

build_network() {
	need nft
	add_client
	link - wan isp eth0
	addresses - wan 203.0.113.2/24
	addresses isp eth0 203.0.113.1/24
	ip route add default via 203.0.113.1
	on isp sysctl -qw net.ipv4.ip_forward=1
	start_web_server isp
	start_nsd isp <<<'web.example. A 198.51.100.80'
	make_certificates
	start_unbound isp unbound 198.51.100.1 53 'interface: 198.51.100.1@853' "${unbound_tls[@]}"
	on isp nft 'add table ip isp; add chain ip isp in { type filter hook prerouting priority 0; }'
}

# set_firewall [RULE]...: for forwarded packets, beside masquerading.
set_firewall() {
	nft -f - <<-END
		flush ruleset
		table inet home {
			chain out { type nat hook postrouting priority 100; oifname wan meta nfproto ipv4 masquerade; }
			chain through { type filter hook forward priority 0; $(printf '%s; ' "${@:-counter}") }
		}
	END
}

build_gateway() {
	build_network
	set_firewall counter
	start_tayga - $PREFIX
}

client_gets() {
	prints "$1" on client dig +short +time=5 +tries=1 web.example AAAA
}

synthesizes() {
	client_gets 2001:db8:64::c633:6450
}

# in_use JQ_CONDITION: asks as a client does, at an easy pace, and looks at the status.
in_use() {
	on client dig +time=1 +tries=1 web.example AAAA >/dev/null
	sleep 0.7
	status_has "$1"
}

is_verified() {
	within 20 in_use '.mode == "dns64" and .translation[0].state == "works" and .warnings == []'
}

# is_suspended SECONDS PATTERN
is_suspended() {
	within "$1" in_use ".mode == \"forwarder\" and (.reason | test(\"$2\")) and (.warnings | any(test(\"$2\")))"
	client_gets ''
}

doctor() {
	"$gate64" doctor --config gate64.uci "$@"
}

# mend_as_told PATTERN: the doctor fails that check, and its command is run as printed.
mend_as_told() {
	exits 1 "^FAILED +$1.* -> run: " doctor
	sh -c "$(grep -E "^FAILED +$1" <<<"$output" | sed 's/.* -> run: //; s/; and add that .*//')"
}

# count_at_provider NFT_MATCH: then "counted" prints how many such packets have come.
count_at_provider() {
	on isp nft "flush chain ip isp in; add rule ip isp in iifname eth0 $1 counter"
}

counted() {
	on isp nft -j list chain ip isp in | jq '[.. | .packets? // empty] | add'
}
