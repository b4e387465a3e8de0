# How packaging/build and packaging/build-native begin and end. Sourced from the repository's root.
# shellcheck shell=bash disable=SC2034 # read by the other files here

umask 022
export LC_ALL=C TZ=UTC
. packaging/lib/common.sh
. packaging/lib/targets.sh
. packaging/lib/daemon.sh
. packaging/lib/debian-inputs.sh
. packaging/lib/runtime.sh
. packaging/lib/openwrt-root.sh
. packaging/lib/openwrt-packages.sh
. packaging/lib/ipk.sh
. packaging/lib/apk.sh
. packaging/lib/deb.sh

# read_arguments [--no-compile] [CPU...]: narrows CPUS.
read_arguments() {
	local cpu

	COMPILE=1
	if [ "${1:-}" = --no-compile ]; then
		COMPILE=
		shift
	fi
	for cpu in "$@"; do
		[[ " ${CPUS[*]} " = *" $cpu "* ]] || die "'$cpu' is no CPU; usage: ${0##*/} [--no-compile] [${CPUS[*]}]"
	done
	[ $# -eq 0 ] || mapfile -t CPUS < <(printf '%s\n' "$@" | sort -u)
}

open_workspace() {
	OUTPUT=$REPO/packaging/target
	INPUTS=$(realpath -m "${GATE64_INPUTS:-$OUTPUT/inputs}")
	SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}
	export SOURCE_DATE_EPOCH
	WORK=$(mktemp -d)
	trap 'rm -rf "$WORK"' EXIT
	# Packages are gathered here, so that a failed build leaves the last good ones alone.
	STAGED=$WORK/packages
	mkdir -p "$STAGED" "$OUTPUT"
	require_apk_key
}

build_daemon() {
	if [ -n "$COMPILE" ]; then
		say "building the daemon"
		mvn -q -B -Dmaven.test.skip=true package
	fi
	DAEMON_TREE=$WORK/daemon
	copy_daemon
	VERSION=$("$DAEMON_TREE/bin/gate64" --version | cut -d' ' -f2)
	grep -qxF "PKG_VERSION:=$VERSION" openwrt/Makefile || die "set PKG_VERSION to $VERSION in openwrt/Makefile"
	OPENWRT_VERSION=$VERSION-r$(sdk_setting PKG_RELEASE)
}

# package_for_openwrt CPU ROOT
package_for_openwrt() {
	local arches

	read -ra arches < <(xargs <<<"${OPENWRT_ARCHES[$1]}")
	build_ipks "$PACKAGE" "$2" "${arches[@]}"
	build_apks "$PACKAGE" "$2" "${arches[@]}"
}

# publish_packages FIND_TEST...: replaces the files that pass the test. The feed and the checksums cover both flavours.
publish_packages() {
	find "$OUTPUT" -maxdepth 1 -type f \( "$@" -o -name SHA256SUMS \) -delete
	mv "$STAGED"/* "$OUTPUT"
	write_feed_index
	(cd "$OUTPUT" && find . -maxdepth 1 -type f -printf '%P\0' | sort -z | xargs -0 sha256sum -- >"$WORK/SHA256SUMS")
	mv "$WORK/SHA256SUMS" "$OUTPUT"
	say "the packages are in packaging/target/"
}
