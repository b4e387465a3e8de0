# Cuts a Java runtime that needs nothing from the router: OpenWrt has musl and no Java.
# shellcheck shell=bash

JAVA_MODULES=java.base,java.logging,java.management,jdk.unsupported,jdk.crypto.ec
SYSTEM_LIBRARIES=(libc.so.6 libm.so.6 libdl.so.2 librt.so.1 libpthread.so.0 libgcc_s.so.1 libstdc++.so.6
	libz.so.1 libcap-ng.so.0)
RUNTIME_ON_ROUTER=/usr/lib/gate64/runtime

# keytool, translations and East Asian character sets: the daemon's locale is fixed.
UNUSED_RESOURCES='regex:/java.base/sun/(security/tools/keytool/(Main|Resources)|launcher/resources/launcher_'
UNUSED_RESOURCES+='|nio/cs/(Big5|EUC_|GB|HKSCS|JIS_X_|Johab|MS9|PCK|SJIS)|security/util/(Auth)?Resources_).*'
# JMX's optional services, and tools for inspecting bytecode. jlink wants a class left in each package.
UNUSED_RESOURCES+='|/java.base/jdk/internal/org/objectweb/asm/util/[ACT].*'
UNUSED_RESOURCES+='|/java.base/jdk/internal/org/objectweb/asm/tree/([A-M]|analysis/[A-F]).*'
UNUSED_RESOURCES+='|/java.base/jdk/internal/org/objectweb/asm/commons/[AC-LR-T].*'
# Other calendars, and the JDK's own HTTP client.
UNUSED_RESOURCES+='|/java.base/java/time/chrono/(Hijrah|Japanese|Minguo|ThaiBuddhist|hijrah-config).*'
UNUSED_RESOURCES+='|/java.base/sun/net/www/protocol/http/(HttpURL|Auth|Basic|Digest).*|/java.base/sun/net/www/http/[CHK].*'
# The names of Unicode's characters, the rules for breaking text into words, and properties in XML.
UNUSED_RESOURCES+='|/java.base/(java/lang/uniName.dat|sun/text/resources/.*BreakIteratorData|jdk/internal/util/xml/impl/(Parser|XML).*)'
UNUSED_RESOURCES+='|/java.management/javax/management/(modelmbean/[DMR]|monitor/[CGS]|relation/R|remote/JMXC|timer/Timer[.A]).*'

# The JVM reads a plain class but maps a compressed one, which then counts as resident memory.
# So the classes that the daemon loads stay plain.
all_but_loaded_classes() {
	echo "regex:(?!/[a-z.]+/($(sed 's/\$/[$]/g' packaging/loaded-classes.txt | paste -sd '|'))[.]class).*"
}

# jlink must be of the runtime's own Java, so it comes from the downloads too. Sets JLINK.
prepare_jlink() {
	local cpu host='' root=$WORK/jlink

	for cpu in "${!DEBIAN_ARCH[@]}"; do
		[ "${DEBIAN_ARCH[$cpu]}" != "$(dpkg --print-architecture)" ] || host=$cpu
	done
	[ -n "$host" ] || die "needs a machine with one of these CPUs: ${!DEBIAN_ARCH[*]}"
	download_debian_inputs "$host"
	unpack_debian_inputs "$host" "$root"
	JLINK=$root/usr/lib/jvm/java-17-openjdk-${DEBIAN_ARCH[$host]}/bin/jlink
	relink_jdk_settings "$root" "${JLINK%/bin/*}"
}

# link_java_modules CPU DEBIAN_ROOT RUNTIME
link_java_modules() {
	# --strip-debug would run the host's objcopy on foreign binaries.
	# --compress=1 shares strings. Level 2 zips each class, which makes the package 3 MiB larger.
	"$JLINK" --module-path "$2/usr/lib/jvm/java-17-openjdk-${DEBIAN_ARCH[$1]}/jmods" \
		--add-modules "$JAVA_MODULES" --strip-java-debug-attributes --no-header-files --no-man-pages \
		--exclude-resources="$UNUSED_RESOURCES" --compress="1:filter=$(all_but_loaded_classes)" --output "$3"
	rm -f "$3"/{bin/keytool,lib/jexec,lib/classlist,lib/jrt-fs.jar,lib/libjsig.so,lib/server/libjsig.so}
	# The daemon trusts the router's CA file, not certificates frozen at build time. Only those need the suffix list.
	rm -f "$3"/lib/security/{cacerts,public_suffix_list.dat}
}

# copy_system_libraries CPU DEBIAN_ROOT RUNTIME
copy_system_libraries() {
	local library folder

	for library in "${LOADER[$1]}" "${SYSTEM_LIBRARIES[@]}"; do
		folder=$2/lib/${TRIPLET[$1]}
		[ -e "$folder/$library" ] || folder=$2/usr/lib/${TRIPLET[$1]}
		install -m 644 "$folder/$library" "$3/lib/"
	done
	chmod 755 "$3/lib/${LOADER[$1]}"
}

# An old-style RPATH on the program also serves the libraries that it loads, so none of them
# falls back on the router's musl builds of libz or libgcc_s.
use_bundled_loader() {
	patchelf --set-interpreter "$RUNTIME_ON_ROUTER/lib/${LOADER[$1]}" "$2"
	patchelf --force-rpath --set-rpath "$RUNTIME_ON_ROUTER/lib" "$2"
	drop_property_header "$2"
}

# patchelf 0.14 moves the note of CPU features, and leaves its header pointing at other bytes.
# Only the 64-bit programs have one. Type 0 is a header that loaders pass over.
drop_property_header() {
	local offset

	offset=$(LC_ALL=C readelf -lW "$1" | awk '
		/starting at offset/ { offset = $NF }
		$1 == "GNU_PROPERTY" { print offset }
		$2 ~ /^0x/ { offset += 56 }')
	[ -z "$offset" ] || dd if=/dev/zero of="$1" bs=1 count=4 seek="$offset" conv=notrunc status=none
}

# build_runtime CPU DEBIAN_ROOT RUNTIME
build_runtime() {
	local program

	link_java_modules "$@"
	find "$3" -name '*.so' -print0 | while IFS= read -r -d '' library; do
		strip_binary "$1" "$library"
	done
	copy_system_libraries "$@"
	install -m 755 "$2/usr/bin/setpriv" "$3/bin/"
	for program in bin/java bin/setpriv lib/jspawnhelper; do
		use_bundled_loader "$1" "$3/$program"
	done
}

# copy_copyrights DEBIAN_ROOT FOLDER PACKAGE...
copy_copyrights() {
	local package

	mkdir -p "$2"
	for package in "${@:3}"; do
		gzip -9n <"$1/usr/share/doc/$package/copyright" >"$2/$package.copyright.gz"
	done
}

# A checksum of all that decides a CPU's runtime.
runtime_fingerprint() {
	{
		xargs dpkg-query -W <packaging/apt-packages
		cat packaging/lib/{common,runtime,targets}.sh packaging/loaded-classes.txt "$INPUTS/${DEBIAN_ARCH[$1]}"/*.deb
	} | sha256_of /dev/stdin
}

# install_runtime CPU HOME: cutting takes most of a build, so the last cut is kept beside the inputs.
install_runtime() {
	local debian=$WORK/debian-$1 kept=$INPUTS/runtimes/$1 fingerprint

	fingerprint=$(runtime_fingerprint "$1")
	if [ ! -d "$kept/$fingerprint" ]; then
		rm -rf "$kept"
		unpack_debian_inputs "$1" "$debian"
		build_runtime "$1" "$debian" "$kept/unfinished/runtime"
		copy_copyrights "$debian" "$kept/unfinished/licenses" \
			openjdk-17-jre-headless libc6 gcc-12-base zlib1g util-linux libcap-ng0
		mv "$kept/unfinished" "$kept/$fingerprint"
		rm -rf "$debian"
	fi
	cp -R "$kept/$fingerprint/." "$2"
}
