# Makes the parts of a guest from Debian's current packages, and keeps them until Debian has newer ones.
# shellcheck shell=bash

declare -A KERNEL_FLAVOUR=([aarch64]=cloud-arm64 [armv7]=armmp [x86_64]=cloud-amd64)
ROOT_PACKAGES=(busybox dnsmasq-base dnsperf ldnsutils socat)
JOOL_ROOT_PACKAGES=(bash dash coreutils iproute2 jool-tools util-linux)
BOOT_MODULES=(virtio_mmio virtio_pci virtio_blk virtio_console crc32c_generic ext4)
JOOL_NEEDS=(bridge veth nf_defrag_ipv4 nf_defrag_ipv6 x_tables)
RECIPE=${BASH_SOURCE[0]}

# with_dependencies ARCH PACKAGE...: the names of all that apt would install.
with_dependencies() {
	private_apt "$1" install --simulate --no-install-recommends "${@:2}" | awk '$1 == "Inst" { print $2 }'
}

# cached PART ARCH MAKER PACKAGE...: unpacks the packages, and runs "MAKER UNPACKED FOLDER" to fill $CACHE/PART.
cached() {
	local part=$CACHE/$1 arch=$2 maker=$3 scratch=$WORK/$1 inputs package
	shift 3

	mkdir -p "$scratch"/{debs,unpacked,made}
	inputs=$(cd "$scratch/debs" && private_apt "$arch" download --print-uris "$@" | cut -d' ' -f2- | sort)
	inputs+=$(sha256sum <"$RECIPE")
	if [ ! -e "$part.inputs" ] || [ "$(cat "$part.inputs")" != "$inputs" ]; then
		say "making ${part##*/}"
		(cd "$scratch/debs" && private_apt "$arch" download "$@")
		for package in "$scratch"/debs/*.deb; do
			dpkg-deb --extract "$package" "$scratch/unpacked"
		done
		"$maker" "$scratch/unpacked" "$scratch/made"
		rm -rf "$part" "$part.inputs"
		mv "$scratch/made" "$part"
		echo "$inputs" >"$part.inputs"
	fi
	rm -rf "$scratch"
}

# copy_modules UNPACKED FOLDER MODULE...: numbered in the order in which they must be loaded.
copy_modules() {
	local release number=10 file

	release=$(ls "$1/lib/modules")
	mkdir "$2"
	modprobe --config /dev/null --dirname "$1" --set-version "$release" --show-depends --all "${@:3}" |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
		while read -r file; do
			cp "$file" "$2/$((number++))-${file##*/}"
		done
	find "$2" -name '*.xz' -exec unxz {} +
}

make_kernel() {
	[ -e "$1/lib" ] || ln -s usr/lib "$1/lib"
	cp "$1"/boot/vmlinuz-* "$2/vmlinuz"
	depmod --basedir "$1" "$(ls "$1/lib/modules")"
	copy_modules "$1" "$2/boot-modules" "${BOOT_MODULES[@]}"
	copy_modules "$1" "$2/network-modules" "${JOOL_NEEDS[@]}"
}

make_root() {
	rm -rf "$1"/usr/share/{doc,info,locale,man} "$1"/usr/lib/*/{gconv,perl-base}
	mv "$1"/* "$2"
}

# Runs the commands of Jool's dkms.conf, but against unpacked headers.
make_jool() {
	local headers=("$1"/usr/src/linux-headers-*-amd64) source=("$1"/usr/src/jool-*/src/mod) module

	sed -i "s|/usr/src/|$1&|" "${headers[0]}/Makefile"
	for module in common nat64 siit; do
		make --silent --jobs "$(nproc)" -C "${headers[0]}" M="${source[0]}/$module" \
			KCFLAGS=-g0 CONFIG_DEBUG_INFO_BTF_MODULES= modules >"$1/log" 2>&1 ||
			die "Jool does not build: $(tail -n 30 "$1/log")"
		cp "${source[0]}/$module"/*.ko "$2"
	done
}

# dependency ARCH PACKAGE PATTERN: those of the packages that it brings along whose names match.
dependency() {
	with_dependencies "$1" "$2" | grep -E "$3" || die "Debian's $2 brings no package like $3"
}

# make_parts CPU
make_parts() {
	local arch=${DEBIAN_ARCH[$1]} flavour=${KERNEL_FLAVOUR[$1]} packages=("${ROOT_PACKAGES[@]}") names

	private_apt "$arch" update --error-on=any
	names=$(dependency "$arch" "linux-image-$flavour" '^linux-image-[0-9]')
	cached "kernel-$1" "$arch" make_kernel "$names"
	if [ "$1" = x86_64 ]; then
		packages+=("${JOOL_ROOT_PACKAGES[@]}")
		names=$(dependency "$arch" "${names/image/headers}" '^linux-(headers|kbuild)-')
		# shellcheck disable=SC2086 # one name a word
		cached jool "$arch" make_jool jool-dkms $names
	fi
	names=$(with_dependencies "$arch" "${packages[@]}")
	# shellcheck disable=SC2086 # one name a word
	cached "root-$1" "$arch" make_root $names
}

# A Raspberry Pi 5 has pages of 16 KiB. Debian 12 has no such kernel.
make_16k_kernel() {
	# shellcheck disable=SC2034 # private_apt reads it
	local DEBIAN_SUITE=trixie name

	private_apt arm64 update --error-on=any
	name=$(dependency arm64 linux-image-arm64-16k '^linux-image-[0-9]')
	cached kernel-aarch64-16k arm64 make_kernel "$name"
}
