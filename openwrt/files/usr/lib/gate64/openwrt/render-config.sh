# Writes the file that the daemon reads: /etc/config/gate64, which only root may read, with device
# names for logical ones, and with where to find dnsmasq.
# shellcheck shell=dash disable=SC2034 # survey.sh reads what is found here

# Whatever gate64's file sets wins over dnsmasq's, so these must go where they are as shipped.
SHIPPED_FLAGS='localservice rebind_protection'
SHIPPED_VALUES='domain=lan leasefile=/tmp/dhcp.leases resolvfile=/tmp/resolv.conf.d/resolv.conf.auto'
SHIPPED_HOSTS=/tmp/hosts

# emit option|list NAME VALUE...
emit() {
	local keyword="$1" name="$2" value

	shift 2
	for value; do
		case $value in '' | *\'*) ;; *) printf "\t%s %s '%s'\n" "$keyword" "$name" "$value" ;; esac
	done
}

# remark TEXT: a comment in the rendered file, which is logged when it is new.
remark() {
	printf '# note: %s\n' "$(printf %s "$1" | tr -s '\n ' ' ')"
}

# The options of the gate64 section that are left out of the copy.
replaced_options() {
	local entry

	echo interface
	[ -n "$FOLLOWED" ] || return 0
	for entry in $SHIPPED_FLAGS; do
		! is_true "$(own "$entry")" || echo "$entry"
	done
	for entry in $SHIPPED_VALUES; do
		[ "$(own "${entry%=*}")" != "${entry#*=}" ] || echo "${entry%=*}"
	done
}

# With bogus-priv off, dnsmasq forwards private reverse names and the special domains.
forwards_local_zones() {
	[ -n "$FOLLOWED" ] && ! dnsmasq_has bogus-priv &&
		[ -z "$(own disable local_zones)$(own nameserver local_zones)$(own contact local_zones)" ]
}

# Prints NAME=DEVICE for each network of a group.
print_group_devices() {
	local name -

	set -f
	for name in $(own group_interface); do
		printf '%s=%s ' "$name" "$(device_of "$name")"
	done
}

print_own_config() {
	local dropped

	dropped=" $(replaced_options | tr '\n' ' ')"
	! forwards_local_zones || dropped="${dropped}local_zones.enabled "
	printf '%s\n' "$OWN_CONFIG" | awk -v dropped="$dropped" -v hosts="${FOLLOWED:+addnhosts '$SHIPPED_HOSTS'}" \
		-v devices="$(print_group_devices)" -v q="'" '
		BEGIN { for (i = split(devices, pairs, " "); i > 0; i--) { split(pairs[i], pair, "="); device[pair[1]] = pair[2] } }
		$1 == "config" { type = $2 }
		type == "group" && $1 != "config" && $2 == "interface" {
			gsub(q, "")
			for (i = 3; i <= NF; i++) print "\tlist interface " q ($i in device ? device[$i] : $i) q
			next
		}
		!index(dropped, " " type "." $2 " ") && !($1 != "config" && index(dropped, " " $2 " ")) && $2 " " $3 != hosts'
	! forwards_local_zones || printf "\nconfig local_zones\n\toption enabled '0'\n"
}

# Whoever got DNS from dnsmasq must get it from us, but not the WAN. Sets SERVED and EXCEPTED, and
# NAMED to those of SERVED that the daemon does not learn from dnsmasq's file.
# shellcheck disable=SC2046 # one name a word
choose_devices() {
	local device

	NAMED=$(devices_of $(own interface)) EXCEPTED='' WAN=''
	SERVED=$NAMED
	! is_true "$(own start_translator dns64)" || EXCEPTED=$TRANSLATOR_DEVICE
	[ -n "$DISPLACED$FOLLOWED" ] || return 0
	WAN=$(wan_devices)
	EXCEPTED="$EXCEPTED $WAN $(devices_of_other_instances)"
	NAMED="$NAMED lo"
	SERVED="$NAMED $(dnsmasq_list interface)"
	# A file that is missing may be the one that keeps dnsmasq off a network.
	dnsmasq_has 'interface|listen-address|missing' || SERVED="$SERVED *"
	[ -n "$FOLLOWED" ] && [ -z "$(own listen)" ] || NAMED=$SERVED
	for device in $(dnsmasq_list except-interface); do
		is_among "$device" "lo $(chosen_devices)" || EXCEPTED="$EXCEPTED $device"
	done
}

print_dnsmasq_options() {
	local address

	[ -n "$(own dnsmasq_conf)" ] || emit option dnsmasq_conf "$FOLLOWED"
	[ -n "$(own dnsmasq_copies)" ] || emit option dnsmasq_copies "$DNSMASQ_COPIES"
	address=$(printf '%s\n' "$DNSMASQ_ADDRESSES" | head -n 1)
	[ -n "$(own dnsmasq_server)" ] || [ "$DNSMASQ_PORT" = 0 ] ||
		emit option dnsmasq_server "${address:-127.0.0.1}#$DNSMASQ_PORT"
}

print_remarks() {
	local instance

	[ -z "$WAN" ] || remark "not serving the WAN: $WAN"
	for instance in $INSTANCES_ON_53; do
		[ -z "$DISPLACED" ] || [ "$instance" = "$DNSMASQ" ] ||
			remark "dnsmasq's instance $instance is left alone, and its clients do not pass through gate64"
	done
	[ -z "$NOT_FOLLOWED" ] || remark "dnsmasq has not written $NOT_FOLLOWED, so none of its settings count"
}

# shellcheck disable=SC2046,SC2086 # one name a word
print_config() {
	# SettingsReader.java says what these lines do.
	echo "# rendered from $OWN_FILE"
	sed 's/^/# refused: /' "$REFUSAL" 2>/dev/null
	print_own_config
	printf '\nconfig gate64\n'
	emit list interface $(printf '%s\n' $NAMED | awk '!seen[$0]++')
	emit list except_interface $(printf '%s\n' $EXCEPTED | awk '!seen[$0]++')
	[ -z "$DISPLACED" ] || [ -n "$FOLLOWED" ] || emit list listen $(dnsmasq_list listen-address)
	emit list addnhosts "$STATIC_HOSTS"
	[ -z "$FOLLOWED" ] || print_dnsmasq_options
	print_remarks
}

# render_config OWNERS_TEXT: fails if nothing has changed.
render_config() {
	local line

	(umask 077 && print_config >"$RENDERED_CONFIG.new" && cat "$1" >"$RENDERED_CONFIG.source.new")
	install_file "$RENDERED_CONFIG.source" 640
	values_in "$RENDERED_CONFIG.new" '# note:' | while IFS= read -r line; do
		grep -qsxF "# note: $line" "$RENDERED_CONFIG" || log notice "$line"
	done
	# The address of a block list may hold a token.
	install_file "$RENDERED_CONFIG" 640
}
