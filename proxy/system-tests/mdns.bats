# A Linux client with avahi and libnss-mdns finds printer.local while gate64 is its resolver.
# nss-mdns turns mDNS off when the resolver has an SOA record for "local".
load lib/checks

# start_avahi HOST: announces HOST.local, and has a run folder of its own.
start_avahi() {
	mkdir "$1.run"
	printf '%s\n' '[server]' "host-name=$1" enable-dbus=no use-ipv6=no '[publish]' publish-workstation=no >"$1.conf"
	# shellcheck disable=SC2016 # for the inner shell
	spawn_on "$1" "$1" sh -c 'mount --bind "$0.run" /run/avahi-daemon &&
		exec avahi-daemon --no-drop-root --no-chroot --no-rlimits -f "$0.conf"' "$work/$1"
	within 30 grep -q 'startup complete' "$1.log" || cannot_run "avahi did not start: $(cat "$1.log")"
}

client_finds_printer() {
	says '^192\.168\.1\.9 +printer\.local$' on client getent hosts printer.local
}

setup_file() {
	need avahi-daemon getent
	ldconfig -p | grep -q libnss_mdns4_minimal || cannot_run 'libnss-mdns is not installed'
	link - to-client client eth0
	link - to-printer printer eth0
	ip link add lan up type bridge mcast_snooping 0
	ip link set to-client master lan
	ip link set to-printer master lan
	addresses - lan 192.168.1.1/24 192.168.1.53/24
	addresses client eth0 192.168.1.2/24
	addresses printer eth0 192.168.1.9/24

	mkdir -p /run/avahi-daemon
	start_avahi client
	start_avahi printer
	mount --bind client.run /run/avahi-daemon
	echo 'hosts: files mdns4_minimal [NOTFOUND=return] dns' >nsswitch.conf
	mount --bind nsswitch.conf /etc/nsswitch.conf

	start_nsd - <<<'web.example. A 93.184.216.34'
	start_unbound - unbound 192.168.1.53 53 'local-zone: "local." static' \
		'local-data: "local. SOA ns.example. admin.example. 1 3600 600 86400 120"'
	start_gate64 "list listen '192.168.1.1'" "list server '192.168.1.53'"
	echo 'nameserver 192.168.1.1' >resolv.system
}

@test "the client resolves through gate64" {
	says '^93\.184\.216\.34 ' on client getent hosts web.example
	within 10 status_has '.counters.queries > 0'
}

@test "local has no SOA, though upstream has one" {
	says 'status: NXDOMAIN' on client dig local SOA
}

@test "printer.local resolves" {
	within 20 client_finds_printer
}

@test "printer.local resolves when local has a server of its own" {
	reload_gate64 "list listen '192.168.1.1'" "list server '192.168.1.53'" "list server '/local/192.168.1.53'"
	within 20 client_finds_printer
}

@test "printer.local resolves when the LAN's domain is local" {
	reload_gate64 "list listen '192.168.1.1'" "list server '192.168.1.53'" "option domain 'local'"
	within 20 client_finds_printer
}

@test "control: a resolver that has the SOA breaks it" {
	echo 'nameserver 192.168.1.53' >resolv.system
	says 'ANSWER: 1,' on client dig local SOA
	run on client getent hosts printer.local
	assert_failure 2
}
