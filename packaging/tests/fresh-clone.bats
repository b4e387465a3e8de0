#!/usr/bin/env bats
# A fresh clone of the checked-out commit builds, runs, and gives the same bytes.

load lib/sandbox

# The README's proxy/run, with the provider as the machine's resolver.
try_it() {
	# shellcheck disable=SC2016 # for the inner shell
	on gateway unshare --mount sh -c 'mount --bind "$0" /etc/resolv.conf && exec proxy/run "$@"' "$SCRATCH/resolv.conf" "$@"
}

# bats test_tags=jvm
@test "a clone runs and builds the same packages" {
	# Another folder, umask and time zone must not show in the packages.
	umask 077
	clone_repository

	build_network
	echo 'nameserver 203.0.113.1' >"$SCRATCH/resolv.conf"
	# The first build has filled Maven's local repository, so this one needs no network.
	try_it >"$SCRATCH/gate64.log" 2>&1 &
	PATIENCE=300 eventually grep -q 'is ready' "$SCRATCH/gate64.log"
	assert_equal "$(ask gateway 127.0.0.1 -p 6464 www.example.org)" "$PUBLIC_ADDRESS"
	assert_matches 'AAAA 64:ff9b::c000:aa' "$(try_it lookup ipv4only.arpa AAAA)"
	assert_matches 'AAAA 64:ff9b::5db8:d822' "$(try_it lookup www.example.org AAAA)"
	assert_matches 'mode +dns64' "$(try_it status)"
	try_it doctor
	kill "$(daemon_pid)"

	# The downloads alone, so that the runtimes are cut anew.
	mkdir "$SCRATCH/inputs"
	ln -s "$GATE64_INPUTS"/{amd64,arm64,armhf} "$SCRATCH/inputs/"
	TZ=Asia/Tokyo GATE64_INPUTS=$SCRATCH/inputs packaging/build
	# The first feed may list the native flavour too.
	diff <(grep -Ev ' (gate64-native|Packages)' "$BUILT/SHA256SUMS") <(grep -v ' Packages' packaging/target/SHA256SUMS)
	diff <(awk -v RS= '!/^Package: gate64-native/' "$BUILT/Packages") <(awk -v RS= 1 packaging/target/Packages)
}
