# Downloads the image builder and Debian's JDK, and checks that the two fit. README.md says how to move them.
# shellcheck shell=bash disable=SC2034 # read by the other files here

SVM_VERSION=25.0.4
JDK_RELEASE=25
OLDEST_JDK=25.0.5
TESTED_JDK=25.0.5.1
# Of what list_hotspot_imports prints for TESTED_JDK.
HOTSPOT_IMPORTS_SHA256=8cbae28296c96acb997b455d6dda29d4dd50853ca89b68f974de3f750461813f

DEBIAN_SUITE=trixie
RUNTIME_PACKAGES=("openjdk-$JDK_RELEASE-"{jdk,jre}-headless libc6 libstdc++6 libgcc-s1 gcc-14-base
	zlib1g util-linux libcap-ng0)
JDK_LIBRARIES=(libjava.so libnet.so libnio.so libzip.so libextnet.so)
MISFIT_STATUS=3

# jdk_of CPU
jdk_of() {
	echo "$WORK/debian-$1/usr/lib/jvm/java-$JDK_RELEASE-openjdk-${DEBIAN_ARCH[$1]}"
}

# list_hotspot_imports CPU: what the JDK's libraries expect of libjvm.so.
list_hotspot_imports() {
	(cd "$(jdk_of "$1")/lib" && "${TRIPLET[$1]}-nm" --dynamic --undefined-only "${JDK_LIBRARIES[@]}") |
		grep -oP '\bJVM_\w+' | sort -u
}

# misfit REASON
misfit() {
	say "Debian's JDK $JDK_VERSION does not fit the image builder, svm $SVM_VERSION: $1."
	say "The native flavour is not built; packaging/native/README.md says what to do."
	exit $MISFIT_STATUS
}

# The builder can fail in ways that no check foresees. With the tested JDK, the fault is ours.
toolchain_failed() {
	say "$1"
	[ "$JDK_VERSION" = "$TESTED_JDK" ] || misfit "it fails as shown above, and was last tested with $TESTED_JDK"
	exit 1
}

# check_jdk_version CPU
check_jdk_version() {
	local version

	version=$(list_debian_inputs "$1" | sed -En 's/^openjdk-[0-9]+-jre-headless ([0-9.]+).*/\1/p')
	JDK_VERSION=${JDK_VERSION:-$version}
	[ "$version" = "$JDK_VERSION" ] || misfit "the JDK for $1 is $version, and must be the same"
	if [ "${version%%.*}" != $JDK_RELEASE ] || dpkg --compare-versions "$version" lt $OLDEST_JDK; then
		misfit "that needs Java $JDK_RELEASE, from $OLDEST_JDK on"
	fi
}

# The builder brings its own version of each function of HotSpot, and cannot know a later one.
check_hotspot_imports() {
	local found

	found=$(list_hotspot_imports "$1" | sha256_of /dev/stdin)
	[ "$found" = $HOTSPOT_IMPORTS_SHA256 ] ||
		misfit "it calls other functions of its VM than $TESTED_JDK does (their checksum is $found)"
}

builder_maven() {
	mvn -B --no-transfer-progress -f packaging/native/pom.xml "-Dsvm.version=$SVM_VERSION" "-Dwork=$WORK/additions" \
		"-Djdk=$JDK" "-Djdk.release=$JDK_RELEASE" "$@"
}

download_builder() {
	local artifact

	[ ! -d "$SVM" ] || return 0
	builder_maven -q "-DoutputDirectory=$WORK/svm" dependency:copy-dependencies
	# Only the source files carry the notices of their two licences.
	for artifact in org.graalvm.sdk:word org.graalvm.nativeimage:native-image-base; do
		builder_maven -q "-DoutputDirectory=$WORK/svm/sources" "-Dartifact=$artifact:$SVM_VERSION:jar:sources" dependency:copy
	done
	mv "$WORK/svm" "$SVM"
}

prepare_native_inputs() {
	local needed cpu

	INPUTS=$INPUTS/native
	SVM=$INPUTS/svm-$SVM_VERSION
	JDK=$(jdk_of x86_64)
	JDK_VERSION=
	# The builder itself runs on x86-64's JDK.
	mapfile -t needed < <(printf '%s\n' x86_64 "${CPUS[@]}" | sort -ru)
	for cpu in "${needed[@]}"; do
		download_debian_inputs "$cpu"
		check_jdk_version "$cpu"
		unpack_debian_inputs "$cpu" "$WORK/debian-$cpu"
		check_hotspot_imports "$cpu"
	done
	[ "$JDK_VERSION" = $TESTED_JDK ] || say "JDK $JDK_VERSION seems to fit svm $SVM_VERSION, but is untested: run the tests"
	download_builder
}
