# Wraps a CPU's image in the service of each system, with the licences of all that it contains.
# shellcheck shell=bash

# source_notice ARTIFACT: the comment at the head of one of its source files.
source_notice() {
	unzip -p "$SVM/sources/$1-$SVM_VERSION-sources.jar" '*.java' | awk '!done { print } /^ \*\// { done = 1 }'
}

# install_native_licenses CPU FOLDER
install_native_licenses() {
	install_common_licenses "$2"
	copy_copyrights "$WORK/debian-$1" "$2" "openjdk-$JDK_RELEASE-jre-headless" libc6 gcc-14-base zlib1g util-linux libcap-ng0
	source_notice native-image-base >"$2/graalvm-svm.txt"
	source_notice word >"$2/graalvm-sdk.txt"
	{
		echo "$PACKAGE $OPENWRT_VERSION"
		list_jars 'Compiled into runtime/bin/gate64:'
		printf '\nAlso parts of GraalVM %s, under the terms in graalvm-svm.txt and graalvm-sdk.txt. Maven Central\n' "$SVM_VERSION"
		printf 'has their source, as org.graalvm.nativeimage:svm and its dependencies with the classifier "sources".\n'
		printf '\nThere and in the rest of runtime/, parts of these Debian packages. Their terms are in this folder;\n'
		printf '"apt-get source NAME=VERSION" on Debian fetches their source.\n'
		list_debian_inputs "$1" | grep -Ev '^(libstdc|libgcc|openjdk-[0-9]+-jdk)'
	} >"$2/bundled.txt"
}

# install_setpriv CPU RUNTIME: OpenWrt's service drops its privileges with it.
install_setpriv() {
	install -m 755 "$WORK/debian-$1/usr/bin/setpriv" "$2/bin/"
	install -m 644 "$WORK/debian-$1/usr/lib/${TRIPLET[$1]}/libcap-ng.so.0" "$2/lib/"
	use_bundled_loader "$1" "$2/bin/setpriv"
}

# package_native CPU
package_native() {
	local daemon=$WORK/daemon-$1 openwrt=$WORK/root-$1 deb=$WORK/deb-$1

	install_launcher "$daemon"
	build_native_runtime "$1" "$daemon/usr/lib/gate64/runtime"
	install_native_licenses "$1" "$daemon/usr/lib/gate64/licenses"

	cp -R "$daemon" "$openwrt"
	install_setpriv "$1" "$openwrt/usr/lib/gate64/runtime"
	add_openwrt_service "$openwrt"
	package_for_openwrt "$1" "$openwrt"

	cp -R "$daemon" "$deb"
	install -D -m 644 -t "$deb/usr/share/doc/$PACKAGE" packaging/native/copyright
	install -D -m 644 packaging/native/lintian-overrides "$deb/usr/share/lintian/overrides/$PACKAGE"
	build_deb "$1" "$deb" '' 'It is compiled ahead of time, so it needs no Java and less memory.'
}
