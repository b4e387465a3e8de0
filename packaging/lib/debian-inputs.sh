# Downloads the Debian packages that the bundled runtime is cut from.
# shellcheck shell=bash

# Debian 13 has no Java 17, so this release supplies it, whichever the build runs on.
DEBIAN_SUITE=bookworm
RUNTIME_PACKAGES=(openjdk-17-jdk-headless openjdk-17-jre-headless libc6 libstdc++6 libgcc-s1 gcc-12-base
	zlib1g util-linux libcap-ng0)

# This machine's Debian mirrors, without any third party's, as a sources.list for DEBIAN_SUITE.
debian_sources() {
	# shellcheck disable=SC2016 # apt fills in the fields
	apt-get indextargets --format \
		'deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(REPO_URI) $(RELEASE) $(COMPONENT)' \
		'Origin: Debian' 'Identifier: Packages' 'Component: main' |
		sed -E "/-backports /d; s/ [a-z]+(-[a-z-]+)? main\$/ $DEBIAN_SUITE\\1 main/" | sort -u | grep .
}

# private_apt ARCH ARGUMENT...: apt-get for a foreign architecture, leaving the machine's state alone.
private_apt() {
	local state=$WORK/apt-$1-$DEBIAN_SUITE

	mkdir -p "$state/lists/partial" "$state/cache" "$state/sources.d"
	touch "$state/status"
	debian_sources >"$state/sources.list" || die "apt knows no Debian source; run apt-get update"
	apt-get -qq -o "APT::Architecture=$1" -o "APT::Architectures=$1" -o "APT::Sandbox::User=$(id -un)" \
		-o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state/cache" \
		-o "Dir::Etc::SourceList=$state/sources.list" -o "Dir::Etc::SourceParts=$state/sources.d" \
		-o Acquire::Retries=3 "${@:2}"
}

# Keeps an earlier download, so that a build can be repeated from the same inputs.
download_debian_inputs() {
	local arch=${DEBIAN_ARCH[$1]} download=$WORK/download-$1

	[ ! -d "$INPUTS/$arch" ] || return 0
	mkdir -p "$download" "$INPUTS"
	private_apt "$arch" update
	(cd "$download" && private_apt "$arch" download "${RUNTIME_PACKAGES[@]}")
	mv "$download" "$INPUTS/$arch"
}

# unpack_debian_inputs CPU FOLDER
unpack_debian_inputs() {
	local package
	for package in "$INPUTS/${DEBIAN_ARCH[$1]}"/*.deb; do
		dpkg-deb --extract "$package" "$2"
	done
}

# relink_jdk_settings ROOT JDK: an unpacked JDK's links to /etc must lead to its own files there.
relink_jdk_settings() {
	local link

	find "$2" -type l -lname '/etc/*' | while IFS= read -r link; do
		ln -sfn "$1$(readlink "$link")" "$link"
	done
}

# One line a package: its name and version, and those of its source package.
list_debian_inputs() {
	local package
	for package in "$INPUTS/${DEBIAN_ARCH[$1]}"/*.deb; do
		# shellcheck disable=SC2016 # dpkg-deb fills in the fields
		dpkg-deb --show --showformat '${Package} ${Version}, source: ${source:Package} ${source:Version}\n' "$package"
	done
}
