# Takes an .apk apart, and gives the stand-in router an apk.
# shellcheck shell=bash

# apk_file ARCH [NAME]
apk_file() {
	ls "$BUILT/${2:-$PACKAGE}"-[0-9]*_"$1".apk
}

# split_apk FILE STREAM...: writes each gzip stream to SCRATCH/STREAM.gz.
split_apk() {
	local file=$1 starts index=0 stream

	shift
	# A header's bytes may recur inside the data, but that comes last.
	mapfile -t starts < <(LC_ALL=C grep -obaP '\x1f\x8b\x08\x00{5}' "$file" | cut -d: -f1 | sed -n "1,$#p")
	starts+=("$(stat -c %s "$file")")
	for stream; do
		dd if="$file" of="$SCRATCH/$stream.gz" bs=1M status=none iflag=skip_bytes,count_bytes \
			skip="${starts[index]}" count=$((starts[index + 1] - starts[index]))
		gzip --test "$SCRATCH/$stream.gz"
		index=$((index + 1))
	done
}

# split_built_apk FILE: the builder may have supplied a key.
split_built_apk() {
	if [[ $(tar -tzf "$1" 2>/dev/null) = .SIGN.* ]]; then
		split_apk "$1" signature control data
	else
		split_apk "$1" control data
	fi
}

# apk_field KEY: of the package that was split last.
apk_field() {
	tar -xzOf "$SCRATCH/control.gz" .PKGINFO | sed -n "s/^$1 = //p"
}

# A ROUTER_OVERLAY may have brought the real one.
add_apk_to_router() {
	[ -e "$FLASH/usr/bin/apk" ] || install -D packaging/tests/apk-stand-in "$FLASH/usr/bin/apk"
	cp "$(apk_file x86_64)" "$FLASH/root/gate64.apk"
}
