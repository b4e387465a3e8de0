# Lays out everything that lands on a router. The .ipk, the .apk, the tarball and the SDK all wrap this tree.
# shellcheck shell=bash

# install_licenses CPU FOLDER
install_licenses() {
	local license

	install -D -m 644 LICENSE "$2/Apache-2.0"
	for license in GPL-2 GPL-3 LGPL-2.1; do
		gzip -9n <"/usr/share/common-licenses/$license" >"$2/$license.gz"
	done
	{
		echo "gate64 $OPENWRT_VERSION"
		printf '\nIn lib/, gate64, Netty and tinylog, all under Apache-2.0:\n'
		(cd "$DAEMON_TREE/lib" && sha256sum -- *.jar)
		printf '\nIn runtime/, parts of these Debian packages. Their terms are in this folder and in\n'
		printf 'runtime/legal/; "apt-get source NAME=VERSION" on Debian fetches their source.\n'
		list_debian_inputs "$1"
	} >"$2/bundled.txt"
}

# build_openwrt_root CPU ROOT
build_openwrt_root() {
	local home=$2/usr/lib/gate64

	cp -R openwrt/files "$2"
	install_daemon "$1" "$2"
	install_runtime "$1" "$home"
	install_licenses "$1" "$home/licenses"
	# The checkout's modes depend on the umask that it was made under.
	chmod -R u=rwX,go=rX "$2"
	chmod 600 "$2/etc/config/gate64"
}

# build_luci_root ROOT: LuCI's layout, where htdocs/ becomes /www.
build_luci_root() {
	cp -R openwrt/luci-app-gate64/root "$1"
	cp -R openwrt/luci-app-gate64/htdocs "$1/www"
	chmod -R u=rwX,go=rX "$1"
}
