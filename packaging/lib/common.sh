# Helpers for every package format.
# shellcheck shell=bash

say() {
	printf 'packaging/%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
	say "$@"
	exit 1
}

# require_build_tools LIST...
require_build_tools() {
	local package missing=()

	command -v dpkg-query >/dev/null || die "needs Debian 12 or later, whose packages supply the runtimes"
	while read -r package; do
		[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
	done < <(cat "$@")
	command -v mvn >/dev/null || missing+=(maven)
	command -v "${JAVA_HOME:+$JAVA_HOME/bin/}javac" >/dev/null || missing+=(default-jdk-headless)
	[ ${#missing[@]} -eq 0 ] || die "first run: sudo apt install ${missing[*]}"
}

# sdk_setting NAME: the SDK Makefile is the one place for the release number and the maintainer.
sdk_setting() {
	sed -n "s/^$1:=//p" openwrt/Makefile
}

sha256_of() {
	sha256sum <"$1" | cut -d' ' -f1
}

# installed_kib ROOT: du would count blocks, which differ between file systems.
installed_kib() {
	find "$1" -type f -printf '%s\n' | awk '{ kib += int(($1 + 1023) / 1024) } END { print kib }'
}

# libdeflate is several times as fast as gzip, and its streams are smaller.
compress() {
	libdeflate-gzip -9 -c
}

# reproducible_tgz FOLDER MEMBER...: GNU format, because opkg silently loses files with PAX headers.
reproducible_tgz() {
	tar --create --format=gnu --sort=name --owner=0 --group=0 --numeric-owner \
		--mtime="@$SOURCE_DATE_EPOCH" --directory "$1" "${@:2}" | compress
}

# strip_binary CPU FILE...
strip_binary() {
	"${TRIPLET[$1]}-strip" --strip-unneeded --remove-section=.comment "${@:2}"
}
