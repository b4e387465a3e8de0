# The service works from the last version of /etc/config/gate64 that was valid. A newer one is a
# candidate until the daemon or `gate64 check` has accepted it.
# shellcheck shell=dash

# As `uci export` prints it. The number is that of this format.
LAST_GOOD_IN_FLASH=/etc/gate64.last-good.v1
# Each of these two has the owner's text beside it, as NAME.source, for the line numbers of messages.
LAST_GOOD=$SERVICE_DIR/last-good
CANDIDATE=$SERVICE_DIR/candidate
# Why the last candidate was refused.
REFUSAL=$SERVICE_DIR/refusal

has_last_good() {
	[ -s "$LAST_GOOD" ] || [ -s $LAST_GOOD_IN_FLASH ]
}

# Sets what read_own_config does.
read_last_good() {
	has_last_good || return
	[ -s "$LAST_GOOD" ] || (umask 077 && cat $LAST_GOOD_IN_FLASH >"$LAST_GOOD" && cat "$LAST_GOOD" >"$LAST_GOOD.source")
	take_own_config "$(cat "$LAST_GOOD")"
}

# Follows read_own_config.
write_candidate() (
	umask 077
	printf '%s\n' "$OWN_CONFIG" >"$CANDIDATE" && cat "$OWN_FILE" >"$CANDIDATE.source"
)

# Flash is written only if the settings have changed.
accept_candidate() {
	mv "$CANDIDATE.source" "$LAST_GOOD.source" && mv "$CANDIDATE" "$LAST_GOOD" || return
	cmp -s "$LAST_GOOD" $LAST_GOOD_IN_FLASH && return
	if cp -p "$LAST_GOOD" $LAST_GOOD_IN_FLASH.new; then
		fsync $LAST_GOOD_IN_FLASH.new 2>/dev/null || sync
		mv $LAST_GOOD_IN_FLASH.new $LAST_GOOD_IN_FLASH
	fi
	rm -f $LAST_GOOD_IN_FLASH.new
}

# refuse_candidate REASON
refuse_candidate() {
	rm -f "$CANDIDATE" "$CANDIDATE.source"
	printf '%s\n' "$1" >"$REFUSAL"
}

forget_last_good() {
	rm -f "$LAST_GOOD" "$LAST_GOOD.source" "$REFUSAL" $LAST_GOOD_IN_FLASH
}
