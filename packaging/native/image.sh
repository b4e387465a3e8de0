# Compiles the daemon's jars into one object file for a CPU.
# shellcheck shell=bash

# What the builder sees of the JDK ends up in the image if it offers a service, such as Kerberos for TLS.
BUILDER_MODULES=org.graalvm.nativeimage.builder,jdk.attach,jdk.management.jfr,jdk.net,jdk.unsupported

list_driver_arguments() {
	find "$WORK/metadata" -name native-image.properties | sort |
		xargs -d '\n' sed -e '/^#/d' -e 's/^Args *=//' -e 's/\\$//' | tr -s '[:space:]' '\n'
}

# Stock GraalVM has a driver that reads the jars' metadata, but Maven Central does not. This does its work.
list_metadata_options() {
	local jar word

	for jar in "$DAEMON_TREE"/lib/*.jar; do
		# 11 is a jar without any.
		unzip -q -o -d "$WORK/metadata" "$jar" 'META-INF/native-image/*' 2>/dev/null || [ $? -eq 11 ]
	done
	# These would set up all of Netty in the builder, whose CPU and settings are not the router's.
	rm "$WORK"/metadata/META-INF/native-image/io.netty/netty-codec-http{,2}/native-image.properties
	find "$WORK/metadata" -name '*-config.json' -printf '-H:ConfigurationFileDirectories=%h\n' | sort -u
	find "$WORK/metadata" -name reachability-metadata.json -printf '-H:ReachabilityMetadataResources=%P\n' | sort
	list_driver_arguments | while read -r word; do
		case $word in
		'' | -H:[+-]UnlockExperimentalVMOptions) ;;
		--initialize-at-run-time=*) class_initialization "${word#*=}" run_time ;;
		--initialize-at-build-time=*) class_initialization "${word#*=}" build_time ;;
		--enable-native-access=*) echo "-H:EnableNativeAccess=${word#*=}" ;;
		-march=*) echo "-H:MicroArchitecture=${word#*=}" ;;
		-O?) echo "-H:Optimize=${word#-O}" ;;
		-[HR]:*) echo "$word" ;;
		-J*) echo "${word#-J}" >>"$WORK/builder-options" ;;
		*) die "a jar's native-image.properties has $word, which packaging/native/image.sh does not know" ;;
		esac
	done
}

# class_initialization NAME,NAME... WHEN
class_initialization() {
	echo "-H:ClassInitialization=${1//,/:$2,}:$2"
}

# The builder's own file classes would bring x86-64's values of O_NOFOLLOW and O_DIRECT into the image.
extract_aarch64_file_classes() {
	"$JDK/bin/jimage" extract --dir "$WORK/aarch64-classes" --include 'regex:/java.base/sun/nio/fs/.*' \
		"$(jdk_of aarch64)/lib/modules"
}

# compile_image CPU: leaves $WORK/image-CPU/gate64.o.
compile_image() {
	local out=$WORK/image-$1 java=() target=() builder_jars classpath

	if [ "$1" = aarch64 ]; then
		extract_aarch64_file_classes
		# shellcheck disable=SC2016 # a nested class
		java=('-Dsvm.platform=org.graalvm.nativeimage.Platform$LINUX_AARCH64' -Dsvm.targetArch=aarch64
			"--patch-module=java.base=$WORK/aarch64-classes/java.base")
		target=(-H:-UseCAPCache "-H:CCompilerPath=$REPO/packaging/native/cross-cc")
	fi
	mkdir -p "$out"
	: >"$WORK/builder-options"
	list_metadata_options >"$out/options"
	mapfile -t -O ${#target[@]} target <"$out/options"
	builder_jars=$(find "$SVM" -maxdepth 1 -name '*.jar' ! -name 'compiler-*' | sort | paste -sd:)
	classpath=$(find "$DAEMON_TREE/lib" -name '*.jar' | sort | paste -sd:):$WORK/additions/classes

	# The image keeps the builder's encoding for file names.
	LC_ALL=C.UTF-8 "$JDK/bin/java" -Xmx5g -Xss10m -Xshare:off -XX:+UseParallelGC \
		-XX:+UnlockExperimentalVMOptions -XX:+EnableJVMCI "@$WORK/exports" "@$WORK/builder-options" "${java[@]}" \
		"--limit-modules=$BUILDER_MODULES" "--add-modules=$BUILDER_MODULES" \
		--enable-native-access=org.graalvm.nativeimage.builder \
		"-Dorg.graalvm.version=$SVM_VERSION" -Dorg.graalvm.nativeimage.imagecode=buildtime \
		-Djava.system.class.loader=com.oracle.svm.hosted.NativeImageSystemClassLoader \
		-Djdk.lang.Process.launchMechanism=FORK -Djdk.internal.lambda.disableEagerInitialization=true \
		-Djava.lang.invoke.MethodHandle.{DONT_INLINE_THRESHOLD=-1,PROFILE_GWT=false} \
		"-Daot.hotMethods=$REPO/packaging/native/hot-methods.txt" \
		--upgrade-module-path "$SVM/compiler-$SVM_VERSION.jar" --module-path "$builder_jars" \
		--module org.graalvm.nativeimage.builder/com.oracle.svm.hosted.NativeImageGeneratorRunner \
		-imagecp "$classpath" "-H:Path=$out" "-H:TempDirectory=$out" "-H:CLibraryPath=$WORK/clibraries" \
		-H:Features=aot.ClientCryptographyOnly,aot.HotCodeForSpeed,aot.HybridKeyExchange \
		"-H:AdditionalSecurityProviders=sun.security.ssl.HybridProvider\$ProviderImpl" \
		-H:ImageBuildID=00000000-0000-0000-0000-000000000064 \
		-H:+ExitAfterRelocatableImageWrite "${target[@]}" >"$out/log" 2>&1 ||
		toolchain_failed "the image builder failed for $1:"$'\n'"$(grep -v "^ - .-H:" "$out/log" | tail -n 40)"
	mv "$out"/SVM-*/gate64.o "$out/"
}
