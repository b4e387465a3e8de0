#!/usr/bin/env bats
# packaging/build-native, when Debian's JDK has moved. This needs no native build.
# bats file_tags=jvm

load lib/sandbox

# given_a_jdk VERSION [FUNCTION]: a package of that version, whose libraries call that function of their VM.
given_a_jdk() {
	local root=$SCRATCH/jdk library
	local libraries=$root/usr/lib/jvm/java-25-openjdk-amd64/lib

	rm -rf "$root" "$SCRATCH/inputs"
	mkdir -p "$root/DEBIAN" "$libraries" "$SCRATCH/inputs/native/amd64"
	printf '%s\n' 'Package: openjdk-25-jre-headless' "Version: $1+1-1" 'Architecture: amd64' \
		'Maintainer: nobody <nobody@gate64.invalid>' 'Description: a later JDK' >"$root/DEBIAN/control"
	for library in java net nio zip extnet; do
		echo "void ${2:-JVM_Halt}(void); void call(void) { ${2:-JVM_Halt}(); }" |
			gcc -shared -fPIC -x c -o "$libraries/lib$library.so" -
	done
	dpkg-deb --build "$root" "$SCRATCH/inputs/native/amd64/jre.deb" >/dev/null
}

assert_misfit() {
	GATE64_INPUTS=$SCRATCH/inputs run -3 packaging/build-native x86_64
	assert_output --regexp "JDK $1 does not fit the image builder, svm [0-9.]+: .*$2"
	refute_output --partial 'building the daemon'
}

@test "a JDK that does not fit stops the native build at once, with both versions and status 3" {
	local before

	before=$(ls -l "$BUILT")
	given_a_jdk 26.0.1
	assert_misfit 26.0.1 'needs Java 25'
	given_a_jdk 25.0.3
	assert_misfit 25.0.3 'from 25.0.5 on'
	given_a_jdk 25.0.9 JVM_SomethingNew
	assert_misfit 25.0.9 'other functions'
	assert_equal "$(ls -l "$BUILT")" "$before"
}
