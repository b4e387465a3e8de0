# Reads the router's settings, and writes what follows from them: the daemon's configuration and
# the service's plan. This runs in a subshell of gate64-service.
# shellcheck shell=dash

load render-config dnsmasq-instance devices static-hosts translator fallback

# way_to_prefix SECTION DEVICE: prints "routed", "withheld" or "unrouted", or "ours" if the network
# needs ra_default. odhcpd offers itself as a router only beside a default route and a public prefix.
way_to_prefix() {
	local lifetime always addresses

	config_get lifetime "$1" ra_lifetime
	config_get always "$1" ra_default 0
	addresses=$(ip -6 -o addr show dev "$2" | grep -v ' scope link')
	if is_among "$2" "$(planned 'report withheld')"; then
		echo withheld
	elif [ "$lifetime" = 0 ] || [ -z "$addresses" ]; then
		echo unrouted
	elif [ "$always" != 0 ]; then
		echo routed
	elif [ "$(planned 'report translator')" = started ]; then
		echo ours
	elif printf '%s\n' "$addresses" | grep -q ' inet6 [23]' && ip -6 route show table all | grep -q '^default '; then
		echo routed
	else
		echo unrouted
	fi
}

# Prints "advertises NETWORK WAY [OWN_PREFIX]" for a dhcp section. A network that is down has no device.
plan_advertisements() {
	local network mode own device

	config_get network "$1" interface "$1"
	config_get mode "$1" ra
	config_get own "$1" ra_pref64
	case $network in *[!A-Za-z0-9_]*) return ;; esac
	is_among "$mode" 'server hybrid' && network_get_device device "$network" && is_served "$device" "$network" &&
		printf 'advertises %s %s %s\n' "$network" "$(way_to_prefix "$1" "$device")" "$(printf %s "$own" | tr -c ' -~' '?')"
}

plan_fallback() {
	[ -z "$DISPLACED" ] || ! forbids_fallback || echo fallback closed
	[ "$DNSMASQ_PORT" = 0 ] || print_closure | sed 's/^/closure /'
}

# shellcheck disable=SC2086 # one name a word
print_plan() {
	[ -z "$DISPLACED" ] || print_takeover | sed 's/^/takeover /'
	plan_fallback
	printf 'served %s\n' $SERVED
	[ -z "$EXCEPTED" ] || printf 'excepted %s\n' $EXCEPTED
	is_false "$(own enabled blocking)" || [ -z "$(own url blocking)$(own url domain_list)" ] ||
		{ prepare_list_folder && echo "lists $(print_download_settings | md5sum)"; }
}

# The later parts ask the plan which devices are served, and what has become of the translator.
write_plan() {
	print_plan >"$PLAN.new" && mv "$PLAN.new" "$PLAN"
	print_report | sed 's/^/report /' >>"$PLAN"
	! is_true "$(own announce_pref64 dns64)" || echo pref64 on >>"$PLAN"
	! grep -qxE 'pref64 on|report translator started' "$PLAN" || config_foreach plan_advertisements dhcp >>"$PLAN"
}

# What the daemon is to know of this survey.
print_report() {
	# The firewall rewrites its state when it starts, and may have dropped our rules before.
	printf 'watch %s\n' /etc/config/dhcp /var/run/fw4.state /var/run/fw3.state
	dnsmasq_paths "$INCLUDES" | sed 's/^/watch /'
	[ -z "$FOLLOWED" ] || print_data_paths | sed 's/^/watch-if-closed /'
	cmp -s "$LAST_GOOD" "$LAST_GOOD_IN_FLASH" ||
		echo "problem configuration cannot write $LAST_GOOD_IN_FLASH, which a boot with a broken file needs -> make room in flash, and reload"
	follow_translator
	[ "$TAKEOVER" != move ] || ! iptables -w -t nat -S 2>/dev/null | grep -qE -- "-j (REDIRECT|DNAT) .*[ :]$SPARE_PORT\$" ||
		echo "problem service another package redirects DNS to dnsmasq's port $SPARE_PORT, so those queries do not pass through gate64 -> make it redirect to port 53"
}

# render refresh|look|reload OWNERS_TEXT: prints a word for each of config and copies that has changed.
render() {
	consider_dnsmasq "$1"
	choose_devices
	write_static_hosts >"$STATIC_HOSTS.new"
	install_file "$STATIC_HOSTS" 644
	[ "$1" = refresh ] || refresh_copies
	! render_config "$2" || echo config
}

refuse() {
	refuse_candidate "$1"
	! has_last_good || complain "$1"
}

# Accepts or refuses the owner's file, and acts on none of it. Succeeds if that is left to a reload
# of the daemon, which spares a router a second JVM.
# shellcheck disable=SC2154 # the service sets `answering` and `takeover`
consider_owners_file() (
	rm -f "$REFUSAL"
	! read_last_good || good=$OWN_CONFIG
	read_own_config || { refuse "$OWN_CONFIG"; exit 1; }
	write_candidate
	if [ "$OWN_CONFIG" != "$good" ]; then
		render reload "$CANDIDATE.source"
		[ -z "$answering" ] || [ "$([ -z "$DISPLACED" ] || print_takeover)" != "$takeover" ] || exit 0
		errors=$(check_rendered_config) || { refuse "$errors"; exit 1; }
	fi
	accept_candidate
	exit 1
)

# survey refresh|look|reload: prints what `render` does, and "trial" if the daemon is to try a candidate.
survey() {
	# Values are split into words below, and a * among them must stay a *.
	set -f
	if [ "$1" = reload ] && consider_owners_file; then
		echo trial
	elif read_last_good; then
		render "$1" "$LAST_GOOD.source"
		write_plan
	elif read_own_config; then
		# No daemon can start, but the owner's choice of the fallback holds.
		consider_dnsmasq "$1"
		plan_fallback >"$PLAN"
	fi
}
