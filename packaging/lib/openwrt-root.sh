# Lays out everything that lands on a router. The .ipk, the .apk, the tarball and the SDK all wrap this tree.
# shellcheck shell=bash

# install_common_licenses FOLDER
install_common_licenses() {
	local license library

	install -D -m 644 LICENSE "$1/Apache-2.0"
	for library in re2j dnsjava slf4j; do
		sed -n "/^Files: .*$library/,/^\$/p" packaging/deb/copyright | tail -n +2 >"$1/$library.txt"
	done
	for license in GPL-2 GPL-3 LGPL-2.1; do
		gzip -9n <"/usr/share/common-licenses/$license" >"$1/$license.gz"
	done
}

# list_jars WHERE: their terms and checksums, for bundled.txt.
list_jars() {
	printf '\n%s gate64, Netty, tinylog, nanojson and Apache Commons IO, all under Apache-2.0,\n' "$1"
	echo 'and re2j, dnsjava and slf4j, each under the terms in its .txt file:'
	(cd "$DAEMON_TREE/lib" && sha256sum -- *.jar)
}

# install_licenses CPU FOLDER
install_licenses() {
	install_common_licenses "$2"
	{
		echo "gate64 $OPENWRT_VERSION"
		list_jars 'In lib/,'
		printf '\nIn runtime/, parts of these Debian packages. Their terms are in this folder and in\n'
		printf 'runtime/legal/; "apt-get source NAME=VERSION" on Debian fetches their source.\n'
		list_debian_inputs "$1"
	} >"$2/bundled.txt"
}

# add_openwrt_service ROOT
add_openwrt_service() {
	cp -R openwrt/files/. "$1"
	# The checkout's modes depend on the umask that it was made under.
	chmod -R u=rwX,go=rX "$1"
	chmod 600 "$1/etc/config/gate64"
}

# build_openwrt_root CPU ROOT
build_openwrt_root() {
	local home=$2/usr/lib/gate64

	install_daemon "$1" "$2"
	install_runtime "$1" "$home"
	install_licenses "$1" "$home/licenses"
	add_openwrt_service "$2"
}

# build_luci_root ROOT: LuCI's layout, where htdocs/ becomes /www.
build_luci_root() {
	cp -R openwrt/luci-app-gate64/root "$1"
	cp -R openwrt/luci-app-gate64/htdocs "$1/www"
	chmod -R u=rwX,go=rX "$1"
}
