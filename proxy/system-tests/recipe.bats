# The recipe for tayga on Debian in docs/nat64.md, run as it is printed, with Debian's init script.
load lib/checks
load lib/gateway

setup_file() {
	need tayga iptables service
	# The recipe's changes stay in the sandbox, and no systemd of this machine hears of them.
	mount -t tmpfs tmpfs /run
	mount -t tmpfs tmpfs /var/spool
	cp -a /etc etc
	rm etc/resolv.conf
	touch etc/resolv.conf
	mount --bind etc /etc
	mount --bind resolv.system /etc/resolv.conf
	build_network
	ln -s /etc/tayga.conf tayga.conf
	start_gate64 "${home[@]}"
	# shellcheck disable=SC2016 # Markdown
	sed -n '/^```sh$/,/^```$/p' "$repo/docs/nat64.md" | grep -Ev '^(```|apt )' >recipe
}

follow() {
	spawn recipe sh -e "$1"
	within 60 has_ended recipe
	prints 0 exit_status_of recipe
}

@test "with the recipe, gate64 becomes a DNS64" {
	follow recipe
	within 5 status_has '.prefixes == ["64:ff9b::/96"] and .warnings == []'
}

# No address that a test may send to can stand in the well-known prefix.
@test "with the recipe and a prefix of one's own, an IPv6-only client reaches an IPv4-only site" {
	sed "s,64:ff9b::/96,$PREFIX," recipe >own
	follow own
	is_verified
	client_fetches_page
	exits 0 '^ok +translation' doctor
}
