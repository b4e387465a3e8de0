# Block lists as dig and gate64 lookup see them, an update under load, and downloads with real tools.
load lib/checks

web=http://127.0.0.1:8080

setup_file() {
	need busybox curl wget dnsperf setpriv
	start_nsd - <<-END
		ads.example. A 198.51.100.1
		shop.example. CNAME ads.example.
		*.wild.example. A 198.51.100.2
		*.free.example. A 198.51.100.3
		example. HTTPS 1 . alpn=h2,h3 ipv4hint=198.51.100.4
		example. MX 10 mail.example.
		example. TXT "two words" "\027[2J"
	END
	mkdir lists www
	echo '||ads.example^' >lists/own
	names wild 100000 >lists/long
	echo 'first.free.example' >www/light.txt
	spawn httpd busybox httpd -f -p 127.0.0.1:8080 -h www
	within 20 curl --noproxy '*' -sSf -o /dev/null "$web/light.txt"
	start_gate64 "list server '127.0.0.1#5300'" "config dns64 'dns64'" "option mode 'on'" \
		"list prefix '2001:db8:64::/96'" "config blocking 'blocking'" "list file '$work/lists'" \
		"list url '$web/light.txt?a=\$(>hacked);b'" "option folder '$work/downloads'"
	within 60 status_has '.blocking.names == 100001'
}

# names DOMAIN COUNT
names() {
	seq -f "n%.0f.$1.example" "$2"
}

# update_with PROGRAM [WRAPPER]...: update-lists finds no other download tool than that one.
update_with() {
	rm -rf tools
	mkdir tools
	ln -s "$(command -v "$1")" "tools/${1/busybox/wget}"
	ln -s "$(command -v java)" "$(command -v readlink)" tools/
	"${@:2}" env no_proxy=127.0.0.1 PATH="$work/tools" "$work/tree/bin/gate64" update-lists --config gate64.uci
}

@test "dig gets NXDOMAIN with the list's name, for an alias under DNS64 too" {
	says 'EDE: 15 \(Blocked\): \(listed in own\)' ask ads.example HTTPS
	says 'status: NXDOMAIN' ask shop.example AAAA
	assert_line --partial '(listed in own, through its alias ads.example)'
	prints 2001:db8:64::c633:6403 short a.free.example AAAA
}

@test "lookup finds the daemon, and says why a name fails" {
	exits 1 '^Extended DNS Error 15 \(Blocked\): listed in own$' "$gate64" lookup ads.example --config gate64.uci
}

@test "lookup prints records as dig does" {
	for type in MX TXT; do
		exits 0 NOERROR "$gate64" lookup example "$type" --server 127.0.0.1#5300
		assert_line "example. 300 IN $type $(short example "$type")"
	done
	run "$gate64" lookup example HTTPS --json --config gate64.uci
	prints '1 . alpn=h2,h3 ipv4hint=198.51.100.4' jq -r '.answer[0].data' <<<"$output"
}

@test "while a list is rewritten in place, no query is lost and no listed name gets through" {
	names wild 100000 | awk 'NR % 500 == 0 { print $1, "A" }' >listed
	spawn dnsperf dnsperf -s 127.0.0.1 -d listed -Q 200 -l 300 -t 20
	{
		names free 50000
		# A download that stalls.
		sleep 3
		names wild 100000
	} >lists/long
	within 60 status_has '.blocking.names == 150001'
	stop dnsperf INT
	says 'Queries lost: +0 ' cat dnsperf.log
	assert_line --regexp 'Response codes: +NXDOMAIN [0-9]+ \(100.00%\)$'
	says 'status: NXDOMAIN' ask n1.free.example
}

@test "a download takes effect by itself, and its URL is no shell text" {
	status_has '.blocking.lists[2].problem | test("not downloaded yet")'
	cp -R "${gate64%/bin/*}" tree
	exits 0 ': 1 names, 0 lines skipped$' update_with curl
	within 30 says 'listed in light.txt' ask first.free.example
	refute test -e hacked
}

@test "each tool asks conditionally, and with --due not at all" {
	for tool in curl wget busybox; do
		# The server's tag is made of the time and the size, so it takes the new text for the old.
		echo "first.free.example # $tool 1" >www/light.txt
		touch -d 2020-01-01 www/light.txt
		exits 0 ': 1 names' update_with "$tool"
		echo "first.free.example # $tool 2" >www/light.txt
		touch -d 2020-01-01 www/light.txt
		exits 0 ': 1 names' update_with "$tool"
		says "$tool 1" cat downloads/*
		touch www/light.txt
		exits 0 ': not due' "$gate64" update-lists --due --config gate64.uci
		exits 0 ': 1 names' update_with "$tool"
		says "$tool 2" cat downloads/*
	done
}

@test "with each tool, a failed download keeps the old file and shows in the status" {
	rm www/light.txt
	for tool in curl wget busybox; do
		exits 1 '^gate64: http.*404' update_with "$tool"
	done
	within 30 status_has '.blocking.lists[2] | .names == 1 and (.problem | test("download failed.*404"))'
	echo '<html>Please log in</html>' >www/light.txt
	exits 1 'it is an HTML page' update_with wget
	says 'listed in light.txt' ask first.free.example
}

@test "root and the folder's owner take turns, whatever the umask" {
	chown nobody downloads
	# Not in run/, where the daemon keeps renaming files.
	chmod a+rX . gate64.uci
	chmod -R a+rX tree downloads
	umask 077
	echo 'second.free.example' | gzip >www/light.txt
	exits 0 ': 1 names' update_with wget
	prints 644 stat -c %a downloads/*
	umask 022
	printf '%s\n' 'third.free.example' 'fourth.free.example' >www/light.txt
	exits 0 ': 2 names' update_with busybox setpriv --reuid=nobody --clear-groups
	within 30 status_has '.blocking.lists[2] | .names == 2 and .problem == ""'
	prints 198.51.100.3 short first.free.example
}

@test "a deny that is killed while it writes leaves no copy of the configuration" {
	need strace
	mkdir edited
	printf '%s\n' 'config gate64' "option status_file '$work/none/status.json'" >edited/gate64
	# The draft is complete at its fsync, and is renamed only after that.
	run strace -f -o /dev/null -e inject=fsync,fdatasync:signal=KILL "$gate64" deny ads.example --config edited/gate64
	assert_failure 137
	within 5 prints gate64 ls -A edited
	prints '' sed -n /ads.example/p edited/gate64
}
