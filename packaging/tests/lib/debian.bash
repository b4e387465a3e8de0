# A minimal Debian with the amd64 .deb at hand, booted under a real systemd as the gateway.
# shellcheck shell=bash disable=SC2034,SC2153 # teardown reads CLEAN_UP, and packages.bash sets PACKAGE

. packaging/lib/debian-inputs.sh

# The package's dependencies come from its own control file, so a missing one shows.
bootstrap_debian() {
	local depends

	depends=$(dpkg-deb --field "$(deb amd64)" Depends | sed -E 's/ *(\([^)]*\)|\|[^,]*)//g; s/ //g')
	rm -rf "$1"
	# mmdebstrap hands a descriptor of its own to dash, which takes none above 9.
	debian_sources | mmdebstrap --quiet --variant=essential --include="systemd,dbus,dnsmasq,$depends" \
		--dpkgopt='path-exclude=/usr/share/doc/*' '' "$1" - >"$SCRATCH/mmdebstrap.log" 2>&1 3>&- 4>&- 9>&-
	rm -f "$1"/etc/{resolv.conf,systemd/system/multi-user.target.wants/dnsmasq.service}
	echo 'nameserver 203.0.113.1' >"$1/etc/resolv.conf"
	cp "$(deb amd64)" "$1/root/gate64.deb"
}

# Making the system takes most of the time, so the first test makes it for all.
build_debian() {
	local shared=$BATS_SUITE_TMPDIR/debian-$PACKAGE

	(
		flock 9
		[ -e "$shared/root/gate64.deb" ] || bootstrap_debian "$shared"
	) 9>"$shared.lock"
	SYSTEM=$SCRATCH/debian
	cp -a "$shared" "$SYSTEM"
}

# debian COMMAND...
debian() {
	nsenter --target "$SYSTEMD_PID" --all --root --wd env -i PATH=/usr/sbin:/usr/bin "$@"
}

# Unlike processes and mounts, a control group outlives the test's namespaces.
remove_cgroup() {
	debian journalctl --no-pager >"$SCRATCH/journal.log" || true
	kill -KILL "$SYSTEMD_PID"
	eventually find "$CGROUP" -depth -type d -exec rmdir {} +
}

boot_debian() {
	[ -d "$SCRATCH/cgroups" ] || mount --mkdir -t cgroup2 cgroup2 "$SCRATCH/cgroups"
	CGROUP=$(mktemp -d "$SCRATCH/cgroups$(sed -n 's/^0:://p' /proc/self/cgroup)/gate64-test-XXXXXX")
	(
		echo $BASHPID >"$CGROUP/cgroup.procs"
		exec nsenter --target "${HOST_PID[gateway]}" --net unshare --cgroup --ipc --uts --mount --pid --fork \
			packaging/tests/boot-systemd "$SYSTEM"
	) >"$SCRATCH/systemd.log" 2>&1 &
	eventually pgrep --parent $!
	SYSTEMD_PID=$(pgrep --parent $!)
	CLEAN_UP=remove_cgroup
	eventually debian systemctl is-active multi-user.target
}

reboot_debian() {
	remove_cgroup
	boot_debian
}

given_debian() {
	build_debian
	build_network eth0
	boot_debian
}

given_the_deb_installed() {
	given_debian
	debian dpkg --install /root/gate64.deb
}

# journal [UNIT]
journal() {
	debian journalctl --no-pager --output cat --unit "${1:-gate64}"
}

# assert_journal_has REGEX [UNIT]
assert_journal_has() {
	assert_matches "$1" "$(journal "${2:-}")"
}

# unit_property UNIT NAME
unit_property() {
	debian systemctl show --value --property "$2" "$1"
}

# assert_unit_is STATE [UNIT]
assert_unit_is() {
	assert_equal "$(unit_property "${2:-gate64}" ActiveState)" "$1"
}

# The exposure level runs from 0 to 10, and the threshold counts in tenths.
assert_unit_is_hardened() {
	debian systemd-analyze security --no-pager --threshold=20 "$1" | tail -n 1
}

# configure LINE...
configure() {
	printf '%s\n' "$@" >>"$SYSTEM/etc/config/gate64"
}

# switch_on [LINE...]
switch_on() {
	configure "config gate64 'main'" "option enabled '1'" "$@"
	debian systemctl restart gate64
}
