# Assembles an image builder from Maven Central's jars and Debian's JDK, and what it expects to find.
# shellcheck shell=bash

# The JDK may be built for a newer Debian than this one, so it runs on that Debian's libraries.
make_jdk_runnable() {
	local root=$WORK/debian-x86_64 libraries tool

	libraries=$root/usr/lib/${TRIPLET[x86_64]}
	relink_jdk_settings "$root" "$JDK"
	for tool in bin/{java,javac,javap,jimage} lib/jspawnhelper; do
		patchelf --set-interpreter "$libraries/${LOADER[x86_64]}" "$JDK/$tool"
		patchelf --force-rpath --set-rpath "$JDK/lib:$libraries" "$JDK/$tool"
	done
}

# cpu_features_header CPU CLASS: a struct with a byte for each feature that the builder asks about.
cpu_features_header() {
	{
		echo 'typedef struct {'
		"$JDK/bin/javap" -cp "$SVM/svm-$SVM_VERSION.jar" "com.oracle.svm.core.$1.$2LibCHelper\$CPUFeatures" |
			sed -n 's/.* boolean \(.*\)();/    char \1;/p'
		echo '} CPUFeatures;'
	} >"$WORK/clibraries/include/$1cpufeatures.h"
}

# A GraalVM's JDK exports its internal packages to the builder; Debian's must be told to.
list_exports() {
	local readers=jdk.graal.compiler,org.graalvm.nativeimage.builder module

	readers+=$(printf ',org.graalvm.nativeimage.%s' base configure objectfile pointsto)
	for module in java.base jdk.internal.vm.ci java.management jdk.management jdk.jfr; do
		"$JDK/bin/java" --describe-module $module |
			awk '$1 == "contains" { print $2 } $1 == "qualified" && $2 == "exports" { print $3 }' |
			sed "s|.*|--add-exports=$module/&=$readers|"
	done
	printf -- '--add-exports=org.graalvm.nativeimage.builder/%s=ALL-UNNAMED\n' \
		com.oracle.svm.{core,core.heap,core.feature,core.graal.meta,hosted,hosted.code,hosted.meta}
	printf -- '--add-exports=jdk.graal.compiler/%s=ALL-UNNAMED\n' jdk.graal.compiler.{core.common,debug,options}
	printf -- '--add-opens=java.base/%s=ALL-UNNAMED\n' java.security sun.security.ssl
}

prepare_builder() {
	make_jdk_runnable
	install -D -m 644 -t "$WORK/clibraries/include" packaging/native/c/svm_locale.h
	cpu_features_header amd64 AMD64
	cpu_features_header aarch64 AArch64
	cpu_features_header riscv64 RISCV64
	mkdir -p "$JDK/lib/svm/builder/lib"
	compile_c x86_64 -shared -o "$JDK/lib/svm/builder/lib/libreporterchelper.so" packaging/native/c/progress-reporter.c
	list_exports >"$WORK/exports"
	builder_maven compile >"$WORK/additions.log" 2>&1 ||
		toolchain_failed "packaging/native/java does not compile:"$'\n'"$(cat "$WORK/additions.log")"
}

# compile_c CPU ARGUMENT...
compile_c() {
	"${TRIPLET[$1]}-gcc" -Os -fPIC -Wall -Wextra -Werror -I "$JDK/include" -I "$JDK/include/linux" "${@:2}"
}
