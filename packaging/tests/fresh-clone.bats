#!/usr/bin/env bats
# A fresh clone of the checked-out commit builds, runs, and gives the same bytes.

load lib/sandbox

# bats test_tags=jvm
@test "a clone runs and builds the same packages" {
	# Another folder, umask and time zone must not show in the packages.
	umask 077
	clone_repository

	build_network
	printf '%s\n' "config gate64" "list listen '127.0.0.1#6464'" "option noresolv '1'" "list server '203.0.113.1'" \
		"option status_file '$SCRATCH/status.json'" >"$SCRATCH/config"
	# The first build has filled Maven's local repository, so this one needs no network.
	on gateway proxy/run --config "$SCRATCH/config" >"$SCRATCH/gate64.log" 2>&1 &
	PATIENCE=300 eventually grep -q 'is ready' "$SCRATCH/gate64.log"
	assert_equal "$(ask gateway 127.0.0.1 -p 6464 www.example.org)" "$PUBLIC_ADDRESS"
	kill "$(daemon_pid)"

	# The downloads alone, so that the runtimes are cut anew.
	mkdir "$SCRATCH/inputs"
	ln -s "$GATE64_INPUTS"/{amd64,arm64,armhf} "$SCRATCH/inputs/"
	TZ=Asia/Tokyo GATE64_INPUTS=$SCRATCH/inputs packaging/build
	# The first feed may list the native flavour too.
	diff <(grep -Ev ' (gate64-native|Packages)' "$BUILT/SHA256SUMS") <(grep -v ' Packages' packaging/target/SHA256SUMS)
	diff <(awk -v RS= '!/^Package: gate64-native/' "$BUILT/Packages") <(awk -v RS= 1 packaging/target/Packages)
}
