# shellcheck shell=bash
# Assertions. Each check prints one line that starts with "ok" or "FAILED".

# check DESCRIPTION COMMAND...
check() {
	local description=$1
	shift
	: >last.out
	if "$@"; then
		echo "ok: $description"
	else
		echo "FAILED: $description"
		tail -n 15 last.out gate64.log 2>/dev/null | sed 's/^/    /'
	fi
}

# prints TEXT COMMAND...: its lines, joined by spaces, are exactly the text.
prints() {
	local expected=$1
	shift
	"$@" >last.out 2>last.err
	[ "$(paste -sd ' ' last.out)" = "$expected" ]
}

# says PATTERN COMMAND...: its output, errors included, matches the pattern.
says() {
	local pattern=$1
	shift
	"$@" >last.out 2>&1
	grep -Eq -- "$pattern" last.out
}

# exits STATUS PATTERN COMMAND...
exits() {
	local status=$1 pattern=$2
	shift 2
	"$@" >last.out 2>&1
	[ $? -eq "$status" ] && grep -Eq -- "$pattern" last.out
}

logged() {
	grep -Eq -- "$1" gate64.log
}

# status_has JQ_CONDITION
status_has() {
	jq -e "$1" run/status.json >last.out 2>&1
}

ask() {
	dig +time=5 +tries=1 "$@"
}

short() {
	ask +short "$@"
}
