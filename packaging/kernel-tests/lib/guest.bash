# shellcheck shell=bash
# Boots one guest for a test file, and runs scripts in it. It has no network device.
# shellcheck disable=SC2154 # the system tests' library sets work, repo and flavour, and bats sets output
load "${BASH_SOURCE[0]%/*}/../../../proxy/system-tests/lib/checks"

declare -gA IPK_ARCH=([aarch64]=aarch64_cortex-a53 [armv7]=arm_cortex-a7_neon-vfpv4 [x86_64]=x86_64)
declare -gA MACHINE=(
	[aarch64]='qemu-system-aarch64 -machine virt -cpu cortex-a53'
	[aarch64-16k]='qemu-system-aarch64 -machine virt -cpu cortex-a76'
	[armv7]='qemu-system-arm -machine virt,highmem=off -cpu cortex-a15'
	[x86_64]='qemu-system-x86_64 -machine pc -cpu qemu64')
# Of the host's time. Limits that a test is about are in the guest's.
PATIENCE_SECONDS=300

declare -gA PACKAGE_OF=([jvm]=gate64 [native]=gate64-native)

# make_disk CPU KERNEL: Debian's tools, with the package on top as opkg would unpack it.
make_disk() {
	local ipk=("$GATE64_PACKAGES/${PACKAGE_OF[$flavour]}"_*_"${IPK_ARCH[$1]}".ipk)

	[ -f "${ipk[0]}" ] || cannot_run "there is no package for $1; run packaging/build"
	cp -a "$GATE64_KERNEL_CACHE/root-$1/." "$GATE64_KERNEL_CACHE/kernel-$2/network-modules" "$repo/packaging/kernel-tests/guest" root/
	[ "$1" != x86_64 ] || cp -a "$GATE64_KERNEL_CACHE/jool" root/
	tar -xzOf "${ipk[0]}" ./data.tar.gz | tar -xzC root
	mkdir -p root/{applets,dev,proc,run,sys,tmp,var}
	rm -rf root/var/run
	ln -s ../run root/var/run
	printf '%s\n' root:x:0:0::/: gate64:x:64:64::/: >root/etc/passwd
	printf '%s\n' root:x:0: gate64:x:64: >root/etc/group
	echo 'nameserver 127.0.0.1' >root/etc/resolv.conf
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 36500 -subj /CN=dns.example \
		-addext subjectAltName=DNS:dns.example -keyout root/guest/key.pem -out root/guest/cert.pem 2>/dev/null
	chmod a+rX root root/guest root/guest/cert.pem
	mke2fs -q -t ext4 -I 256 -O ^has_journal -d root disk 400M
}

make_initramfs() {
	mkdir -p initramfs/{dev,disk}
	(cd root && cp -a --parents bin/busybox lib*/ld-* lib/*/{ld-*,libc.so.*,libresolv.so.*} ../initramfs/)
	cp -a "$GATE64_KERNEL_CACHE/kernel-$1/boot-modules" initramfs/
	install root/guest/boot initramfs/init
	(cd initramfs && find . | cpio --quiet --create --format=newc) >initramfs.cpio
}

# boot KERNEL MEBIBYTES: a kernel is named for its CPU. What is in the folder "root" by now goes on the disk too.
boot() {
	local bus=device console=ttyAMA0

	[ -d "${GATE64_KERNEL_CACHE:-}/kernel-$1" ] || cannot_run 'use packaging/kernel-tests/run'
	[ "$1" != x86_64 ] || bus=pci console=ttyS0
	mkdir -p root
	make_disk "${1%-*}" "$1"
	make_initramfs "$1"
	mkfifo port.in port.out
	# With -icount the guest's clock counts a nanosecond for an instruction, however slow the host is.
	# shellcheck disable=SC2086 # several words
	spawn qemu ${MACHINE[$1]} -m "$2" -icount shift=0 -nodefaults -nic none -display none -no-reboot \
		-kernel "$GATE64_KERNEL_CACHE/kernel-$1/vmlinuz" -initrd initramfs.cpio \
		-append "console=$console quiet panic=-1 cryptomgr.notests" -serial file:console.log \
		-drive file=disk,format=raw,if=none,id=disk,cache=unsafe -device "virtio-blk-$bus,drive=disk" \
		-chardev pipe,id=port,path=port -device "virtio-serial-$bus" -device virtserialport,chardev=port
	read_until ready
	guest "date -s @$EPOCHSECONDS" >/dev/null
}

# read_until TOKEN: prints the guest's lines, and returns the status that follows the token.
read_until() {
	local line part='' deadline=$((SECONDS + PATIENCE_SECONDS))

	while [ ! -e lost ] && is_running qemu && [ "$SECONDS" -lt "$deadline" ]; do
		if ! IFS= read -r -t 5 line; then
			part+=$line
			continue
		fi
		line=$part$line part=''
		[ "${line% *}" != "$1" ] || return "${line#* }"
		[ -z "$line" ] || printf '%s\n' "$line"
	done <>port.out
	touch lost
	tail -n 30 qemu.log console.log >&2
	fail 'the guest does not answer'
}

# guest SCRIPT: runs it under "sh -e", with guest/functions.sh and the file's GUEST_PRELUDE.
guest() {
	local token=script-$RANDOM$RANDOM

	printf '%s\n' "${GUEST_PRELUDE:-}" "$*" "end $token" 1<>port.in
	read_until "$token"
}

# then_status SCRIPT JQ_CONDITION: what the status file says 3 s after the script.
then_status() {
	guest "$1
		sleep 3
		cat /run/gate64/status.json >/tmp/status.json" >&2
	mkdir -p run
	guest cat /tmp/status.json >run/status.json
	status_has "$2"
}

# The system tests' checks of the log read this copy.
fetch_log() {
	guest cat /tmp/gate64.log >gate64.log
}

# bats shows this only for a test that failed.
teardown() {
	[ -n "${BATS_TEST_COMPLETED:-}" ] || guest 'tail -n 15 /tmp/*.log /run/gate64-jool/report 2>/dev/null; dmesg | tail' || true
}
