# start_translator: brings up tayga as an interface that exists only in netifd's memory.
#
# It joins the firewall zone that the LAN leaves by. So exactly those networks reach it that may go
# there, and what comes out of it has no more rights in the home than the Internet has.
# shellcheck shell=dash

load translator-routing translator-filters

TRANSLATOR=gate64
TRANSLATOR_DEVICE=tayga-$TRANSLATOR
# The interface's definition and its firewall rules, as netifd has them.
TRANSLATOR_STATE=$SERVICE_DIR/translator
TRANSLATOR_RULES=$SERVICE_DIR/translator-rules

translator_exists() {
	[ -e "$TRANSLATOR_STATE" ] && ubus -t 3 list "network.interface.$TRANSLATOR" >/dev/null 2>&1
}

remove_translator() {
	[ -e "$TRANSLATOR_STATE" ] || return 0
	ubus -t 3 call "network.interface.$TRANSLATOR" remove 2>/dev/null
	wait_while 10 translator_exists
	carry_routing ''
	rm -rf "$CARRIED_ROUTING" "$TRANSLATOR_STATE" "$TRANSLATOR_RULES" "/var/etc/$TRANSLATOR_DEVICE.conf" "/var/run/tayga/$TRANSLATOR"
	reload_firewall
} >/dev/null

# Not every release follows such an interface by itself. A firewall that is stopped stays so.
reload_firewall() {
	if [ -e /var/run/fw4.state ]; then fw4 -q reload; elif [ -e /var/run/fw3.state ]; then fw3 -q reload; fi
} >/dev/null 2>&1

has_own_translator() {
	local pid

	for pid in $(pidof tayga); do
		grep -q "$TRANSLATOR_DEVICE\.conf" "/proc/$pid/cmdline" || [ ! -e "/proc/$pid/exe" ] || return 0
	done 2>/dev/null
	uci -q export network | grep -q "option proto 'tayga'" ||
		jool instance display --csv --no-headers 2>/dev/null | grep -q '^[0-9a-f]*,'
}

# The networks that are routed or configured, even on an interface that is down.
print_networks() {
	{ ip -4 route show table all && ip -6 route show table all; } 2>/dev/null | grep -vw "$TRANSLATOR_DEVICE"
	uci -q export network | tr "'" ' '
}

# choose_pool PREFERRED: a /20, since each temporary IPv6 address holds one of the pool for two hours.
# Reads the networks. An address without a length counts as a /24.
choose_pool() {
	awk -v preferred="$1" '
		function number(text, parts) { split(text, parts, "[./]"); return ((parts[1] * 256 + parts[2]) * 256 + parts[3]) * 256 + parts[4] }
		function offer(pool, start) {
			for (start in sizes)
				if (number(pool) < start + sizes[start] && start + 0 < number(pool) + 4096) return
			print pool
			exit
		}
		{
			for (i = 1; i <= NF; i++) {
				bits = $i ~ /\// ? substr($i, index($i, "/") + 1) + 0 : 24
				if ($i !~ /^[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+(\/[0-9]+)?$/ || bits < 8) continue
				for (size = 1; bits < 32; bits++) size *= 2
				start = sprintf("%.0f", number($i) - number($i) % size)
				if (sizes[start] < size) sizes[start] = size
			}
		}
		END {
			if (preferred != "") offer(preferred)
			for (i = 31; i >= 18; i--) offer("172." i ".240.0/20")
			for (i = 240; i >= 192; i -= 16) offer("192.168." i ".0/20")
			for (i = 255; i >= 200; i--) offer("10." i ".240.0/20")
		}'
}

# rule SOURCE_ZONE TARGET_ZONE in|out DEVICE VERDICT [MORE]
rule() {
	printf '{"type":"rule","proto":"all","src":"%s","dest":"%s","direction":"%s","device":"%s","target":"%s"%s}' \
		"$1" "$2" "$3" "$4" "$5" "${6:+,$6}"
}

# lines_of WORD TEXT
lines_of() {
	printf '%s\n' "$2" | values_in - "$1"
}

# The devices on which the router hands out addresses, that of lan first.
# shellcheck disable=SC2046 # one name a word
home_devices() {
	devices_of lan $(config_foreach print_pool_network dhcp)
}

# The served devices that have an address, those of the home first.
client_devices() {
	local device

	for device in $({ home_devices | sed 's/^/home /' && ip -o addr | grep -v ' scope link'; } |
		awk '$1 == "home" { home[++count] = $2; next } { has[$2] }
			END { for (i = 1; i <= count; i++) if (home[i] in has) { print home[i]; delete has[home[i]] } for (other in has) print other | "sort" }'); do
		[ "$device" = lo ] || ! is_served "$device" || echo "$device"
	done
}

# Prints the report's lines for the devices that a policy closes.
report_closed() {
	local device rule home

	home=$(home_devices)
	lines_of close "$1" | awk '!seen[$1]++' | tr -c ' -~\n' '?' | while read -r device rule; do
		echo "withheld $device"
		! is_among "$device" "$home" ||
			echo "problem translator the clients on $device get no NAT64, since translated packets would pass by $rule -> write that rule for the whole network, by destination, or in the firewall by MAC address; or switch start_translator off"
	done
}

# print_rules ZONE PREFIX POLICY: for new connections. IPv6 goes in and public IPv4 comes out, and nothing else.
print_rules() {
	local device closed

	closed=$(lines_of close "$3" | cut -d' ' -f1)
	lines_of filter "$3" | tr '\n' ,
	sed -nE 's/^ *([A-Za-z0-9_.@-]+):.*/\1/p' /proc/net/dev | sort | while read -r device; do
		is_served "$device" && ! is_among "$device" "$closed" && continue
		rule '*' '*' in "$device" DROP "\"dest_ip\":\"$2\"" && printf ,
	done
	rule "$1" '*' out $TRANSLATOR_DEVICE DROP && printf ,
	rule '*' '*' out $TRANSLATOR_DEVICE DROP '"family":"ipv4"' && printf ,
	rule '*' '*' in $TRANSLATOR_DEVICE DROP '"family":"ipv6"' && printf ,
	rule "$1" "$1" in $TRANSLATOR_DEVICE REJECT '"dest_ip":"10.0.0.0/8 100.64.0.0/10 169.254.0.0/16 172.16.0.0/12 192.168.0.0/16"' && printf ,
	rule "$1" "$1" in $TRANSLATOR_DEVICE ACCEPT '"family":"ipv4"'
}

# bring_up ZONE PREFIX POOL ID IP_RULES: the rules are there before the first packet. Sets `refused`
# to the priority of one that the kernel has not taken.
bring_up() {
	local definition

	definition="{\"name\":\"$TRANSLATOR\",\"proto\":\"tayga\",\"zone\":\"$1\",\"prefix\":\"$2\",\"dynamic_pool\":\"$3\",\"ipv4_addr\":\"${3%.*}.1\",\"ipv6_addr\":\"fd64:7a79:$4::1\"}"
	{ translator_exists && [ "$(cat "$TRANSLATOR_STATE")" = "$definition" ]; } || remove_translator
	refused=$(carry_routing "$5" | head -n 1)
	if [ ! -e "$TRANSLATOR_STATE" ]; then
		printf '%s\n' "$definition" >"$TRANSLATOR_STATE"
		ubus -t 3 call network add_dynamic "$definition" >/dev/null
		wait_while 5 translator_is_down
	fi
	! translator_is_down
}

# Prints the lines for the report, or why it cannot be started and fails.
# shellcheck disable=SC2086 # one name a word
start_translator() {
	local zone prefix networks pool id=1 devices policy refused device

	prefix=$(own prefix dns64 | tr ' ' '\n' | grep -m 1 -xE '[0-9A-Fa-f:]+/[0-9]+') || prefix=64:ff9b::/96
	networks=$(print_networks)
	pool=$(printf '%s\n' "$networks" | choose_pool "$(sed -n 's/.*"dynamic_pool":"\([^"]*\)".*/\1/p' "$TRANSLATOR_STATE" 2>/dev/null)")
	while printf '%s\n' "$networks" | grep -qi "fd64:7a79:$id:"; do id=$((id + 1)); done
	devices=$(client_devices)
	policy=$(plan_routing "$pool" $devices)
	zone=$(zone_of "$(exit_of "$(lines_of lead "$policy")")") || zone=$(wan_zones name | grep -m 1 -xE '[A-Za-z0-9_]+')
	if ! command -v tayga >/dev/null; then
		echo 'tayga is not installed; install the package tayga, and run: service network restart'
	elif ! ubus -t 3 call network get_proto_handlers | grep -q '"tayga"'; then
		echo 'netifd has started before tayga was installed; run: service network restart'
	elif [ "$(own mode dns64)" = discover ]; then
		echo "mode 'discover' is for the provider's translator"
	elif [ -z "$zone" ] || [ -z "$pool" ]; then
		[ -n "$zone" ] && echo 'no private IPv4 network is free for it' || echo "the LAN's way out is in no zone of the firewall"
	elif [ "$zone" = "$(zone_of "$(device_of lan)")" ]; then
		echo 'the LAN has another router, and the translator belongs there'
	elif ! bring_up "$zone" "$prefix" "$pool" $id "$(lines_of carry "$policy")"; then
		echo 'tayga has not come up; logread -e netifd may say why'
	else
		for device in ${refused:+$devices}; do policy="$policy${NEWLINE}close $device the ip rule of priority $refused"; done
		policy="$policy$NEWLINE$(plan_filters "$zone" "$prefix" $devices)"
		echo "{\"firewall\":[$(print_rules "$zone" "$prefix" "$policy")]}" >"$TRANSLATOR_RULES.new"
		ubus -t 3 call "network.interface.$TRANSLATOR" set_data "$(cat "$TRANSLATOR_RULES.new")" >/dev/null
		! install_file "$TRANSLATOR_RULES" 644 || reload_firewall
		printf '%s\n' 'translator started' 'watch /etc/config/pbr' 'watch /etc/config/mwan3'
		report_closed "$policy"
		return 0
	fi
	return 1
}

translator_is_down() {
	! ubus -t 3 call "network.interface.$TRANSLATOR" status 2>/dev/null | grep -q '"up": true'
}

# Prints the lines for the report.
follow_translator() {
	local outcome

	if ! is_true "$(own start_translator dns64)"; then
		remove_translator
	elif has_own_translator; then
		remove_translator
		echo 'translator own'
	elif outcome=$(start_translator 2>/dev/null); then
		printf '%s\n' "$outcome"
	else
		remove_translator
		printf 'translator failed\nproblem translator start_translator: %s -> mend that and reload, or switch start_translator off\n' "$outcome"
	fi
}
