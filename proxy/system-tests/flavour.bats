# What must hold for either flavour, and is easily lost when compiling ahead of time.
load lib/checks

upstream="list server '127.0.0.1#5300'"

setup_file() {
	need iconv gzip
	start_nsd - <<<'*.example. A 93.184.216.34'
}

teardown() {
	! is_running gate64 || stop gate64
	tail -n 15 gate64.log
}

@test "--version and the status name the flavour" {
	exits 0 "^gate64 [0-9.]+ \($flavour\)$" "$gate64" --version
	start_gate64 "$upstream"
	within 5 status_has ".flavour == \"$flavour\" and .transport == \"epoll\""
	exits 0 "^gate64 +[0-9.]+ \($flavour\), process" "$gate64" status --config gate64.uci
}

@test "it serves under flags that were written for a JVM" {
	local flags
	for flags in \
		'-XX:+UseSerialGC -XX:TieredStopAtLevel=4 -XX:CICompilerCount=2 -Xshare:auto -XX:MaxMetaspaceSize=80m' \
		'-server -ea -Xint -Xss512k -Xlog:gc*=off --add-opens java.base/java.nio=ALL-UNNAMED' \
		'-Xms96m -Xmx128M -Xmn16m -XX:MaxDirectMemorySize=1g' \
		'-Xmx64g -XX:MaxDirectMemorySize=536870912' \
		'-Xmx999m -XX:MaxRAMPercentage=12.5' \
		'-Djdk.graal.ShowConfiguration=info -Dgraal.Other=1 -Duser.language=tr -Dio.netty.leakDetection.level=simple'; do
		echo "with $flags"
		GATE64_JAVA_OPTS=$flags start_gate64 "$upstream"
		prints 93.184.216.34 short www.example
		prints 93.184.216.34 short +tcp other.example
		stop gate64
	done
}

@test "each command works with every feature in use" {
	local command
	echo ads.example >ads
	printf '%s\n' no-resolv "server=127.0.0.1#5300" address=/dev.example/192.168.1.5 txt-record=t.example,text \
		ipset=/vpn.example/vpn >dnsmasq.conf
	start_gate64 "option dnsmasq_conf '$work/dnsmasq.conf'" "option dnsmasq_server '127.0.0.1#5300'" \
		"list cname 'media.lan,dev.example'" "option keep_queries '10'" 'config dns64' "option mode 'on'" \
		'config blocking' "list file '$work/ads'"
	within 10 status_has '.blocking.names == 1'
	for command in check status 'status --json' update-lists 'lookup media.lan' 'lookup www.example AAAA --json'; do
		# shellcheck disable=SC2086 # several words
		exits 0 . "$gate64" $command --config gate64.uci
		refute_output --regexp 'Exception|Error'
	done
	exits 0 64:ff9b::/96 "$gate64" discover --server 127.0.0.1 --json
}

@test "files are read in every encoding, packed, and under a name beyond ASCII" {
	local encoding encodings=(UTF-8 UTF-16LE UTF-16BE UTF-32LE UTF-32BE)
	mkdir wörter hosts
	for encoding in "${encodings[@]}"; do
		printf '\xef\xbb\xbf%s\n' "ads.$encoding.example" | iconv -f UTF-8 -t "$encoding" >"wörter/$encoding"
		printf '\xef\xbb\xbf%s\n' "192.168.1.9 host-$encoding" | iconv -f UTF-8 -t "$encoding" >"hosts/$encoding"
	done
	echo packed.example | gzip >wörter/größe.gz
	start_gate64 "$upstream" "list addnhosts '$work/hosts'" 'config blocking' "list file '$work/wörter'"
	within 20 status_has '.blocking.names == 6'
	for name in packed "${encodings[@]/#/ads.}"; do
		says 'status: NXDOMAIN' ask "$name.example"
	done
	for encoding in "${encodings[@]}"; do
		prints 192.168.1.9 short "host-$encoding"
	done
	never_logged 'internal error'
}

@test "names in other alphabets are converted" {
	start_gate64 "$upstream" "list address '/BÜcher.example/ｗｉｄｅ.example/مثال.example/192.168.1.7'"
	for name in xn--bcher-kva wide xn--mgbh0fb; do
		prints 192.168.1.7 short "$name.example"
	done
	# RFC 3454 section 6 forbids this mix of directions.
	configure "list address '/aمثال.example/192.168.1.7'"
	exits 2 'gate64.uci:7: bad address' "$gate64" check --config gate64.uci
}

@test "a damaged archive and a missing file are named in words" {
	seq -f 'n%.0f.example' 5000 | gzip >whole.gz
	head -c 3000 whole.gz >cut.gz
	{ head -c 10 whole.gz && yes | head -c 3000; } >garbled.gz
	start_gate64 "$upstream" 'config blocking' "list file '$work/"{cut.gz,garbled.gz,absent}"'"
	within 20 status_has '[.blocking.lists[].problem | select(length > 0)] | length == 3'
	prints 93.184.216.34 short n1.example
	never_logged 'internal error|Exception'
}

@test "the largest cache and a list fit together, though each is larger than the heap" {
	awk 'BEGIN { srand(1); for (i = 0; i < 500000; i++) printf "%d-%d.%d.example\n", i, rand() * 1e9, rand() * 1e9 }' >large
	GATE64_JAVA_OPTS=-Xmx8m start_gate64 "$upstream" "option cachesize '500000'" 'config blocking' "list file '$work/large'"
	within 60 status_has '.blocking.names == 500000 and .cache.max_entries == 500000'
	says 'status: NXDOMAIN' ask "$(tail -n 1 large)"
	prints 93.184.216.34 short www.example
}
