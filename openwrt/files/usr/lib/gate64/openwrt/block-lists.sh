# Prepares and runs the download of block lists.
# shellcheck shell=dash

DEFAULT_LIST_FOLDER=/tmp/gate64-lists

# Anyone may create a name in /tmp, and would then choose what is blocked, or where we write.
set_aside_if_foreign() {
	local aside

	[ "${1%/*}" = /tmp ] && { [ -e "$1" ] || [ -L "$1" ]; } || return 0
	[ -z "$(find "$1" -maxdepth 0 -type d \( -user gate64 -o -user 0 \) ! -perm -020 ! -perm -002)" ] || return 0
	aside=$(mktemp -d /tmp/gate64-foreign.XXXXXX) && mv "$1" "$aside/" &&
		log warning "$1 was open to other users, and is now in $aside"
}

prepare_list_folder() {
	local folder

	folder=$(own folder blocking || echo $DEFAULT_LIST_FOLDER)
	folder=${folder%/}
	set_aside_if_foreign "$folder" || return
	# Unlike mkdir -p, this fails if somebody else was quicker.
	if mkdir -p "${folder%/*}/" && mkdir -m 755 "$folder" 2>/dev/null; then
		chown -h gate64:gate64 "$folder"
	elif [ "$folder" = $DEFAULT_LIST_FOLDER ]; then
		# Root may have run `gate64 update-lists` first.
		[ -n "$(find "$folder" -maxdepth 0 -type d \( -user gate64 -o -user 0 \))" ] && chown -h gate64:gate64 "$folder"
	fi
}

exec_download() {
	# If this second JVM is one too many, the kernel must end it and not the daemon.
	echo 1000 >/proc/self/oom_score_adj
	cd / && exec_unprivileged '' /usr/sbin/gate64 update-lists --config "$RENDERED_CONFIG"
}
