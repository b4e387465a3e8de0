# opkg's package format, and the index of a feed.
# shellcheck shell=bash

# ipk_control NAME ARCH INSTALLED_BYTES
# Replaces must precede Conflicts. In the other order opkg takes a request for one flavour as one for the other.
ipk_control() {
	grep -v ': $' <<-EOF
		Package: $1
		Version: $OPENWRT_VERSION
		Depends: ${DEPENDS[$1]// /, }
		Provides: ${PROVIDES[$1]:-}
		Replaces: ${OTHER_FLAVOUR[$1]:-}
		Conflicts: ${OTHER_FLAVOUR[$1]:-}
		License: ${LICENSE[$1]}
		Section: ${SECTION[$1]}
		Require-User: ${REQUIRED_USER[$1]}
		SourceDateEpoch: $SOURCE_DATE_EPOCH
		Maintainer: $(sdk_setting PKG_MAINTAINER)
		Architecture: $2
		Installed-Size: $3
		Description: ${DESCRIPTION[$1]}
	EOF
}

# build_ipks NAME ROOT ARCH...
build_ipks() {
	local parts arch installed_bytes

	parts=$(mktemp -d -p "$WORK")
	install -D -m 755 -t "$parts/control" "packaging/ipk/${1%-native}"/*
	[ -z "${CONFFILE[$1]}" ] || echo "${CONFFILE[$1]}" >"$parts/control/conffiles"
	echo 2.0 >"$parts/debian-binary"
	reproducible_tgz "$2" . >"$parts/data.tar.gz"
	installed_bytes=$(zcat "$parts/data.tar.gz" | wc -c)
	for arch in "${@:3}"; do
		ipk_control "$1" "$arch" "$installed_bytes" >"$parts/control/control"
		reproducible_tgz "$parts/control" . >"$parts/control.tar.gz"
		reproducible_tgz "$parts" ./debian-binary ./data.tar.gz ./control.tar.gz \
			>"$STAGED/${1}_${OPENWRT_VERSION}_$arch.ipk"
	done
}

write_feed_index() {
	local ipk control

	for ipk in "$OUTPUT"/*.ipk; do
		control=$(tar -xzOf "$ipk" ./control.tar.gz | tar -xzO ./control)
		grep -v '^Description:' <<<"$control"
		echo "Filename: ${ipk##*/}"
		echo "Size: $(stat -c %s "$ipk")"
		echo "SHA256sum: $(sha256_of "$ipk")"
		grep '^Description:' <<<"$control"
		echo
	done >"$OUTPUT/Packages"
	gzip -9n <"$OUTPUT/Packages" >"$OUTPUT/Packages.gz"
}
