# Devices on a real link, and the commands for blocking.
load lib/checks

TABLET=02:00:00:00:00:21
PHONE=02:00:00:00:00:22
upstream=("list interface 'br-lan'" "list server '127.0.0.1#5300'" "option keep_queries '200'")

setup_file() {
	need promtool nft ping
	ip link add br-lan up type bridge
	addresses - br-lan 192.168.1.1/24 2001:db8:1::1/64 fe80::1/64
	join tablet $TABLET 21
	join phone $PHONE 22
	join laptop 02:00:00:00:00:23 23
	start_nsd - <<<$'*.example. A 93.184.216.34\nrestrict.youtube.com. A 216.239.38.120'
	echo ads.example >"a \"list\\"
	echo "0 $PHONE 192.168.1.22 phone *" >leases

	# It notes each start, and can be held up.
	mkdir bin
	printf '%s\n' '#!/bin/sh' "echo >>$work/started" "while [ -e $work/slow ]; do sleep 0.05; done" "exec $(command -v ip) \"\$@\"" >bin/ip
	chmod +x bin/ip
	PATH=$work/bin:$PATH start_gate64 "${upstream[@]}" "option leasefile '$work/leases'" 'config blocking' "list file '$work/a \"list\\'" \
		"config group 'kids'" "list device '$TABLET'" "list deny 'games.example'" \
		"config group 'parents'" "list device 'phone'" "option blocking '0'"
	within 20 status_has '.blocking.names == 1'
}

# join HOST MAC NUMBER. It never has to ask for the gateway, whose kernel so learns nothing from it.
join() {
	link - "to-$1" "$1" eth0
	ip link set "to-$1" master br-lan address "02:00:00:00:01:$3"
	ip link set br-lan address 02:00:00:00:00:01
	on "$1" ip link set eth0 address "$2"
	addresses "$1" eth0 "192.168.1.$3/24" "2001:db8:1::$3/64"
	for gateway in 192.168.1.1 2001:db8:1::1 fe80::1; do
		on "$1" ip neigh replace $gateway lladdr 02:00:00:00:00:01 dev eth0 nud permanent
	done
}

# gets HOST OUTCOME NAME [DIG_ARGUMENT]...
gets() {
	says "status: $2" on "$1" dig +time=5 +tries=1 "$3.example" "${@:4}"
}

command_of() {
	"$gate64" "$@" --config gate64.uci
}

@test "the very first query from a new address gets the device's rules" {
	addresses tablet eth0 2001:db8:1::a1/64 2001:db8:1::a2/64 fe80::a3/64 192.168.1.121/24
	addresses phone eth0 2001:db8:1::b1/64
	prints '' ip neigh show 2001:db8:1::a1
	gets laptop NOERROR games @2001:db8:1::1
	gets tablet NXDOMAIN games @2001:db8:1::1 -b 2001:db8:1::a1
	gets tablet NXDOMAIN games @2001:db8:1::1 -b 2001:db8:1::a2 +tcp
	gets tablet NXDOMAIN games @fe80::1%eth0
	gets tablet NXDOMAIN games @192.168.1.1 -b 192.168.1.121
	gets phone NOERROR ads @2001:db8:1::1 -b 2001:db8:1::b1
	gets laptop NXDOMAIN ads @192.168.1.1
	within 20 says '2001:db8:1::b1 \(phone in parents\) ads.example A NOERROR' command_of queries phone
}

@test "known addresses start few processes, and a listing that hangs holds up only a new one" {
	before=$(wc -l <started)
	start=$SECONDS
	for _ in {1..30}; do gets laptop NOERROR games @2001:db8:1::1; done
	assert [ $(($(wc -l <started) - before)) -le $((SECONDS - start + 1)) ]

	touch slow
	before=$(wc -l <started)
	addresses laptop eth0 2001:db8:1::a4/64
	spawn_on laptop waits dig +time=5 +tries=1 @2001:db8:1::1 -b 2001:db8:1::a4 games.example
	within 5 sh -c "[ \$(wc -l <started) -gt $before ]"
	gets laptop NOERROR games @2001:db8:1::1 -b 2001:db8:1::23
	gets phone NOERROR ads @192.168.1.1
	# The new one may be the child's, and the status says why it is treated so.
	within 10 has_ended waits
	says 'status: NXDOMAIN' cat waits.log
	within 10 status_has '.warnings | any(test("may miss its group"))'
	rm slow
	within 10 gets laptop NOERROR games @2001:db8:1::1 -b 2001:db8:1::a4
	within 10 status_has '.warnings == []'
}

@test "an IPv6 address that passes from a parent to the child gets the child's rules once the kernel knows" {
	gets phone NOERROR games @2001:db8:1::1 -b 2001:db8:1::b1
	on phone ip address del 2001:db8:1::b1/64 dev eth0
	addresses tablet eth0 2001:db8:1::b1/64
	ip neigh del 2001:db8:1::b1 dev br-lan
	ping -c 1 -W 5 2001:db8:1::b1
	sleep 1
	gets tablet NXDOMAIN games @2001:db8:1::1 -b 2001:db8:1::b1
}

# sleepy_tablet_asks SECONDS ADDRESS: it hears no solicitation for so long.
sleepy_tablet_asks() {
	addresses tablet eth0 "$2/64"
	on tablet nft 'add table ip6 asleep; add chain ip6 asleep in { type filter hook input priority 0; }'
	on tablet nft add rule ip6 asleep in icmpv6 type nd-neighbor-solicit drop
	spawn_on tablet sleepy dig +time=3 +tries=3 @2001:db8:1::1 -b "$2" games.example
	sleep "$1"
	on tablet nft delete table ip6 asleep
	within 15 has_ended sleepy
	says 'status: NXDOMAIN' cat sleepy.log
}

@test "a tablet that misses the kernel's solicitations keeps its rules" {
	sleepy_tablet_asks 1.6 2001:db8:1::a5
	sleepy_tablet_asks 3.3 2001:db8:1::a6
	refute grep -E '::a[56] .* NOERROR' <(command_of queries games)
}

@test "an IPv4 address that passes to another device gets that one's rules" {
	on tablet ip address del 192.168.1.121/24 dev eth0
	addresses laptop eth0 192.168.1.121/24
	ip neigh del 192.168.1.121 dev br-lan
	within 5 gets laptop NOERROR games @192.168.1.1 -b 192.168.1.121
	on laptop ip address del 192.168.1.121/24 dev eth0
}

@test "pause, resume, allow and deny are in force when they return" {
	exits 0 'paused for 10 min' command_of pause
	assert_line --partial 'the group kids keeps its own rules'
	gets tablet NOERROR ads @192.168.1.1
	gets tablet NXDOMAIN games @192.168.1.1
	exits 0 'is now in .*, and in force' command_of deny news.example
	assert_line --partial 'blocking is paused'
	says '^blocking +paused for 10 more min' command_of status
	exits 0 'not paused' command_of resume
	gets laptop NXDOMAIN news @192.168.1.1
	exits 0 'in force' command_of allow news.example --group kids
	gets tablet NOERROR news @192.168.1.1
	exits 0 'the group kids still denies games.example' command_of allow games.example
}

@test "allow does not claim that another file than the daemon's is in force" {
	cp gate64.uci copy.uci
	exits 1 'is now in copy.uci, but is not in force: the daemon runs with .*/gate64.uci' "$gate64" allow ads.example --config copy.uci
	gets laptop NXDOMAIN ads @192.168.1.1
}

@test "queries --follow shows each new query once" {
	spawn follow "$gate64" queries --follow --json --config gate64.uci kids later
	for name in later1 other later2; do
		gets tablet NOERROR $name @192.168.1.1
		within 20 says "$name" cat run/status.json.queries
	done
	within 20 prints 'later1.example later2.example' jq -r .name follow.log
	stop follow
}

@test "promtool accepts the metrics, of a stopped daemon too" {
	command_of status --prometheus >gate64.prom
	promtool check metrics <gate64.prom
	says '^gate64_answers_total\{source="blocked"\} [1-9]' cat gate64.prom
	stop gate64
	exits 1 '^gate64_up 0$' command_of status --prometheus
	promtool check metrics <<<"$output"
}

@test "without leases, an address, a network or an interface names the device in both families" {
	for member in "device '192.168.1.21'" "device '192.168.1.20/31'" "device '192.168.1.0/24'" "interface 'br-lan'" \
		"device '2001:db8:1::21'"; do
		ip neigh flush dev br-lan
		start_gate64 "${upstream[@]}" "config group 'parents'" "list device '192.168.1.23'" "option blocking '0'" \
			"config group 'kids'" "list $member" "list deny 'games.example'"
		[[ $member == *2001* ]] || gets tablet NXDOMAIN games @fe80::1%eth0
		gets tablet NXDOMAIN games @192.168.1.1
		gets tablet NXDOMAIN games @2001:db8:1::1 -b 2001:db8:1::a1
		gets laptop NOERROR games @2001:db8:1::1
		stop gate64
	done
}

@test "behind a repeater, one address's exemption is not the others'" {
	ip neigh flush dev br-lan
	addresses laptop eth0 192.168.1.24/24
	start_gate64 "${upstream[@]}" 'config blocking' "list deny 'ads.example'" \
		"config group 'parents'" "list device '192.168.1.23'" "option blocking '0'"
	gets laptop NOERROR ads @192.168.1.1 -b 192.168.1.23
	gets laptop NXDOMAIN ads @192.168.1.1 -b 192.168.1.24
	gets laptop NXDOMAIN ads @2001:db8:1::1
	stop gate64

	# The child has not used IPv4 yet. Its lease, if there is one, has its own MAC address.
	printf '%s\n' '0 02:00:00:00:00:53 192.168.1.23 * *' '0 02:00:00:00:00:54 192.168.1.24 * *' >relayed
	for leases in none relayed; do
		ip neigh flush dev br-lan
		start_gate64 "${upstream[@]}" "option leasefile '$work/$leases'" \
			"config group 'parents'" "list device '192.168.1.23'" "option blocking '0'" \
			"config group 'kids'" "list device '192.168.1.24'" "list deny 'games.example'"
		gets laptop NOERROR games @192.168.1.1 -b 192.168.1.23
		gets laptop NXDOMAIN games @2001:db8:1::1
		stop gate64
	done
}

@test "bedtime follows the zone, beside safe search and a regular expression, and lookup answers as the device" {
	echo '^[[:alpha:]]+[0-9]\.' >expressions
	# Two hours around the time in each zone, of which only the daemon's counts.
	around() { echo "$(TZ=$1 date -d '-1 hour' +%H:%M)-$(TZ=$1 date -d '+1 hour' +%H:%M)"; }
	for zone in Pacific/Auckland '<-04>4<-03>,M9.1.6/24,M4.1.6/24'; do
		TZ=$zone start_gate64 "${upstream[@]}" 'config blocking' "list file '$work/expressions'" "option safe_search '1'" \
			"config group 'kids'" "list device '$TABLET'" "list bedtime '$(around "$zone")'" \
			"config group 'teens'" "list device '$PHONE'" "list bedtime '$(around Asia/Dubai)'"
		gets tablet NXDOMAIN games @2001:db8:1::1
		gets phone NOERROR games @192.168.1.1
		gets phone NXDOMAIN track1 @192.168.1.1
		says 'CNAME.*restrict.youtube.com' on phone dig @192.168.1.1 www.youtube.com HTTPS
		exits 1 '^rule: listed in the bedtime of group kids$' command_of lookup games.example --device 192.168.1.21
		stop gate64
	done
}

@test "without groups no process starts" {
	rm started
	PATH=$work/bin:$PATH start_gate64 "${upstream[@]}" 'config blocking' "list exempt_client '192.168.1.22'"
	gets tablet NOERROR games @2001:db8:1::1
	refute test -e started
	prints '' find "/proc/$(pid_of gate64)/fd" -lname '*/net/arp'
}

@test "pause and allow say where dnsmasq may go on blocking" {
	stop gate64
	printf '%s\n' no-hosts no-resolv 'server=127.0.0.1#5300' 'conf-script=/bin/true' >followed.conf
	start_gate64 "option dnsmasq_conf '$work/followed.conf'" "option dnsmasq_server '127.0.0.1#1053'"
	exits 0 'dnsmasq may still block names.* conf-script at .*followed.conf:4' command_of pause
	exits 0 'dnsmasq may still block names' command_of allow ads.example
	prints 'blocking is not paused' command_of resume
}
