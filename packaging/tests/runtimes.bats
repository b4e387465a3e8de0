#!/usr/bin/env bats
# Each CPU's package, in a root with nothing but busybox. The ARM ones run under qemu-user.

load lib/sandbox

# emulate_program ROOT QEMU: what the launcher starts becomes the real program under qemu. Registering
# qemu with the kernel instead would change the whole machine.
emulate_program() {
	local program=/usr/lib/gate64/runtime/bin/$DAEMON

	cp "/usr/bin/$2" "$1/bin/"
	mv "$1$program" "$1$program.foreign"
	printf '#!/bin/sh\nexec /bin/%s %s.foreign "$@"\n' "$2" "$program" >"$1$program"
	chmod +x "$1$program"
}

# start_tls_server ROOT: the elliptic-curve certificate needs a module that jdeps does not report.
start_tls_server() {
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=dns.example.org \
		-addext subjectAltName=DNS:dns.example.org -keyout "$SCRATCH/key.pem" -out "$1/tmp/ca.pem" 2>/dev/null
	cat >"$SCRATCH/unbound.conf" <<-EOF
		server:
			interface: 203.0.113.1@853
			interface: 203.0.113.1@443
			access-control: 203.0.113.0/24 allow
			tls-service-key: $SCRATCH/key.pem
			tls-service-pem: $1/tmp/ca.pem
			local-zone: . static
			local-data: "www.example.com. A $OTHER_PUBLIC_ADDRESS"
			local-data: "www.example.net. A $OTHER_PUBLIC_ADDRESS"
			username: ""
			pidfile: ""
	EOF
	on provider unbound -c "$SCRATCH/unbound.conf"
}

# packaged_gate64 ROOT COMMAND ARGUMENT...
packaged_gate64() {
	on gateway env -i PATH=/bin "$(command -v chroot)" "$1" /usr/sbin/gate64 "${@:2}" --config /tmp/config
}

# Starting a program and unpacking gzip each need a native library of the runtime.
assert_a_downloaded_list_blocks() {
	gzip <<<www.example.org | serve_list ads.gz
	packaged_gate64 "$1" update-lists
	eventually assert_lan_outcome NXDOMAIN www.example.org
	# lookup asks ::1, and may reach its own time limit under emulation on a busy machine.
	eventually assert_gets gateway ::1 192.168.1.9 nas.lan
	PATIENCE=240 eventually assert_lookup_is_denied "$1"
}

assert_lookup_is_denied() {
	assert_matches NXDOMAIN "$(packaged_gate64 "$1" lookup www.example.org 2>&1 || true)"
}

# install_bare ARCH ROOT [QEMU]
install_bare() {
	build_network
	make_busybox_root "$2"
	ipk_part "$1" data | tar -x -C "$2"
	[ $# -lt 3 ] || emulate_program "$2" "$3"
	mount -t proc proc "$2/proc"
	on gateway mount -t sysfs sysfs "$2/sys"
	mkdir -p "$2/tmp/run/gate64"
}

# assert_package_answers ARCH TRANSPORT [QEMU]
assert_package_answers() {
	local root=$SCRATCH/root

	install_bare "$1" "$root" "${@:3}"
	start_tls_server "$root"
	echo '192.168.1.9 nas' >"$root/tmp/hosts"
	# With a byte-order mark, whose library the package holds only in part.
	printf '\xef\xbb\xbf' >"$root/tmp/config"
	cat >>"$root/tmp/config" <<-EOF
		config gate64
			list interface 'br-lan'
			option noresolv '1'
			list server '203.0.113.1'
			list server '/example.com/tls://203.0.113.1@dns.example.org'
			list server '/example.net/https://dns.example.org/dns-query#203.0.113.1'
			option ca_file '/tmp/ca.pem'
			option domain 'lan'
			list addnhosts '/tmp/hosts'
		config dns64
			option mode 'on'
		config blocking
			list url 'http://203.0.113.1/ads.gz'
			option folder '/tmp/lists'
	EOF

	assert_matches util-linux "$(chroot "$root" ${3:+"/bin/$3"} /usr/lib/gate64/runtime/bin/setpriv --version)"
	packaged_gate64 "$root" run >"$SCRATCH/gate64.log" 2>&1 &
	PATIENCE=240 eventually grep -q 'is ready' "$SCRATCH/gate64.log"
	assert_matches "is ready.*$2" "$(cat "$SCRATCH/gate64.log")"
	eventually assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	eventually assert_lan_gets "$PUBLIC_ADDRESS" +tcp www.example.org
	eventually assert_lan_gets 192.168.1.9 nas.lan
	eventually assert_lan_gets 64:ff9b::5db8:d822 www.example.org AAAA
	PATIENCE=240 eventually assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.com
	PATIENCE=240 eventually assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.net
	assert_a_downloaded_list_blocks "$root"
}

@test "arm64 answers on native epoll" {
	assert_package_answers aarch64_cortex-a53 epoll qemu-aarch64-static
}

# bats test_tags=jvm
@test "ARMv7 answers on NIO" {
	assert_package_answers arm_cortex-a7_neon-vfpv4 NIO qemu-arm-static
}

@test "x86-64 answers on native epoll" {
	assert_package_answers x86_64 epoll
}

@test "what is left of dnsjava and the JDK validates each algorithm" {
	local root=$SCRATCH/root zone algorithms=(rsasha256 ecdsap256sha256 ed25519)

	install_bare x86_64 "$root"
	printf '%s\n' server: 'interface: 203.0.113.1@5300' 'access-control: 203.0.113.0/24 allow' 'username: ""' 'pidfile: ""' \
		'chroot: ""' 'local-zone: arpa static' >"$SCRATCH/unbound.conf"
	for zone in "${algorithms[@]}"; do
		printf '%s\n' "\$TTL 60" '@ SOA a. b. 1 2 3 4 5' '@ NS a.' "www A $PUBLIC_ADDRESS" 'forged A 93.184.0.1' >"$SCRATCH/$zone"
		dnssec-keygen -q -K "$SCRATCH" -a "$zone" -f KSK "$zone.example"
		dnssec-signzone -q -S -z -3 - -K "$SCRATCH" -d "$SCRATCH" -o "$zone.example" "$SCRATCH/$zone"
		sed -i s/93.184.0.1/6.6.6.6/ "$SCRATCH/$zone.signed"
		printf '%s\n' auth-zone: "name: $zone.example" "zonefile: $SCRATCH/$zone.signed" >>"$SCRATCH/unbound.conf"
	done
	on provider unbound -c "$SCRATCH/unbound.conf"
	cat "$SCRATCH"/*.signed >"$root/tmp/anchors"
	printf '%s\n' 'config gate64' 'list interface br-lan' 'option noresolv 1' "list server '203.0.113.1#5300'" \
		'option dnssec 1' 'option trust_anchors /tmp/anchors' >"$root/tmp/config"
	packaged_gate64 "$root" run >"$SCRATCH/gate64.log" 2>&1 &
	for zone in "${algorithms[@]}"; do
		eventually assert_lan_gets "$PUBLIC_ADDRESS" "www.$zone.example"
		assert_lan_outcome NXDOMAIN "nothing.$zone.example"
		assert_lan_outcome SERVFAIL "forged.$zone.example"
	done
}

# bats test_tags=jvm
@test "the runtime has every module that the daemon's own code uses" {
	local modules module

	ipk_part x86_64 data | tar -x -C "$SCRATCH"
	modules=$(jdeps --print-module-deps --ignore-missing-deps "$SCRATCH/usr/lib/gate64/lib/gate64.jar")
	assert_matches java.base "$modules"
	for module in ${modules//,/ }; do
		assert_matches "^MODULES=.*\\b$module\\b" "$(cat "$SCRATCH/usr/lib/gate64/runtime/release")"
	done
}

# A library that is missing from the package would be taken from the router, whose own are musl's.
@test "every library that a binary needs is bundled" {
	local arches=(aarch64_generic x86_64) arch root needed library

	[ "$PACKAGE" != gate64 ] || arches+=(arm_cortex-a9_vfpv3-d16)
	for arch in "${arches[@]}"; do
		root=$SCRATCH/$arch
		mkdir "$root"
		ipk_part "$arch" data | tar -x -C "$root"
		needed=$(find "$root" -type f -exec readelf -d {} + 2>/dev/null | grep -oP 'NEEDED.*\[\K[^]]+' | sort -u || true)
		assert_matches libc.so.6 "$needed"
		for library in $needed; do
			[ -n "$(find "$root" -name "$library")" ] || fail "$arch lacks $library"
		done
	done
}
