# The tarball for installing without a package manager, which is also what the SDK Makefile wraps.
# shellcheck shell=bash

# build_tarball CPU ROOT
build_tarball() {
	local name=gate64-$VERSION-openwrt-$1

	install -D -m 755 -t "$WORK/$name" packaging/tarball/{install,uninstall}
	cp -al "$2" "$WORK/$name/root"
	# The files that the two scripts copy and delete one by one.
	find "$2" ! -type d -printf '/%P\n' | grep -Ev '^/usr/lib/gate64/|^/etc/config/' | sort >"$WORK/$name/outside.list"
	reproducible_tgz "$WORK" "$name" >"$STAGED/$name.tar.gz"
}
