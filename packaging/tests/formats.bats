#!/usr/bin/env bats
# The files in packaging/target/ are what opkg, dpkg and their users expect.

load lib/sandbox

MIB=$((1024 * 1024))

# bats test_tags=jvm
@test "arm64 fits 20 MiB packed and 45 installed" {
	local packed installed

	packed=$(stat -c %s "$(ipk aarch64_cortex-a53)")
	mkdir "$SCRATCH/root"
	ipk_part aarch64_cortex-a53 data | tar -x -C "$SCRATCH/root"
	installed=$(du -s --block-size=1 "$SCRATCH/root" | cut -f1)
	[ "$packed" -le $((20 * MIB)) ] || fail "the package has $packed bytes"
	[ "$installed" -le $((45 * MIB)) ] || fail "installed, it takes $installed bytes"
}

# bats test_tags=jvm
@test "the feed lists every architecture with its checksum" {
	local arch stanza

	zcat "$BUILT/Packages.gz" | cmp - "$BUILT/Packages"
	for arch in aarch64_cortex-a{53,72,76} aarch64_generic arm_cortex-a{5_vfpv4,7_neon-vfpv4,7_vfpv4,8_vfpv3} \
		arm_cortex-a{9_neon,9_vfpv3-d16,15_neon-vfpv4} x86_64; do
		stanza=$(awk -v RS= "/^Package: gate64\n.*\nArchitecture: $arch\n/" "$BUILT/Packages")
		assert_matches "^Filename: $(basename "$(ipk "$arch")")$" "$stanza"
		assert_matches "^Size: $(stat -c %s "$(ipk "$arch")")$" "$stanza"
		assert_matches "^SHA256sum: $(sha256sum <"$(ipk "$arch")" | cut -d' ' -f1)$" "$stanza"
		assert_matches '^Depends: libc, ca-bundle$' "$stanza"
	done
}

@test "the feed lists the LuCI app, which holds only what a router needs" {
	local app stanza names

	app=$(ls "$BUILT"/luci-app-gate64_*_all.ipk)
	stanza=$(awk -v RS= '/^Package: luci-app-gate64\n/' "$BUILT/Packages")
	assert_matches "^Filename: ${app##*/}$" "$stanza"
	assert_matches "^SHA256sum: $(sha256sum <"$app" | cut -d' ' -f1)$" "$stanza"
	assert_matches '^Architecture: all$' "$stanza"
	assert_matches '^Depends: luci-base, gate64$' "$stanza"
	names=$(tar -xzOf "$app" ./data.tar.gz | tar -tz)
	assert_equal "$(orphans_in_listing <<<"$names")" ''
	assert_equal "$(grep -Ev '/$|^\./(www/luci-static/resources|usr/share/(luci|rpcd))/' <<<"$names")" ''
}

# opkg exits 0 but loses files when it meets a PAX header or a file before its folder.
@test "an ipk is laid out as opkg needs" {
	local data=$SCRATCH/data.tar

	assert_equal "$(tar -tzf "$(ipk aarch64_generic)" | xargs)" './debian-binary ./data.tar.gz ./control.tar.gz'
	assert_equal "$(ipk_part aarch64_generic control | tar -xO ./conffiles)" /etc/config/gate64
	ipk_part aarch64_generic data >"$data"
	refute grep -q PaxHeader "$data"
	assert_equal "$(tar -tf "$data" | orphans_in_listing)" ''
	assert_equal "$(tar -tvf "$data" | cut -d' ' -f2 | sort -u)" 0/0
	assert_lacks 'x86_64|\.jsa$' "$(tar -tf "$data")"
}

# bats test_tags=jvm
@test "everything bundled has its licence" {
	local licenses=$SCRATCH/usr/lib/gate64/licenses jar package

	ipk_part aarch64_generic data | tar -x -C "$SCRATCH"
	assert_matches 'Apache License' "$(cat "$licenses/Apache-2.0")"
	for package in re2j dnsjava slf4j; do
		assert_matches 'WARRANT' "$(cat "$licenses/$package.txt")"
	done
	for jar in "$SCRATCH"/usr/lib/gate64/lib/*.jar; do
		assert_matches '^(gate64|netty|tinylog|nanojson|commons-io|re2j|dnsjava|slf4j)' "${jar##*/}"
		assert_matches "${jar##*/}" "$(cat "$licenses/bundled.txt")"
	done
	for package in openjdk-17-jre-headless libc6 gcc-12-base zlib1g util-linux libcap-ng0; do
		assert_matches "^$package [0-9]" "$(cat "$licenses/bundled.txt")"
		zgrep -qi copyright "$licenses/$package.copyright.gz"
	done
}

@test "the checksums cover every file" {
	cd "$BUILT" || exit
	sha256sum --check --quiet SHA256SUMS
	assert_equal "$(cut -c 67- SHA256SUMS | sort)" "$(find . -maxdepth 1 -type f ! -name SHA256SUMS -printf '%f\n' | sort)"
}

# bats test_tags=jvm
@test "the debs are clean under lintian" {
	assert_equal "$(find "$BUILT" -maxdepth 1 -name 'gate64_*.deb' | wc -l)" 3
	lintian --allow-root --fail-on error,warning "$BUILT"/gate64_*_{amd64,arm64,armhf}.deb
}
