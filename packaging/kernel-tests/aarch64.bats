# An ARM package on its own kernel, with 128 MiB of RAM. The file's name is the kernel's: the others link here.
# shellcheck disable=SC2154 # the library sets flavour
load lib/guest

KERNEL=$(basename "$BATS_TEST_FILENAME" .bats)
MAIN="'option noresolv 1' 'option ca_file /guest/cert.pem'"
PLAIN="$MAIN 'list server \"127.0.0.1#5353\"'"
TLS="$MAIN 'list server \"tls://127.0.0.1#8853@dns.example\"'"
DNS64="'config dns64 dns64' 'option mode on' 'list prefix 2001:db8:64::/96'"
BLOCKING="'config blocking blocking' 'option enabled 1' 'list file /blocked.txt'"

setup_file() {
	mkdir root
	seq -f 'ads-%g.tracker.example' 100000 >root/blocked.txt
	{
		seq -f 'load-%g.example A' 300
		seq -f 'load-%g.example AAAA' 300
	} >root/queries.txt
	boot "$KERNEL" 128
	guest "start_upstream 127.0.0.1 5353; start_tls_upstream; start_gate64 $PLAIN"
}

@test "it starts without a warning, on the transport that the CPU has" {
	local transport=epoll
	[ "$KERNEL" != armv7 ] || transport=NIO
	run guest cat /tmp/gate64.log
	assert_line --partial "is ready, on the $transport transport"
	prints '' guest "sed -E '/^(upstream servers:|plain forwarder:|gate64 .* is ready)/d' gate64.log"
}

@test "the package is of the flavour, and the pages of the size, that are under test" {
	local kib=4
	[[ $KERNEL != *-16k ]] || kib=16
	says "\($flavour\)$" guest gate64 --version
	says "^KernelPageSize: +$kib kB" guest head /proc/self/smaps
}

@test "it runs as its own user, with the one capability" {
	# shellcheck disable=SC2016 # for the guest
	prints '64 0000000000000400' guest 'awk "/^(Uid|CapEff):/ { print \$2 }" /proc/$(cat gate64.pid)/status'
}

@test "it answers over UDP and TCP" {
	prints 198.51.100.80 guest short udp.example A -u
	prints 198.51.100.80 guest short tcp.example A -t
}

@test "a network error is logged in words" {
	guest "reload_gate64 $PLAIN 'list server \"/closed.example/127.0.0.1#5354\"' 'list server /far.example/2001:db8::53'
		short closed.example A || true; short far.example A || true; sleep 1"
	fetch_log
	logged '127.0.0.1#5354.*[Cc]onnection refused'
	logged '2001:db8::53.*(Network is unreachable|Cannot assign)'
	never_logged Exception
}

@test "it forwards over TLS" {
	prints 198.51.100.80 guest "reload_gate64 $TLS; short first.example A >/dev/null || true; short tls.example A"
	then_status : '[.upstreams[] | [.address, .state]] == [["tls://127.0.0.1#8853@dns.example", "up"]]'
}

@test "it synthesizes" {
	prints 2001:db8:64::c633:6450 guest "reload_gate64 $TLS $DNS64; short six.example AAAA"
}

@test "it blocks a list of 100,000 names" {
	guest "reload_gate64 $TLS $DNS64 $BLOCKING
		eventually grep -Eq '\"names\": ?100000' /run/gate64/status.json"
	says 'rcode: NXDOMAIN' guest drill ads-1.tracker.example @127.0.0.1
	says 'rcode: NXDOMAIN' guest drill ads-100000.tracker.example @127.0.0.1
	prints 198.51.100.80 guest short ads-100001.tracker.example A
}

@test "reloads under load lose no query" {
	run guest "reload_gate64 $PLAIN $DNS64 $BLOCKING
		spawn load dnsperf -s 127.0.0.1 -d /queries.txt -Q 100 -q 50 -t 10 -l 120 -v
		eventually grep -q NOERROR load.log
		for size in 100 1000 500; do
			reload_gate64 $PLAIN \"option cachesize \$size\" $DNS64 $BLOCKING
			sleep 2
		done
		stop load INT
		grep -v '^>' load.log"
	assert_success
	assert_line --regexp 'Queries lost: +0 '
	assert_line --regexp 'Response codes: +NOERROR [0-9]{3,} \(100\.00%\)'
}

@test "the kernel never ran out of memory, and gate64 stops cleanly" {
	then_status : '.memory.peak_kib > 0'
	echo "# $KERNEL: $(jq -c .memory run/status.json)" >&3
	says '^oom_kill 0$' guest cat /proc/vmstat
	prints stopped guest 'stop gate64; tail -n 1 gate64.log'
}
