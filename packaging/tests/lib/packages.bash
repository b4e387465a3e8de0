# Finds and unpacks what packaging/build and packaging/build-native have made.
# shellcheck shell=bash

BUILT=$(realpath -m "${GATE64_PACKAGES:-packaging/target}")

# The package under test, and the name of its daemon's process.
use_flavour() {
	# shellcheck disable=SC2034 # for the tests
	case $1 in
	jvm) PACKAGE=gate64 DAEMON=java ;;
	native) PACKAGE=gate64-native DAEMON=gate64 ;;
	esac
}
use_flavour "${GATE64_FLAVOUR:-jvm}"

# ipk ARCH
ipk() {
	ls "$BUILT/$PACKAGE"_*_"$1".ipk
}

# deb ARCH
deb() {
	ls "$BUILT/$PACKAGE"_*_"$1".deb
}

# ipk_part ARCH data|control: prints that archive, uncompressed.
ipk_part() {
	tar -xzOf "$(ipk "$1")" "./$2.tar.gz" | zcat
}

# make_busybox_root FOLDER: a system of one static program.
make_busybox_root() {
	local device

	mkdir -p "$1"/{bin,dev,etc,proc,sys,tmp}
	cp /bin/busybox "$1/bin/"
	# Relative links, unlike those of "busybox --install", never lead out of the folder.
	busybox --list | grep -vx busybox | (cd "$1/bin" && perl -lne 'symlink "busybox", $_ or die "$_: $!"')
	ln -s tmp "$1/var"
	for device in null zero random urandom; do
		cp -a "/dev/$device" "$1/dev/"
	done
}

# Of an archive's names on standard input, prints those that come before their folder.
orphans_in_listing() {
	awk '
		{ parent = $0; sub(/[^\/]+\/?$/, "", parent) }
		parent != "" && !(parent in seen) { print }
		{ seen[$0] }'
}

# Changes to a clone of the checkout, whose builds use the inputs that are here already.
clone_repository() {
	GATE64_INPUTS=$(realpath "${GATE64_INPUTS:-packaging/target/inputs}")
	export GATE64_INPUTS
	git clone --quiet . "$SCRATCH/clone"
	# The first build had any uncommitted changes in it.
	git diff --binary HEAD | git -C "$SCRATCH/clone" apply --allow-empty
	cd "$SCRATCH/clone" || return
}
