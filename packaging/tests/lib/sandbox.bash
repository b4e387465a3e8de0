# What every test loads: the helpers, a scratch folder, and an end to all that the test started.
# shellcheck shell=bash

cd "$(dirname "${BASH_SOURCE[0]}")/../../.." || exit

bats_require_minimum_version 1.5.0
bats_load_library bats-support
bats_load_library bats-assert
. packaging/tests/lib/assertions.bash
. packaging/tests/lib/network.bash
. packaging/tests/lib/packages.bash

open_sandbox() {
	set -o pipefail
	shopt -s inherit_errexit
	# In RAM: qemu-arm cannot list folders on some disks.
	SCRATCH=$(mktemp -d)
	mount -t tmpfs -o mode=755 scratch "$SCRATCH"
}

setup() {
	open_sandbox
}

# bats shows this output only for a test that has failed.
teardown() {
	local status=0

	"${CLEAN_UP:-true}" || status=$?
	tail -n 25 "$SCRATCH"/*.log 2>/dev/null || true
	remove_hosts
	cd / && umount --lazy "$SCRATCH" && rmdir "$SCRATCH" && return $status
}
