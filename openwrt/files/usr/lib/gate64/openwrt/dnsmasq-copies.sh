# Keeps a copy of each of dnsmasq's files that the daemon's user cannot read, under its own path in
# a folder that only root and that user can enter. The daemon has no say in what is copied.
# shellcheck shell=dash

print_paths_of_the_set_up() {
	local path

	dnsmasq_paths "$INCLUDES"
	for path in $(dnsmasq_paths "$DATA_FILES") /etc/hosts; do
		printf '%s\n' "$path"
		[ ! -d "$path" ] || print_files_in "$path"
	done
}

# Only the user can tell what the user may read. The verdict is a 0 or 1 for each path, in order.
# A file in a folder that cannot be listed needs a copy too, or it would not be found.
judge_as_the_daemon() (
	# shellcheck disable=SC2016 # for the inner shell
	exec_unprivileged '' /bin/sh -c 'for path; do
		[ -r "$path" ] && [ -r "${path%/*}/" ] && { [ ! -d "$path" ] || [ -x "$path" ]; }
		printf %s $?
	done' - "$@"
)

# Without room for the new copy, the old one goes too: the daemon then leaves all to dnsmasq.
copy_path() {
	local copy="$DNSMASQ_COPIES$1" draft="$DNSMASQ_COPIES/.draft"

	case $1/ in */../* | */./*) return 1 ;; esac
	is_trusted "$1" || return
	if [ -d "$1" ]; then
		[ -d "$copy" ] || { rm -f "$copy" && mkdir -p "$copy"; }
	elif [ -f "$1" ]; then
		[ ! -d "$copy" ] || rm -r "$copy"
		cmp -s "$1" "$copy" || { mkdir -p "${copy%/*}" && cat "$1" >"$draft" && mv "$draft" "$copy"; }
	else
		return 1
	fi
}

refresh_copies() (
	IFS=$NEWLINE kept=$NEWLINE
	set -f
	[ -d "$DNSMASQ_COPIES" ] || exit 0
	# shellcheck disable=SC2046 # one path a line
	set -- $(print_paths_of_the_set_up)
	verdicts=$(judge_as_the_daemon "$@") || exit
	for path; do
		case $verdicts in 1*) copy_path "$path" && kept=$kept$path$NEWLINE ;; esac
		verdicts=${verdicts#?}
	done
	# shellcheck disable=SC2044 # one path a line
	for copy in $(find "$DNSMASQ_COPIES/" -mindepth 1 -depth); do
		path=${copy#"$DNSMASQ_COPIES"}
		case $kept in *"$NEWLINE$path$NEWLINE"* | *"$NEWLINE$path/"*) ;; *) rm -rf "$copy" ;; esac
	done
)
