# shellcheck shell=bash
# A Pi that follows the recipes in docs/nat64.md as they are printed, with Debian's init script. It has
# its IPv6 default route from the advertisements of the router on its eth0.
# shellcheck disable=SC2154 # sandbox.bash and gateway.bash set repo and PREFIX

# recipe HEADING: the first block of code below it. No address that a test may send to can stand in the well-known prefix.
recipe() {
	awk -v heading="$1" '$0 ~ "^#+ " heading { below = 1 } below && /^```/ { if (inside++) exit; next } inside' "$repo/docs/nat64.md" |
		sed "/^apt /d; s,64:ff9b::/96,${2:-$PREFIX},"
}

# follow HEADING [PREFIX]
follow() {
	recipe "$@" >recipe.sh
	spawn recipe sh -e recipe.sh
	within 60 has_ended recipe
	prints 0 exit_status_of recipe
}

# start_radvd HOST NAME: with the file on standard input. Debian 12's lacks nat64prefix.
start_radvd() {
	if [ "$(radvd --version 2>&1 | sed -n 's/^Version: 2\.//p')" -ge 20 ]; then cat; else sed /nat64prefix/d; fi >"$2.conf"
	chmod 644 "$2.conf"
	spawn_on "$1" "$2" radvd --nodaemon --logmethod stderr --config "$work/$2.conf" --pidfile "$work/$2.pid"
}

has_ipv6_route() {
	says '^default via fe80' on "$1" ip -6 route
}

build_home() {
	need tayga iptables service radvd nft
	# The recipe's changes stay in the sandbox, and no systemd of this machine hears of them.
	mount -t tmpfs tmpfs /run
	mount -t tmpfs tmpfs /var/spool
	cp -a /etc etc
	rm etc/resolv.conf
	touch etc/resolv.conf
	mount --bind etc /etc
	mount --bind resolv.system /etc/resolv.conf
	ln -s /etc/tayga.conf tayga.conf

	link - eth0 router pi
	on router ip link add lan type bridge
	on router ip link set pi master lan
	on router ip link set lan up
	addresses router lan 192.168.1.1/24 2001:db8:1::1/64
	addresses - eth0 192.168.1.2/24 2001:db8:1::53/64
	ip route add default via 192.168.1.1
	on router sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	start_web_server router
	start_nsd router <<<'web.example. A 198.51.100.80'
	make_certificates
	start_unbound router unbound 198.51.100.1 53 'interface: 198.51.100.1@853' "${unbound_tls[@]}"
	start_radvd router radvd <<<'interface lan { AdvSendAdvert on; MinRtrAdvInterval 3; MaxRtrAdvInterval 4; AdvDefaultLifetime 1800; prefix 2001:db8:1::/64 { }; };'
	within 20 has_ipv6_route -
}

# reboot_pi LINE...: the kernel forgets all, and only what is enabled starts.
reboot_pi() {
	stop gate64
	kill -KILL "$(cat /run/tayga.pid)"
	rm /run/tayga.pid
	ip link del nat64
	nft flush ruleset
	sysctl -qw net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0 net.ipv6.conf.eth0.accept_ra=1
	ip -6 route flush default
	sysctl -qp /etc/sysctl.d/60-nat64.conf
	start_gate64 "$@"
	spawn boot sh -c '/etc/rc2.d/S*tayga start'
	within 20 has_ended boot
	within 20 has_ipv6_route -
}
