# apk's version 2 format, which apk 3 installs too: a signature, a control archive and a data archive,
# as gzip streams in a row. Only the last archive has tar's closing blocks.
# shellcheck shell=bash

require_apk_key() {
	[ -n "$APK_KEY" ] || return 0
	# Unlike the other kinds, an RSA signature is the same at every build.
	openssl rsa -in "$APK_KEY" -passin pass: -pubout -out "$STAGED/${APK_KEY##*/}.pub" 2>/dev/null ||
		die "GATE64_APK_KEY: $APK_KEY is not a readable RSA private key without a passphrase"
}

# open_tar FOLDER ARGUMENT...: an archive without the two closing blocks.
open_tar() {
	tar --create --blocking-factor=1 --no-recursion --owner=root:0 --group=root:0 \
		--mtime="@$SOURCE_DATE_EPOCH" --directory "$1" "${@:2}" | head -c -1024
}

# apk_entry ROOT PATH: by the checksum in its header, apk knows a file that the owner has edited.
apk_entry() {
	# The times are fixed and not deleted: tar adds a keyword only to a header that it writes anyway.
	local options=exthdr.name=%d/PaxHeaders/%f,exthdr.mtime=$SOURCE_DATE_EPOCH,atime:=0,ctime:=0 checksum=

	if [ -L "$1/$2" ]; then
		checksum=$(readlink -n "$1/$2" | sha1sum)
	elif [ -f "$1/$2" ]; then
		checksum=$(sha1sum <"$1/$2")
	fi
	open_tar "$1" --format=pax --pax-option="$options${checksum:+,APK-TOOLS.checksum.SHA1:=${checksum%% *}}" "$2"
}

apk_data_tar() {
	local path

	find "$1" -mindepth 1 -printf '%P\n' | sort | while IFS= read -r path; do
		apk_entry "$1" "$path"
	done
	head -c 1024 /dev/zero
}

# add_openwrt_records NAME ROOT: what OpenWrt's package helpers and sysupgrade read.
add_openwrt_records() {
	local record=$2/lib/apk/packages/$1 config=${CONFFILE[$1]} files

	files=$(find "$2" ! -type d -printf '/%P\n' | sort)
	mkdir -p "${record%/*}"
	echo "$files" >"$record.list"
	[ -z "${REQUIRED_USER[$1]}" ] || echo "${REQUIRED_USER[$1]}" >"$record.rusers"
	if [ -n "$config" ]; then
		echo "$config" >"$record.conffiles"
		echo "$config $(sha256_of "$2$config")" >"$record.conffiles_static"
	fi
}

# apk_info NAME ARCH INSTALLED_BYTES DATA_HASH
apk_info() {
	cat <<-EOF
		pkgname = $1
		pkgver = $OPENWRT_VERSION
		pkgdesc = ${DESCRIPTION[$1]}
		builddate = $SOURCE_DATE_EPOCH
		size = $3
		arch = $2
		origin = gate64
		maintainer = $(sdk_setting PKG_MAINTAINER)
		license = ${LICENSE[$1]}
		depend = ${DEPENDS[$1]// /$'\n'depend = }
		datahash = $4
	EOF
	# With a version, this also keeps the two from being installed together.
	[ -z "${PROVIDES[$1]:-}" ] || echo "provides = ${PROVIDES[$1]}=$OPENWRT_VERSION"
}

# apk_signature PARTS: nothing without a key.
apk_signature() {
	local name=.SIGN.RSA256.${APK_KEY##*/}.pub

	[ -n "$APK_KEY" ] || return 0
	openssl dgst -sha256 -sign "$APK_KEY" -out "$1/$name" "$1/control.tar.gz"
	open_tar "$1" --format=ustar "$name" | compress
}

# build_apks NAME ROOT ARCH...
build_apks() {
	local parts script members=(.PKGINFO) installed_bytes data_hash arch

	parts=$(mktemp -d -p "$WORK")
	for script in "packaging/apk/${1%-native}"/*; do
		members+=(".${script##*/}")
		sed "s/ pkgname=gate64\$/ pkgname=$1/" "$script" | install -m 755 /dev/stdin "$parts/.${script##*/}"
	done
	cp -al "$2" "$parts/root"
	add_openwrt_records "$1" "$parts/root"
	apk_data_tar "$parts/root" | compress >"$parts/data.tar.gz"
	installed_bytes=$(($(installed_kib "$parts/root") * 1024))
	data_hash=$(sha256_of "$parts/data.tar.gz")
	for arch in "${@:3}"; do
		apk_info "$1" "$arch" "$installed_bytes" "$data_hash" >"$parts/.PKGINFO"
		open_tar "$parts" --format=ustar "${members[@]}" | compress >"$parts/control.tar.gz"
		apk_signature "$parts" | cat - "$parts"/{control,data}.tar.gz >"$STAGED/$1-${OPENWRT_VERSION}_$arch.apk"
	done
}
