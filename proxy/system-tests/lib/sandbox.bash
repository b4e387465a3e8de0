# shellcheck shell=bash
# Processes and networks inside the sandbox that enter-sandbox has made.

cannot_run() {
	echo "CANNOT RUN: $*" >&2
	exit 1
}

need() {
	local tool
	for tool in "$@"; do
		command -v "$tool" >/dev/null || cannot_run "$tool is not installed; see the apt-packages files"
	done
}

work=${GATE64_SANDBOX:-}
[ -d "$work/processes" ] || cannot_run 'this is no sandbox; use proxy/system-tests/run'
need ip dig jq
repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../../.." && pwd)
flavour=${GATE64_FLAVOUR:-jvm}
declare -gA tree_of=([jvm]=$repo/proxy/target/gate64 [native]=$repo/packaging/target/native/gate64)
[ -n "${tree_of[$flavour]:-}" ] || cannot_run "GATE64_FLAVOUR is '$flavour', and not jvm or native"
gate64=${GATE64_TREE:-${tree_of[$flavour]}}/bin/gate64
[ -x "$gate64" ] || cannot_run "there is no $gate64; run mvn package, or packaging/build-native"
cd "$work" || exit 1

# within SECONDS COMMAND...: tries the command until it succeeds. Shows the errors of the last try.
# "set -e" does not hold in the command, so a function of several checks must join them with &&.
within() {
	local limit=$1 deadline=$((${EPOCHREALTIME/[.,]/} + $1 * 1000000)) errors=$work/within.$BASHPID
	shift
	until "$@" 2>"$errors"; do
		if [ "${EPOCHREALTIME/[.,]/}" -ge "$deadline" ]; then
			echo "not within $limit s: $*" | cat - "$errors" >&2
			return 1
		fi
		sleep 0.1
	done
}

# spawn NAME COMMAND...: runs it in the background, with its output in NAME.log. Each test is a shell
# of its own, so the process's id and exit status are kept in files.
spawn() {
	local name=$1 state=$work/processes/$1 descriptor
	shift
	rm -f "$state.pid" "$state.status"
	(
		trap - DEBUG ERR
		set +eET
		# bats waits for everything that holds one of its pipes.
		for descriptor in "/proc/$BASHPID/fd/"*; do
			descriptor=${descriptor##*/}
			[ "$descriptor" -le 2 ] || exec {descriptor}>&-
		done
		"$@" >>"$work/$name.log" 2>&1 &
		echo $! >"$state.pid"
		wait $!
		echo $? >"$state.status"
	) </dev/null >/dev/null 2>&1 &
	disown
	within 20 test -s "$state.pid"
}

pid_of() {
	cat "$work/processes/$1.pid"
}

has_ended() {
	[ -s "$work/processes/$1.status" ]
}

is_running() {
	[ -s "$work/processes/$1.pid" ] && ! has_ended "$1"
}

exit_status_of() {
	cat "$work/processes/$1.status"
}

# stop NAME [SIGNAL]: ends it, and waits for that.
stop() {
	has_ended "$1" || kill "-${2:-TERM}" "$(pid_of "$1")"
	within 30 has_ended "$1"
}

# link HOST DEVICE HOST DEVICE: a cable between two namespaces; "-" is this one.
link() {
	local host
	for host in "$1" "$3"; do
		if [ "$host" != - ] && [ ! -e "/run/netns/$host" ]; then
			ip netns add "$host"
			ip -n "$host" link set lo up
		fi
	done
	ip link add "$2" netns "${1/#-/$BASHPID}" type veth peer name "$4" netns "${3/#-/$BASHPID}"
	on "$1" ip link set "$2" up
	on "$3" ip link set "$4" up
}

# on HOST COMMAND...
on() {
	if [ "$1" = - ]; then "${@:2}"; else ip netns exec "$@"; fi
}

# spawn_on HOST NAME COMMAND...
spawn_on() {
	if [ "$1" = - ]; then spawn "${@:2}"; else spawn "$2" ip netns exec "$1" "${@:3}"; fi
}

# addresses HOST DEVICE ADDRESS/LENGTH...
addresses() {
	local address
	for address in "${@:3}"; do
		case $address in
		*:*) on "$1" ip address add "$address" dev "$2" nodad ;;
		*) on "$1" ip address add "$address" dev "$2" ;;
		esac
	done
}
