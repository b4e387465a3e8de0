#!/usr/bin/env bats
# The .apk files have the structure and the checksums that apk verifies.

load lib/sandbox
load lib/apk

# The hash of each file and link in a tar on standard input, as the headers state them.
stated_checksums() {
	LC_ALL=C grep -aoP '68 APK-TOOLS\.checksum\.SHA1=\K[0-9a-f]{40}$'
}

# actual_checksums FOLDER: of the paths on standard input.
actual_checksums() {
	local path

	grep -v '/$' | while read -r path; do
		if [ -L "$1/$path" ]; then readlink -n "$1/$path"; else cat "$1/$path"; fi | sha1sum | cut -d' ' -f1
	done
}

# assert_apk_is_sound NAME ARCH: leaves its files in SCRATCH/NAME.
assert_apk_is_sound() {
	local names

	split_built_apk "$(apk_file "$2" "$1")"
	names=$(tar -tzf "$SCRATCH/data.gz")
	mkdir "$SCRATCH/$1"
	tar -xzf "$SCRATCH/data.gz" -C "$SCRATCH/$1" 2>/dev/null
	assert_equal "$(zcat "$SCRATCH/data.gz" | stated_checksums)" "$(actual_checksums "$SCRATCH/$1" <<<"$names")"
	# apk refuses ./ in a name, and a file before its folder.
	assert_lacks '^[./]' "$names"
	assert_equal "$(orphans_in_listing <<<"$names")" ''
	assert_equal "$(tar -tvzf "$SCRATCH/data.gz" --numeric-owner 2>/dev/null | cut -d' ' -f2 | sort -u)" 0/0
	# A reader gets from the control archive to the data only if the first has no closing blocks.
	assert_matches "^lib/apk/packages/$1.list$" "$(tar -tzf "$(apk_file "$2" "$1")" 2>/dev/null)"
	assert_equal "$(cat "$SCRATCH/$1/lib/apk/packages/$1.list")" \
		"$(grep -Ev '/$|^lib/apk/' <<<"$names" | sed 's|^|/|')"
	# With a size of 0, apk unpacks nothing.
	assert [ "$(apk_field size)" -ge "$(find "$SCRATCH/$1" -type f -exec cat {} + | wc -c)" ]
}

@test "each ipk has an apk of its name, version and architecture, with the hash of its data" {
	local ipk name version arch count=0

	for ipk in "$BUILT"/*.ipk; do
		IFS=_ read -r name version arch <<<"$(basename "$ipk" .ipk)"
		arch=${arch/#all/noarch}
		split_built_apk "$BUILT/$name-${version}_$arch.apk"
		assert_equal "$(apk_field pkgname) $(apk_field pkgver) $(apk_field arch)" "$name $version $arch"
		assert_equal "$(apk_field datahash)  -" "$(sha256sum <"$SCRATCH/data.gz")"
		count=$((count + 1))
	done
	assert_equal $count $((13 + $(find "$BUILT" -maxdepth 1 -name 'gate64-native_*.ipk' | wc -l)))
}

@test "the apk holds the ipk's files, their checksums, and OpenWrt's records" {
	local records=$SCRATCH/$PACKAGE/lib/apk/packages

	assert_apk_is_sound "$PACKAGE" aarch64_cortex-a53
	assert_equal "$(apk_field depend | xargs)" 'libc ca-bundle'
	assert_equal "$(tar -tzf "$SCRATCH/control.gz" | xargs)" \
		'.PKGINFO .post-install .post-upgrade .pre-deinstall .pre-install'
	ipk_part aarch64_cortex-a53 data | tar --compare -C "$SCRATCH/$PACKAGE"
	assert_equal "$(cat "$records/$PACKAGE.rusers")" gate64:gate64
	assert_equal "$(cat "$records/$PACKAGE.conffiles")" /etc/config/gate64
	assert_equal "$(cat "$records/$PACKAGE.conffiles_static")" \
		"/etc/config/gate64 $(sha256sum <"$SCRATCH/$PACKAGE/etc/config/gate64" | cut -d' ' -f1)"
}

@test "the LuCI app's apk is sound, and depends on LuCI and gate64" {
	assert_apk_is_sound luci-app-gate64 noarch
	assert_equal "$(apk_field depend | xargs)" 'luci-base gate64'
}

# bats test_tags=jvm
@test "with the builder's key, every apk is signed, and the same at each build" {
	local apk first

	clone_repository
	mkdir proxy/target
	cp -R "$OLDPWD/proxy/target/gate64" proxy/target/
	openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$SCRATCH/ec"
	GATE64_APK_KEY=$SCRATCH/ec run -1 packaging/build --no-compile x86_64
	assert_output --partial 'is not a readable RSA private key'

	openssl genrsa -out "$SCRATCH/home.rsa" 2048
	GATE64_APK_KEY=$SCRATCH/home.rsa packaging/build --no-compile x86_64
	first=$(cat packaging/target/SHA256SUMS)
	assert_equal "$(grep -c '\.apk$' <<<"$first")" 2
	for apk in packaging/target/*.apk; do
		split_apk "$apk" signature control data
		tar -xzf "$apk" -C "$SCRATCH" --occurrence .SIGN.RSA256.home.rsa.pub
		assert_matches '^\.PKGINFO$' "$(tar -tzf "$apk" 2>/dev/null)"
		openssl dgst -sha256 -verify packaging/target/home.rsa.pub -signature "$SCRATCH/.SIGN.RSA256.home.rsa.pub" \
			"$SCRATCH/control.gz"
	done
	refute grep -rqF "$(sed -n 2p "$SCRATCH/home.rsa")" packaging/target

	GATE64_APK_KEY=$SCRATCH/home.rsa packaging/build --no-compile x86_64
	assert_equal "$(cat packaging/target/SHA256SUMS)" "$first"
}
