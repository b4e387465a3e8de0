# Starts bats on a folder of tests that need the built packages.
# shellcheck shell=bash

give_up() {
	printf 'THE TESTS CANNOT RUN: %s\n0 passed, 1 failed\n' "$1"
	exit 1
}

# require_test_tools FOLDER
require_test_tools() {
	local missing

	[ "$(id -u)" = 0 ] || give_up "they need root, for namespaces and chroot"
	unshare --net --mount --pid --fork true || give_up "they need network, mount and PID namespaces"
	missing=$(grep -Ev '^(#|$)' "$1/apt-packages" | while read -r package; do
		dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null | grep -qx installed || echo "$package"
	done | xargs)
	[ -z "$missing" ] || give_up "first run: apt-get install $missing"
}

# Passes TAP through. A test that was planned and was skipped or never reported has failed.
count_results() {
	local line planned=0 passed=0

	while IFS= read -r line; do
		printf '%s\n' "$line"
		case $line in
		1..*) planned=${line#1..} ;;
		'ok '*' # skip'*) ;;
		'ok '*) passed=$((passed + 1)) ;;
		esac
	done
	[ "$planned" -gt 0 ] || give_up "bats found none"
	echo "$passed passed, $((planned - passed)) failed"
	[ "$passed" -eq "$planned" ]
}

# run_suite FOLDER [--no-build] [FILE | PATTERN]: FILE is a name in FOLDER, without .bats.
# A test that is tagged jvm or native runs only on that GATE64_FLAVOUR.
run_suite() {
	local folder=$1 selection other

	shift
	require_test_tools "$folder"
	case ${GATE64_FLAVOUR:=jvm} in
	jvm) other=native ;;
	native) other=jvm ;;
	*) give_up "GATE64_FLAVOUR is '$GATE64_FLAVOUR', and not jvm or native" ;;
	esac
	if [ "${1:-}" = --no-build ]; then
		shift
	elif [ -z "${GATE64_PACKAGES:-}" ]; then
		packaging/build || give_up "packaging/build failed"
		[ "$GATE64_FLAVOUR" = jvm ] || packaging/build-native --no-compile || give_up "packaging/build-native failed"
	fi
	[ -e "${GATE64_PACKAGES:-packaging/target}/SHA256SUMS" ] || give_up "first run packaging/build"
	[ "$GATE64_FLAVOUR" = jvm ] || [ -e "${GATE64_PACKAGES:-packaging/target}/gate64-native-inputs.sha256" ] ||
		give_up "first run packaging/build-native"

	selection=(--filter "${1:-.}" "$folder")
	[ ! -f "$folder/${1:-}.bats" ] || selection=("$folder/$1.bats")
	# The tests mostly wait, so more of them than there are cores can run at once.
	# When the PID namespace ends, so does anything that an interrupted test left behind.
	BATS_TEST_TIMEOUT=900 unshare --mount --pid --fork --kill-child --mount-proc \
		bats --tap --timing --jobs "${JOBS:-3}" --filter-tags "!$other" "${selection[@]}" </dev/null | count_results
}
