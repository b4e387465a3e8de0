# The packages for Raspberry Pi OS and Debian.
# shellcheck shell=bash

# deb_control CPU INSTALLED_KIB FURTHER_DEPENDS LAST_WORDS
deb_control() {
	grep -v ': $' <<-EOF
		Package: $PACKAGE
		Version: $VERSION
		Architecture: ${DEBIAN_ARCH[$1]}
		Maintainer: $(sdk_setting PKG_MAINTAINER)
		Installed-Size: $2
		Depends: adduser, ca-certificates, curl | wget, iproute2$3
		Provides: ${PROVIDES[$PACKAGE]:-}
		Conflicts: ${OTHER_FLAVOUR[$PACKAGE]}
		Replaces: ${OTHER_FLAVOUR[$PACKAGE]}
		Suggests: dnsmasq, tayga | jool-tools
		Section: net
		Priority: optional
		Description: caching DNS forwarder with DNS64
		 gate64 forwards and caches the DNS queries of a home network, answers for
		 its local names and applies block lists. When the machine runs a NAT64
		 translator, it also synthesizes IPv6 addresses for hosts that have only IPv4.
		 .
		 $4
	EOF
}

deb_changelog() {
	printf '%s (%s) stable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' \
		"$PACKAGE" "$VERSION" "$VERSION" "$(sdk_setting PKG_MAINTAINER)" "$(date -R -d "@$SOURCE_DATE_EPOCH")"
}

# Debian policy wants them there; the launcher follows the links.
move_jars_to_usr_share() {
	local jar

	install -d "$1/usr/share/gate64"
	for jar in "$1"/usr/lib/gate64/lib/*.jar; do
		mv "$jar" "$1/usr/share/gate64/"
		ln -s "../../../share/gate64/${jar##*/}" "$jar"
	done
}

# build_jvm_deb CPU
build_jvm_deb() {
	local root=$WORK/deb-$1 java='default-jre-headless (>= 2:1.17) | java17-runtime-headless'

	install_daemon "$1" "$root"
	move_jars_to_usr_share "$root"
	install -D -m 644 -t "$root/usr/share/doc/gate64" packaging/deb/copyright
	build_deb "$1" "$root" ", $java${NETTY_ARCH[$1]:+, libc6 (>= 2.17)}" "It uses the system's Java, which apt keeps patched."
}

# build_deb CPU ROOT FURTHER_DEPENDS LAST_WORDS: adds the service to a root that has the daemon and its copyright file.
build_deb() {
	local root=$2 source=packaging/deb kib

	install -m 755 -t "$root/usr/lib/gate64/bin" $source/{check-config,explain-port-53,describe-dnsmasq,update-lists-patiently}
	# An ordinary user's PATH lacks /usr/sbin.
	install -d "$root/usr/bin"
	ln -s ../lib/gate64/bin/gate64 "$root/usr/bin/gate64"
	install -D -m 644 $source/gate64.uci "$root/etc/config/gate64"
	install -D -m 644 -t "$root/lib/systemd/system" $source/*.{service,timer}
	install -D -m 644 $source/dnsmasq-drop-in.conf "$root/lib/systemd/system/dnsmasq.service.d/gate64.conf"
	deb_changelog | gzip -9n >"$root/usr/share/doc/$PACKAGE/changelog.gz"
	install -D -m 644 -t "$root/usr/share/doc/gate64/manual" docs/*
	gzip -9n <CHANGELOG.md >"$root/usr/share/doc/$PACKAGE/NEWS.gz"
	install -d "$root/usr/share/man/man8"
	gzip -9n <$source/gate64.8 >"$root/usr/share/man/man8/gate64.8.gz"

	kib=$(installed_kib "$root")
	install -D -m 755 -t "$root/DEBIAN" $source/{postinst,prerm,postrm}
	deb_control "$1" "$kib" "$3" "$4" >"$root/DEBIAN/control"
	echo /etc/config/gate64 >"$root/DEBIAN/conffiles"
	(cd "$root" && find lib usr -type f -print0 | sort -z | xargs -0 md5sum) >"$root/DEBIAN/md5sums"
	find "$root" -exec touch -h -d "@$SOURCE_DATE_EPOCH" {} +
	dpkg-deb --root-owner-group -Zxz --build "$root" "$STAGED/${PACKAGE}_${VERSION}_${DEBIAN_ARCH[$1]}.deb" >/dev/null
}
