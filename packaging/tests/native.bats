#!/usr/bin/env bats
# What only the native flavour's packages have to show.
# bats file_tags=native

load lib/sandbox

. packaging/lib/debian-inputs.sh

@test "x86-64 fits 32 MiB installed, and arm64 34" {
	local arch limit

	for arch in x86_64:32 aarch64_generic:34; do
		limit=${arch#*:} arch=${arch%:*}
		mkdir "$SCRATCH/$arch"
		ipk_part "$arch" data | tar -x -C "$SCRATCH/$arch"
		assert [ "$(du -sk "$SCRATCH/$arch" | cut -f1)" -le $((limit * 1024)) ]
	done
}

@test "the feed offers it for every 64-bit architecture, in place of gate64" {
	local arch stanza

	assert_equal "$(grep -c '^Package: gate64-native$' "$BUILT/Packages")" 5
	for arch in aarch64_cortex-a{53,72,76} aarch64_generic x86_64; do
		stanza=$(awk -v RS= "/^Package: gate64-native\n.*\nArchitecture: $arch\n/" "$BUILT/Packages")
		assert_matches "^SHA256sum: $(sha256sum <"$(ipk "$arch")" | cut -d' ' -f1)$" "$stanza"
		assert_equal "$(grep -E '^(Provides|Replaces|Conflicts):' <<<"$stanza" | xargs)" \
			'Provides: gate64 Replaces: gate64 Conflicts: gate64'
	done
}

@test "beside the program and its licences, it has the JVM flavour's files" {
	local flavour

	for flavour in jvm native; do
		use_flavour $flavour
		mkdir "$SCRATCH/$flavour"
		ipk_part x86_64 data | tar -x -C "$SCRATCH/$flavour"
		dpkg-deb --extract "$(deb amd64)" "$SCRATCH/$flavour/deb"
		rm -rf "$SCRATCH/$flavour"{,/deb}/usr/{lib/gate64/{lib,runtime,licenses},share/{doc,gate64,lintian}}
	done
	diff -r --no-dereference "$SCRATCH/jvm" "$SCRATCH/native"
}

@test "everything in it has its licence" {
	local root licenses package

	mkdir "$SCRATCH/ipk"
	ipk_part aarch64_generic data | tar -x -C "$SCRATCH/ipk"
	dpkg-deb --extract "$(deb arm64)" "$SCRATCH/deb"
	for root in "$SCRATCH"/{ipk,deb}; do
		licenses=$root/usr/lib/gate64/licenses
		assert_matches 'Apache License' "$(cat "$licenses/Apache-2.0")"
		assert_matches 'Universal Permissive License' "$(cat "$licenses/graalvm-sdk.txt")"
		assert_matches '"Classpath" exception' "$(cat "$licenses/graalvm-svm.txt")"
		for package in netty-handler.jar tinylog-impl.jar nanojson.jar commons-io.jar re2j.jar dnsjava.jar slf4j-api.jar 'GraalVM [0-9]'; do
			assert_matches "$package" "$(cat "$licenses/bundled.txt")"
		done
		for package in openjdk-25-jre-headless libc6 gcc-14-base zlib1g util-linux libcap-ng0; do
			assert_matches "^$package [0-9]" "$(cat "$licenses/bundled.txt")"
			zgrep -qi copyright "$licenses/$package.copyright.gz"
		done
	done
}

@test "its debs need no Java, and are clean under lintian but for what they bundle" {
	assert_lacks 'java|jre' "$(dpkg-deb --field "$(deb arm64)" Depends)"
	lintian --allow-root --fail-on error,warning "$(deb amd64)" "$(deb arm64)"
}

# Debian 12's OpenSSL is too old for it, and the large public resolvers choose it.
@test "TLS works with the hybrid key exchange X25519MLKEM768" {
	local libraries=$SCRATCH/newer/usr/lib/x86_64-linux-gnu package

	WORK=$SCRATCH DEBIAN_SUITE=trixie private_apt amd64 update
	(cd "$SCRATCH" && WORK=$SCRATCH DEBIAN_SUITE=trixie private_apt amd64 download openssl libssl3t64 libzstd1 zlib1g libc6)
	for package in "$SCRATCH"/*.deb; do
		dpkg-deb --extract "$package" "$SCRATCH/newer"
	done
	dpkg-deb --extract "$(deb amd64)" "$SCRATCH/root"
	build_network
	cd "$SCRATCH" || return
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=dns.example.org \
		-addext subjectAltName=DNS:dns.example.org -keyout key.pem -out ca.pem 2>/dev/null
	printf '%s\n' 'config gate64' "list interface 'br-lan'" "option noresolv '1'" "option ca_file '$SCRATCH/ca.pem'" \
		"list server 'tls://203.0.113.1@dns.example.org'" "option status_file '$SCRATCH/status.json'" >config

	on provider bash -c 'exec "$@" <>/dev/tcp/203.0.113.1/53 >&0' - "$libraries/ld-linux-x86-64.so.2" --library-path "$libraries" \
		newer/usr/bin/openssl s_server -quiet -accept 853 -cert ca.pem -key key.pem -tls1_3 -groups X25519MLKEM768 2>server.log &
	on gateway root/usr/sbin/gate64 run --config config >gate64.log 2>&1 &
	eventually assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
}
