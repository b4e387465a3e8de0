# Declares services to /sbin/procd: a folder for each, with a file for each instance.
# shellcheck shell=dash disable=SC2154 # rc.common sets service

# As on OpenWrt, one action of a service runs at a time, and an inherited lock counts as its own.
if ! flock -n 1000 2>/dev/null; then
	# shellcheck disable=SC3023 # ash allows it
	exec 1000>"/var/lock/procd_$service.lock"
	flock 1000
fi

procd_open_service() {
	declared=/tmp/procd/$1
	draft=$(mktemp -d)
	: >"$draft/triggers"
}

procd_open_instance() {
	instance_file=$draft/$1
}

procd_set_param() {
	local name="$1"

	shift
	[ "$name" != file ] || set -- "$(cat "$@" 2>/dev/null | md5sum)"
	echo "param_$name='$*'" >>"$instance_file"
}

procd_close_instance() {
	mv "$instance_file" "$instance_file.$(md5sum <"$instance_file" | cut -c 1-8).instance"
}

procd_add_reload_trigger() {
	printf 'config %s\treload\n' "$@" >>"$draft/triggers"
}

procd_add_reload_interface_trigger() {
	printf 'interface %s\treload\n' "$1" >>"$draft/triggers"
}

# procd_add_raw_trigger interface.* DELAY SCRIPT ACTION
procd_add_raw_trigger() {
	printf '%s *\t%s\n' "${1%.*}" "$4" >>"$draft/triggers"
}

procd_close_service() {
	local file

	mkdir -p "$declared"
	for file in "$declared"/*; do
		[ -e "$draft/${file##*/}" ] || rm -f "$file"
	done
	# Busybox's mv renames, so a file that stays never goes missing.
	mv "$draft"/* "$declared"
	rmdir "$draft"
}

procd_kill() {
	rm -rf "/tmp/procd/$1"
}

procd_send_signal() {
	kill "-$3" "$(cat "/tmp/procd-pids/$1.$2")"
} 2>/dev/null
