# Additions to bats-assert, whose own patterns see a text as one line.
# shellcheck shell=bash

# assert_matches REGEX TEXT: some line matches.
assert_matches() {
	grep -qE -- "$1" <<<"$2" || fail "expected a match for '$1' in: $2"
}

# assert_lacks REGEX TEXT: no line matches.
assert_lacks() {
	! grep -E -- "$1" <<<"$2" || fail "expected no match for '$1'"
}

# Prints COMMAND's status. Under `if` or `until`, bash would heed only a function's last step.
strict_status() {
	trap - DEBUG ERR
	set +e
	(
		set -e
		"$@"
	) >/dev/null 2>&1
	echo $?
}

# eventually ASSERTION...: the limit is far beyond what any step takes, even on a busy machine.
eventually() {
	local deadline=$((SECONDS + ${PATIENCE:-60})) outcome

	while [ $SECONDS -lt $deadline ]; do
		outcome=$(strict_status "$@")
		[ "$outcome" != 0 ] || return 0
		sleep 0.3
	done
	echo "waited in vain for: $*" >&2
	"$@"
}
