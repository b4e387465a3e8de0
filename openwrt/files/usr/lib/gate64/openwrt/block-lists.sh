# Downloads block lists: once the network is up, whenever their addresses change, and then daily.
# shellcheck shell=dash

DEFAULT_LIST_FOLDER=/tmp/gate64-lists
DAY_SECONDS=86400
FIRST_RETRY_SECONDS=60
LAST_RETRY_SECONDS=3600
# A list on the LAN needs no default route.
NETWORK_SECONDS=300

lists='' downloader='' routed_families=''

# Anyone may create a name in /tmp, and would then choose what is blocked, or where we write.
set_aside_if_foreign() {
	local aside

	[ "${1%/*}" = /tmp ] && { [ -e "$1" ] || [ -L "$1" ]; } || return 0
	[ -z "$(find "$1" -maxdepth 0 -type d \( -user gate64 -o -user 0 \) ! -perm -020 ! -perm -002)" ] || return 0
	aside=$(mktemp -d /tmp/gate64-foreign.XXXXXX) && mv "$1" "$aside/" &&
		log warning "$1 was open to other users, and is now in $aside"
}

holds_only_downloads() {
	[ -z "$(find "$1" -mindepth 1 -maxdepth 1 ! -name '*.download' ! -name '.*.download.*')" ]
}

# When these change, a download is due.
print_download_settings() {
	own url blocking
	own folder blocking
	own url domain_list
	own enabled domain_list
}

prepare_list_folder() {
	local folder

	folder=$(own_path folder blocking || echo $DEFAULT_LIST_FOLDER)
	folder=${folder%/}
	set_aside_if_foreign "$folder" || return
	# Unlike mkdir -p, this fails if somebody else was quicker.
	if mkdir -p "${folder%/*}/" && mkdir -m 755 "$folder" 2>/dev/null; then
		chown -h gate64:gate64 "$folder"
	elif [ "$folder" = $DEFAULT_LIST_FOLDER ] || holds_only_downloads "$folder"; then
		# Root may have made it first.
		[ -n "$(find "$folder" -maxdepth 0 -type d \( -user gate64 -o -user 0 \))" ] && chown -h gate64:gate64 "$folder"
	fi
}

# exec_download [OPTION]
exec_download() {
	# If this second JVM is one too many, the kernel must end it and not the daemon.
	echo 1000 >/proc/self/oom_score_adj
	# Outside the daemon's group, so that its lookups are steered to the daemon like everyone's.
	cd / && exec_unprivileged 65534 '' /usr/sbin/gate64 update-lists --config "$RENDERED_CONFIG" "$@"
}

# It waits for the daemon, since two JVMs should not start at once.
# shellcheck disable=SC2154 # gate64-service sets `answering`
follow_lists() {
	[ -n "$answering" ] && [ "$(planned lists)" != "$lists" ] || return 0
	lists=$(planned lists) retry_seconds=$FIRST_RETRY_SECONDS routed_families=''
	after $NETWORK_SECONDS download
	await_network
}

# Sets `families` to the tables that have a default route.
read_default_routes() {
	local table second rest

	families=''
	# The second column is the destination for IPv4, and its length for IPv6. Loopback's route rejects.
	for table in route ipv6_route; do
		[ -e /proc/net/$table ] || continue
		while read -r _ second rest; do
			is_among "$second" '00000000 00' && [ "${rest##* }" != lo ] && families="$families $table" && break
		done </proc/net/$table
	done
}

# Downloads once a family has a default route that had none at the last download. Some lists' hosts lack IPv6.
await_network() {
	local families family

	read_default_routes
	for family in $families; do
		is_among "$family" "$routed_families" || { download && return; }
	done
	after 2 await_network
}

download() {
	local families

	cancel await_network
	cancel download
	[ -n "$lists" ] || return 0
	[ -z "$downloader" ] || ! kill -0 "$downloader" 2>/dev/null || { after 5 download && return; }
	read_default_routes
	routed_families=$families
	{ (exec_download --due); tell_service downloaded $?; } 9>&- &
	downloader=$!
}

# on_downloaded EXIT_STATUS
on_downloaded() {
	local seconds=$DAY_SECONDS

	[ -n "$lists" ] && ! is_pending download || return 0
	if [ "$1" = 0 ]; then
		retry_seconds=$FIRST_RETRY_SECONDS
	else
		seconds=$retry_seconds
		retry_seconds=$((2 * seconds < LAST_RETRY_SECONDS ? 2 * seconds : LAST_RETRY_SECONDS))
		# After an hour without IPv4, the line is taken to have none.
		is_among route "$routed_families" || [ "$seconds" = $LAST_RETRY_SECONDS ] || after 1 await_network
	fi
	log info "the next download of the block lists is in $seconds s"
	after "$seconds" download
}
