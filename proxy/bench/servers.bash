# shellcheck shell=bash
# The servers under test, named PROGRAM.VARIANT. Each has one thread and rebind protection, and forwards
# to NSD. The variants "plain" and "idle" are forwarders, and all others are DNS64s.
# shellcheck disable=SC2154 # set by the sandbox

# A server forwards to NSD unless it has an upstream_port.
declare -A port upstream_port startup_ms

# As on a router, gate64's files are in RAM. The benchmark's own files stay out of the folders that it watches.
ram=/mnt
mount -t tmpfs tmpfs $ram
write_lan_files $ram

is_dns64() {
	[[ $1 != *.plain && $1 != *.idle && $1 != dnsmasq.* ]]
}

# hours_from_now START END: a span for a schedule.
hours_from_now() {
	echo "$(date -d "$1 hours" +%H:%M)-$(date -d "$2 hours" +%H:%M)"
}

launch_gate64() {
	local group lines=("option port '${port[$1]}'" "option status_file '$ram/run/$1.json'" "option rebind_protection '1'"
		"option domain 'lan'" "option leasefile '$ram/dhcp.leases'" "list addnhosts '$ram/hosts'")
	case $1 in
	*.tls) lines+=("list server 'tls://127.0.0.1#${upstream_port[$1]:-853}@dns.example'" "option ca_file '$work/authorities.pem'") ;;
	*.https) lines+=("list server 'https://dns.example:${upstream_port[$1]:-443}/dns-query#127.0.0.1'" "option ca_file '$work/authorities.pem'") ;;
	*) lines+=("list server '127.0.0.1#${upstream_port[$1]:-5300}'") ;;
	esac
	case $1 in
	*.large) lines+=("option cachesize '100000'") ;;
	*.crowded) lines+=("option cachesize '100000'" "config blocking 'blocking'" "list file '$work/${1%%.*}.names'") ;;
	*.follows) lines+=("option dnsmasq_conf '$ram/dnsmasq.conf'") ;;
	*.stale) lines+=("option stale_first '86400'") ;;
	*.dnssec) lines+=("option dnssec '1'" "option trust_anchors '$work/anchors'") ;;
	*.queries) lines+=("option keep_queries '1000'") ;;
	*.groups)
		lines+=("config blocking 'blocking'" "list file '$work/${1%%.*}.names'" "option safe_search '1'"
			"config domain_list 'patterns'" "option file '$work/patterns'" "list schedule '$(hours_from_now -2 6)'")
		;;
	*.list) lines+=("config blocking 'blocking'" "list file '$work/${1%%.*}.names'") ;;
	esac
	case $1 in
	*.groups)
		for group in 1 2 3; do
			lines+=("config group 'group$group'" "list device '02:00:00:00:01:0$group'" "list device '127.0.0.$group'"
				"list allow 'school$group.example'" "list deny 'games$group.example'" "list bedtime '$(hours_from_now 4 12)'")
		done
		;;
	esac
	! is_dns64 "$1" || lines+=("config dns64 'dns64'" "option mode 'on'")
	work=$ram configure "${lines[@]}"
	mv gate64.uci "$1.uci"
	launch "$1" "$gate64" run --config "$1.uci"
}

native_launcher=${GATE64_NATIVE_TREE:-${tree_of[native]}}/bin/gate64
flavours=(gate64)
[ ! -x "$native_launcher" ] || flavours+=(native)

launch_native() {
	gate64=$native_launcher launch_gate64 "$1"
}

launch_dnsmasq() {
	local list=/dev/null
	[[ $1 != *.list ]] || list=$work/dnsmasq.names
	launch "$1" dnsmasq -k --conf-file="$list" --no-resolv --no-hosts --pid-file= --user=root --port="${port[$1]}" \
		--listen-address=127.0.0.1 --bind-interfaces --server="127.0.0.1#${upstream_port[$1]:-5300}" --cache-size=10000 \
		--cache-rr=ANY --stop-dns-rebind
}

launch_unbound() {
	local network lines=()
	for network in 10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 169.254.0.0/16 fc00::/7 fe80::/10; do
		lines+=("private-address: $network")
	done
	! is_dns64 "$1" || lines+=('module-config: "dns64 iterator"')
	[[ $1 != *.list ]] || lines+=("include: $work/unbound.names")
	[[ $1 != *.stale ]] || lines+=('serve-expired: yes')
	[[ $1 != *.dnssec ]] || lines+=('module-config: "dns64 validator iterator"' "trust-anchor-file: $work/anchors")
	[ -z "${upstream_port[$1]:-}" ] || lines+=('prefetch: yes')
	configure_unbound "$1" 127.0.0.1 "${port[$1]}" "${lines[@]}"
	sed -i "s/@5300$/@${upstream_port[$1]:-5300}/" "$1.conf"
	launch "$1" unbound -d -c "$work/$1.conf"
}

launch_bind() {
	cat >"$1.conf" <<-END
		options {
		  directory "$work"; pid-file none; session-keyfile none;
		  listen-on port ${port[$1]} { 127.0.0.1; }; listen-on-v6 { none; };
		  dnssec-validation no;
		  forward only; forwarders { 127.0.0.1 port 5300; };
		  deny-answer-addresses { 10/8; 172.16/12; 192.168/16; 169.254/16; fc00::/7; fe80::/10; };
		  $(! is_dns64 "$1" || echo 'dns64 64:ff9b::/96 { };')
		};
		controls { };
	END
	launch "$1" named -f -n 1 -c "$work/$1.conf"
}

microseconds() {
	echo "${EPOCHREALTIME/[.,]/}"
}

# launch SERVER COMMAND...
launch() {
	need "$2"
	# shellcheck disable=SC2016 # for the inner shell
	spawn "$1" taskset -c 0 bash -c 'echo "${EPOCHREALTIME/[.,]/}" >launched-at && exec "$@"' - "${@:2}"
}

ask_server() {
	dig +time=1 +tries=1 @127.0.0.1 -p "${port[$1]}" "${@:2}"
}

# await_reply SERVER NAME TEXT: asks without a pause, since the wait is measured.
await_reply() {
	local deadline=$((SECONDS + 120))
	until [[ $(ask_server "$1" "$2") == *"$3"* ]]; do
		[ $SECONDS -lt $deadline ] || cannot_run "$1 gave no $3 for $2: $(tail "$1.log")"
	done
}

# answers SERVER: with NOERROR, for start.site0.example. dig would take longer to start than most servers do.
answers() {
	local LC_ALL=C header
	{
		printf 'id\1\0\0\1\0\0\0\0\0\0\5start\5site0\7example\0\0\1\0\1' >&0 && read -r -t 1 -N 4 header
	} <>"/dev/udp/127.0.0.1/${port[$1]}" 2>/dev/null && [ "$header" = $'id\x81\x80' ]
}

note_first_answer() {
	local deadline=$((SECONDS + 120))
	until answers "$1"; do
		[ $SECONDS -lt $deadline ] || cannot_run "$1 gave no answer: $(tail "$1.log")"
		read -r -t 0.002 -u "$silence"
	done
	microseconds >answered-at
}

# Notes the time from the launch to the first forwarded answer.
start_server() {
	[ -n "${port[$1]:-}" ] || port[$1]=$((5401 + ${#port[@]}))
	# From before the launch, which itself returns late.
	note_first_answer "$1" &
	local asker=$!
	"launch_${1%%.*}" "$1"
	wait $asker || exit
	await_reply "$1" start.site0.example 93.184.0.0
	# shellcheck disable=SC2034 # for the caller
	startup_ms[$1]=$((($(cat answered-at) - $(cat launched-at)) / 1000))
	if is_dns64 "$1" && [ "$(ask_server "$1" +short start.site0.example AAAA)" != 64:ff9b::5db8:0 ]; then
		cannot_run "$1 does not synthesize"
	fi
}

stop_servers() {
	local server
	for server in "$@"; do
		stop "$server" KILL
	done
}
