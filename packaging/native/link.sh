# Links the image, and lays out a runtime that needs nothing from the system.
# shellcheck shell=bash

# Netty's library asks for libdl and librt, which are empty today.
NATIVE_SYSTEM_LIBRARIES=(libc.so.6 libdl.so.2 librt.so.1 libz.so.1)

# link_libjvm CPU FOLDER
link_libjvm() {
	local out=$WORK/image-$1

	{
		echo 'void lacks_function(const char *name);'
		list_hotspot_imports "$1" | sed 's/.*/__attribute__((weak)) void &(void) { lacks_function("&"); }/'
	} >"$out/unused.c"
	echo 'SUNWprivate_1.1 { global: JVM_*; jio_*; lacks_function; local: *; };' >"$out/libjvm.map"
	compile_c "$1" -shared "-Wl,-soname=libjvm.so,--version-script=$out/libjvm.map,-z,defs,-z,now" \
		-o "$2/libjvm.so" packaging/native/c/libjvm.c "$out/unused.c"
}

# link_program CPU RUNTIME: strictly, so that a function that nobody supplies fails here and not on a router.
link_program() {
	local libraries=$2/lib

	# An old-style RPATH also serves the libraries that the program loads, so none falls back on the system's.
	# shellcheck disable=SC2016 # for the loader
	compile_c "$1" -pie -o "$2/bin/gate64" "$WORK/image-$1/gate64.o" packaging/native/c/{image-support,signals}.c \
		-Wl,--gc-sections,--export-dynamic-symbol='JNI_OnLoad_*',-z,noexecstack,-z,relro,-z,now,-z,text \
		-Wl,--disable-new-dtags,-rpath,'$ORIGIN/../lib' "-Wl,--dynamic-linker=$RUNTIME_ON_ROUTER/lib/${LOADER[$1]}" \
		"-Wl,-rpath-link,$libraries" -L "$libraries" -Wl,--no-as-needed "${JDK_LIBRARIES[@]/#/-l:}" -ljvm \
		"${NATIVE_SYSTEM_LIBRARIES[@]/#/-l:}" "-l:${LOADER[$1]}" || toolchain_failed "the image for $1 does not link"
}

# build_native_runtime CPU RUNTIME
build_native_runtime() {
	local system=$WORK/debian-$1/usr/lib/${TRIPLET[$1]}

	install -d "$2"/{bin,lib}
	install -m 755 -t "$2/lib" "$system/${LOADER[$1]}"
	install -m 644 -t "$2/lib" "${NATIVE_SYSTEM_LIBRARIES[@]/#/$system/}" "${JDK_LIBRARIES[@]/#/$(jdk_of "$1")/lib/}" \
		"$DAEMON_TREE/lib/native/libnetty_transport_native_epoll_${NETTY_ARCH[$1]}.so"
	link_libjvm "$1" "$2/lib"
	link_program "$1" "$2"
	cp "$2/bin/gate64" "$WORK/image-$1/gate64.symbols"
	strip_binary "$1" "$2/bin/gate64" "$2"/lib/*.so
	chmod 644 "$2"/lib/*.so
}
