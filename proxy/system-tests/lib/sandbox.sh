# shellcheck shell=bash
# Moves the calling script into new network and mount namespaces, where it can reach nothing but
# what it starts. Gives it a work folder, and ends its processes when it exits.

cannot_run() {
	echo "FAILED: CANNOT RUN ${0##*/}: $*" >&2
	exit 1
}

need() {
	for tool in "$@"; do
		command -v "$tool" >/dev/null || cannot_run "$tool is not installed; see the apt-packages files"
	done
}

PATH=$PATH:/usr/sbin:/sbin
if [ -z "${GATE64_SANDBOX:-}" ]; then
	unshare --net --mount true 2>/dev/null || cannot_run "it needs root, for network namespaces"
	GATE64_SANDBOX=1 exec unshare --net --mount "$0" "$@"
fi

need ip dig jq
repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../../.." && pwd)
[ -x "$repo/proxy/target/gate64/bin/gate64" ] || cannot_run "there is no build; run mvn package"
work=$(mktemp -d)
chmod 755 "$work"
cd "$work" || exit 1
# shellcheck disable=SC2034 # for the caller
gate64=$repo/proxy/target/gate64/bin/gate64

ip link set lo up
mount -t sysfs sysfs /sys
mkdir -p /run/netns
mount -t tmpfs tmpfs /run/netns
echo 'nameserver 127.0.0.1' >resolv.system
[ ! -e /etc/resolv.conf ] || mount --bind resolv.system /etc/resolv.conf

declare -A pid

# spawn NAME COMMAND...: runs it in the background, with its output in NAME.log.
spawn() {
	local name=$1
	shift
	"$@" >>"$name.log" 2>&1 &
	pid[$name]=$!
}

# stop NAME [SIGNAL]: ends it, and returns its exit status.
stop() {
	local process=${pid[$1]}
	unset "pid[$1]"
	kill "-${2:-TERM}" "$process" 2>/dev/null
	wait "$process" 2>/dev/null
}

leave_sandbox() {
	for name in "${!pid[@]}"; do
		kill -CONT "${pid[$name]}" 2>/dev/null
		stop "$name"
	done
	cd / && { umount -q "$work"/*/ || true; } 2>/dev/null
	rm -rf "$work"
}
trap leave_sandbox EXIT
trap 'exit 1' INT TERM

# within SECONDS COMMAND...: tries the command until it succeeds.
within() {
	local deadline=$((${EPOCHREALTIME/[.,]/} + $1 * 1000000))
	shift
	until "$@"; do
		[ "${EPOCHREALTIME/[.,]/}" -lt "$deadline" ] || return 1
		sleep 0.05
	done
}

# link HOST DEVICE HOST DEVICE: a cable between two namespaces; "-" is this one.
link() {
	for host in "$1" "$3"; do
		if [ "$host" != - ] && [ ! -e "/run/netns/$host" ]; then
			ip netns add "$host"
			ip -n "$host" link set lo up
		fi
	done
	ip link add "$2" type veth peer name "$4"
	[ "$1" = - ] || ip link set "$2" netns "$1"
	[ "$3" = - ] || ip link set "$4" netns "$3"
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
	for address in "${@:3}"; do
		case $address in
		*:*) on "$1" ip address add "$address" dev "$2" nodad ;;
		*) on "$1" ip address add "$address" dev "$2" ;;
		esac
	done
}
