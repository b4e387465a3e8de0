#!/usr/bin/env bats
# The amd64 .deb on a minimal Debian of its own, under a real systemd.
# shellcheck disable=SC2034 # teardown reads CLEAN_UP

load lib/sandbox
. packaging/lib/debian-inputs.sh

# The package's dependencies come from its own control file, so a missing one shows.
build_debian() {
	local depends

	SYSTEM=$SCRATCH/debian
	depends=$(dpkg-deb --field "$BUILT"/gate64_*_amd64.deb Depends | sed -E 's/ *(\([^)]*\)|\|[^,]*)//g; s/ //g')
	debian_sources | mmdebstrap --quiet --variant=essential --include="systemd,dbus,dnsmasq-base,$depends" \
		--dpkgopt='path-exclude=/usr/share/doc/*' '' "$SYSTEM" - >"$SCRATCH/mmdebstrap.log" 2>&1
	cp "$BUILT"/gate64_*_amd64.deb "$SYSTEM/root/gate64.deb"
	rm -f "$SYSTEM/etc/resolv.conf"
	echo 'nameserver 203.0.113.1' >"$SYSTEM/etc/resolv.conf"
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
	mkdir "$SCRATCH/cgroups"
	mount -t cgroup2 cgroup2 "$SCRATCH/cgroups"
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

assert_journal_has() {
	assert_matches "$1" "$(debian journalctl --no-pager --output cat --unit gate64)"
}

assert_unit_is() {
	assert_equal "$(debian systemctl show --value --property ActiveState "${2:-gate64}")" "$1"
}

configure() {
	printf '%s\n' "$@" >>"$SYSTEM/etc/config/gate64"
}

install_and_find_it_switched_off() {
	debian dpkg --install /root/gate64.deb
	eventually assert_journal_has 'switched off'
	assert_unit_is inactive
	assert_equal "$(debian systemctl is-enabled gate64)" enabled
	assert_matches 'SH SYNOPSIS' "$(zcat "$SYSTEM/usr/share/man/man8/gate64.8.gz")"
}

start_beside_another_resolver() {
	debian systemd-run --unit rival dnsmasq --keep-in-foreground --no-resolv
	eventually on gateway grep -q ':0035 ' /proc/net/udp
	configure "config gate64 'main'" "option enabled '1'"
	debian systemctl restart gate64
	eventually assert_journal_has 'dnsmasq holds port 53 .*port=0'

	debian systemctl stop rival
	eventually assert_dns_served_by java
}

check_the_hardening() {
	assert_daemon_can_only_bind
	assert_matches '^Seccomp:\s+2' "$(cat "/proc/$(daemon_pid)/status")"
	assert_matches ' / ro[, ]' "$(cut -d' ' -f4- "/proc/$(daemon_pid)/mountinfo")"
	# The exposure level runs from 0 to 10, and the threshold counts in tenths.
	debian systemd-analyze security --no-pager --threshold=20 gate64 | tail -n 1
}

reload_good_and_bad_settings() {
	local pid

	pid=$(daemon_pid)
	configure "config dns64 'dns64'" "option mode 'on'"
	debian systemctl reload gate64
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA

	configure "option mode 'sideways'"
	refute debian systemctl reload gate64
	eventually assert_journal_has '/etc/config/gate64:[0-9]+: '
	assert_equal "$(daemon_pid)" "$pid"
	sed -i '$d' "$SYSTEM/etc/config/gate64"
}

upgrade_remove_and_purge() {
	local pid

	pid=$(daemon_pid)
	debian dpkg --install /root/gate64.deb
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA
	refute kill -0 "$pid"

	debian dpkg --remove gate64
	assert_equal "$(daemon_pid)" ''
	test -e "$SYSTEM/etc/config/gate64"
	debian dpkg --purge gate64
	assert_equal "$(find "$SYSTEM"/{etc,usr} -name '*gate64*')" ''
}

# One test, because making the system takes most of the time.
@test "the deb installs serves reloads upgrades and purges" {
	build_debian
	build_network eth0
	boot_debian

	install_and_find_it_switched_off
	start_beside_another_resolver
	assert_journal_has 'is ready.*epoll'
	assert_matches forwarder "$(debian gate64 status)"
	assert_unit_is inactive gate64-jool-watch
	check_the_hardening
	reload_good_and_bad_settings
	upgrade_remove_and_purge
}
