# Makes translated packets follow the owner's policy routing. They come from the pool, on tayga's
# device, so rules for a LAN's device or addresses pass them by.
# shellcheck shell=dash disable=SC2030,SC2031 # each caller of share_of has its own `share`

# The rules that stand for the owner's.
CARRIED_ROUTING=$SERVICE_DIR/translator-routing

# to_range ADDRESS[/LENGTH]: sets `first` and `last`. Fails for anything else.
to_range() {
	local IFS=./ size

	case $1 in *[!0-9./]* | 0[0-9]* | *[./]0[0-9]*) return 1 ;; esac
	# shellcheck disable=SC2086 # four numbers and a length
	set -- $1
	[ $# = 4 ] || { [ $# = 5 ] && [ "$5" -le 32 ]; } || return
	size=$((1 << (32 - ${5:-32})))
	first=$((($1 << 24 | $2 << 16 | $3 << 8 | $4) / size * size))
	last=$((first + size - 1))
}

# share_of SOURCE OWN_ADDRESSES: sets `share` to all, some or none of the hosts in those subnets.
share_of() {
	local own first last from to

	share=some
	[ "$1" = all ] && share=all && return
	to_range "$1" || return 0
	from=$first to=$last share=
	for own in $2; do
		to_range "$own"
		if [ "$from" -le "$first" ] && [ "$to" -ge "$last" ]; then
			share="$share all"
		elif [ "$from" -gt "$last" ] || [ "$to" -lt "$first" ] || [ "${1%/32}" = "${own%/*}" ]; then
			share="$share none"
		else
			share=some
		fi
	done
	case $share in *some* | *all*none* | *none*all*) share=some ;; *all) share=all ;; *) share=none ;; esac
}

ipv4_addresses_of() {
	ip -4 -o addr show dev "$1" | awk '{ print $4 ~ /\// ? $4 : $4 "/32" }'
}

# routing_rules_of DEVICE POOL: those that tell its clients from the translator. Prints
# "carry PRIORITY ACTION" for one that holds for them all, and "close RULE" for any other.
routing_rules_of() {
	local own line word key source device action share translated

	own=$(ipv4_addresses_of "$1")
	ip -4 rule | tr '\t' ' ' | while read -r line; do
		source=all device='' action='' key=''
		for word in ${line#*:}; do
			case $key:$word in
			from:*) source=$word key= ;;
			iif:*) device=$word key= ;;
			proto:*) key= ;;
			:from | :iif | :proto) key=$word ;;
			:not | :'[detached]') ;;
			:prohibit | :unreachable | :blackhole) action="$action type $word" ;;
			*) action="$action $word" ;;
			esac
		done
		[ "$device" != "$TRANSLATOR_DEVICE" ] || continue
		translated=none
		[ -n "$device" ] || { share_of "$source" "$2" && translated=$share; }
		share=none
		[ "${device:-$1}" != "$1" ] || share_of "$source" "$own"
		if [ "$share $translated" = 'all none' ] && ! is_among not "$line"; then
			echo "carry ${line%%:*}$action"
		elif [ "$share" != $translated ] || [ "$share" = some ]; then
			echo "close the ip rule $line"
		fi
	done
}

# Packages that mark packets by their source. Their rules by destination hold as they are.
close_for_marks() {
	local enabled sources source name share

	config_get_bool enabled "$1" enabled 1
	config_get sources "$1" "$2"
	config_get name "$1" name "$1"
	[ "$enabled" = 1 ] || return 0
	for source in $sources; do
		case $source in
		@*) [ "$source" = "@$4" ] || continue ;;
		*::*) continue ;;
		*) share_of "$source" "$(ipv4_addresses_of "$4")" && [ "$share" = none ] || [ "$source" = 0.0.0.0/0 ] && continue ;;
		esac
		echo "close $3's rule $name"
	done
}

marking_rules_of() (
	if is_true "$(uci -q get pbr.config.enabled)"; then
		config_load pbr && config_foreach close_for_marks policy src_addr pbr "$1"
	fi
	if [ -e /etc/init.d/mwan3 ]; then
		config_load mwan3 && config_foreach close_for_marks rule src_ip mwan3 "$1"
	fi
)

# plan_routing POOL DEVICE...: the translator can go one way only, which is that of the first device
# whose rules can be carried. Prints "lead DEVICE", its "carry" lines, and "close DEVICE RULE".
plan_routing() {
	local pool="$1" device rules actions lead='' leads_rules leads_actions rule

	shift
	for device; do
		rules=$(routing_rules_of "$device" "$pool" && marking_rules_of "$device")
		rule=$(printf '%s\n' "$rules" | sed -n 's/^close //p' | head -n 1)
		actions=$(printf '%s\n' "$rules" | cut -d' ' -f3-)
		if [ -n "$rule" ]; then
			echo "close $device $rule"
		elif [ -z "$lead" ]; then
			lead=$device leads_rules=$rules leads_actions=$actions
			printf '%s\n' "lead $lead" "$rules"
		elif [ "$actions" != "$leads_actions" ]; then
			rule=$(printf '%s\n' "$rules" "$leads_rules" | grep . | sort | uniq -u | head -n 1 | cut -d' ' -f2)
			echo "close $device the ip rule $(ip -4 rule | tr '\t' ' ' | grep -vw "$TRANSLATOR_DEVICE" | grep -m 1 "^$rule:" | xargs), which parts it from $lead"
		fi
	done
}

# carry_routing LINES: each "PRIORITY ACTION". Prints the priorities of those that the kernel refuses.
# The new rules come before the old ones go, so no packet finds neither.
# shellcheck disable=SC2086 # an action is several words
carry_routing() {
	local old rule

	old=$(cat "$CARRIED_ROUTING" 2>/dev/null)
	printf '%s\n' "$1" >"$CARRIED_ROUTING"
	while read -r rule; do
		[ -z "$rule" ] || { printf '%s\n' "$old" | grep -qxF "$rule" && ip -4 rule | grep -q "^${rule%% *}:.* iif $TRANSLATOR_DEVICE "; } ||
			ip -4 rule add iif "$TRANSLATOR_DEVICE" priority $rule || echo "${rule%% *}"
	done <"$CARRIED_ROUTING"
	printf '%s\n' "$old" | grep . | while read -r rule; do
		grep -qxF "$rule" "$CARRIED_ROUTING" || ip -4 rule del iif "$TRANSLATOR_DEVICE" priority $rule
	done
}

# exit_of [DEVICE]: the device through which its clients reach the IPv4 Internet. Nothing is sent.
exit_of() {
	local own first last host

	own=$([ -z "$1" ] || ipv4_addresses_of "$1" | head -n 1)
	{
		if to_range "$own"; then
			host=$((last - 1))
			to_range "${own%/*}" && [ $host = "$first" ] && host=$((host - 1))
			ip -4 route get 11.0.0.1 from $((host >> 24)).$((host >> 16 & 255)).$((host >> 8 & 255)).$((host & 255)) iif "$1"
		else
			false
		fi || ip -4 route get 11.0.0.1
	} 2>/dev/null | sed -n 's/.* dev \([^ ]*\).*/\1/p'
}
