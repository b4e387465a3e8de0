# Notices changes to dnsmasq's set-up. Add-ons raise no event for them, and OpenWrt's shell has no
# inotify, so gate64-service calls watch_dnsmasq each second. That costs one `ls` while all is quiet.
# shellcheck shell=dash

# The firewall rewrites these when it starts, and may have dropped our rule before.
FIREWALL_STATES="/var/run/fw4.state$NEWLINE/var/run/fw3.state"
# For what no listing shows, such as the mode of a folder further up.
THOROUGH_EVERY=60

config_paths='' data_paths='' last_listing='' last_config_listing='' looks_until_thorough=0 refresher=''

# exec_listing PATHS: the inode, mode, size and change time of each, and of what the folders hold.
exec_listing() {
	IFS=$NEWLINE paths=$1
	set -f --
	for path in $paths; do
		set +f
		set -- "$@" "$path"
		[ ! -d "$path" ] || set -- "$@" "$path"/*
	done
	exec ls -Lcdin --full-time "$@" 2>/dev/null
}

# Reading the set-up is dear where it holds a block list, so a new lease must not cause it.
follow_configuration() {
	local listing

	listing=$(exec_listing "/etc/config/dhcp$NEWLINE$config_paths")
	[ "$listing" != "$last_config_listing" ] || return 0
	last_config_listing=$listing
	[ ! -e "$DNSMASQ_SUMMARY" ] || summarize_dnsmasq "$(summarized_file)"
	find_paths
	refresh_wanted=1
}

find_paths() {
	config_paths=$(dnsmasq_paths "$INCLUDES")
	data_paths=$(dnsmasq_paths "$DATA_FILES")
}

# In the background, because the init script may be waiting for this service with its lock held.
start_refresh() {
	[ -z "$refresher" ] || ! kill -0 "$refresher" 2>/dev/null || return 0
	refresh_wanted=
	/etc/init.d/gate64 refresh 9>&- &
	refresher=$!
}

watch_dnsmasq() {
	local listing

	listing=$(exec_listing "/etc/config/dhcp$NEWLINE$FIREWALL_STATES$NEWLINE$config_paths$NEWLINE$data_paths")
	looks_until_thorough=$((looks_until_thorough - 1))
	if [ "$listing" != "$last_listing" ] || [ $looks_until_thorough -le 0 ]; then
		looks_until_thorough=$THOROUGH_EVERY
		# Times are in whole seconds, so look again for a second write within this one.
		[ "$listing" = "$last_listing" ] || looks_until_thorough=1
		last_listing=$listing
		follow_configuration
		refresh_copies
		keep_spare_port_hidden
	fi
	[ -z "$refresh_wanted" ] || start_refresh
}
