# shellcheck shell=bash
# What a test file loads: the sandbox, the peers, bats-assert, and assertions that "within" can repeat.
# Those that take a command leave its output in $output.
bats_require_minimum_version 1.5.0
bats_load_library bats-support
bats_load_library bats-assert
# shellcheck source=proxy/system-tests/lib/peers.bash
. "$(dirname "${BASH_SOURCE[0]}")/peers.bash"

# bats shows this only for a test that failed.
teardown() {
	[ ! -f gate64.log ] || tail -n 15 gate64.log | sed 's/^/gate64.log: /'
}

# prints TEXT COMMAND...: it succeeds, and its lines, joined by spaces, are exactly the text.
prints() {
	run --separate-stderr "${@:2}"
	assert_success && assert_equal "${lines[*]}" "$1"
}

# says PATTERN COMMAND...: a line of its output or errors matches the pattern.
says() {
	run "${@:2}"
	# Without any line, assert_line would end the test, and "within" could not try again.
	[ ${#lines[@]} -gt 0 ] || lines=('')
	assert_line --regexp -- "$1"
}

# exits STATUS PATTERN COMMAND...
exits() {
	says "${@:2}" && assert_equal "status $status" "status $1"
}

logged() {
	assert grep -Eq -- "$1" gate64.log
}

never_logged() {
	prints '' sed -En "\\%$1%p" gate64.log
}

# status_has JQ_CONDITION. Without "input", jq takes an empty file for a success.
status_has() {
	jq -en "input | $1" run/status.json >/dev/null || fail "not $1 in $(jq -c . run/status.json)"
}

# is_nodata COMMAND...: dig gets NOERROR without an answer.
is_nodata() {
	says 'status: NOERROR' "$@" && assert_line --partial 'ANSWER: 0,'
}

ask() {
	dig +time=5 +tries=1 "$@"
}

short() {
	ask +short "$@"
}

client_fetches_page() {
	prints 'hello over IPv4' on client curl --noproxy '*' -sS --max-time 10 http://web.example/
}
