# The daemon as a process: signals, ports, descriptors, a full disk, a blocked log, no memory.
load lib/checks

upstream="list server '127.0.0.1#5300'"

setup_file() {
	need dnsperf prlimit setpriv
	start_nsd - <<<'*.example. A 93.184.216.34'
	seq -f 'n%.0f.example A' 100000 >names
	mkdir run
	mount -t tmpfs -o size=64k tmpfs run
	start_gate64 "$upstream"
}

answers() {
	prints 93.184.216.34 short "r$RANDOM.example" "$@"
}

@test "a port in use gets one line, and no more" {
	exits 1 '^gate64: cannot listen on .*#53: the port is in use' "$gate64" run --config gate64.uci
	assert_equal "${#lines[@]}" 1
}

@test "port 53 without the right says what to do" {
	cp -a "$(dirname "$gate64")/.." tree
	exits 1 'needs root or CAP_NET_BIND_SERVICE' \
		setpriv --reuid=65534 --regid=65534 --clear-groups tree/bin/gate64 run --config gate64.uci
}

@test "reloads under load lose no query and fail none" {
	spawn load dnsperf -s 127.0.0.1 -d names -l 6 -Q 3000 -q 64
	for port in 5401 5402 5403 5404; do
		sleep 1
		reload_gate64 "$upstream" "list listen '127.0.0.1'" "list listen '127.0.0.1#$port'"
	done
	never_logged 'reload failed'
	within 20 grep -q 'Queries per second' load.log
	says 'Queries lost: +0 ' cat load.log
	says 'Response codes: +NOERROR [0-9]+ \(100.00%\)$' cat load.log
}

@test "the new listener answers" {
	answers -p 5404
}

@test "a broken file is logged, and the old settings stay" {
	try_reload "option port 'x'"
	logged "gate64.uci:7: bad port 'x'"
	answers -p 5404
}

@test "a full status folder is logged, and stops nothing" {
	says 'No space left' cp /dev/zero run/filler
	answers +notcp
	within 5 logged 'cannot write the status file'
	answers
}

@test "the status file returns with the space" {
	rm run/filler
	: >run/status.json
	within 5 status_has '.counters.queries > 0'
}

@test "without descriptors, a query fails at once, and LAN names and DNS64 go on" {
	mkdir hosts
	echo '192.168.1.2 nas' >hosts/own
	start_tayga - 2001:db8:64::/96
	reload_gate64 "$upstream" "list addnhosts '$work/hosts'"
	within 5 status_has '.mode == "dns64"'
	prlimit --pid "$(pid_of gate64)" --nofile=3:
	says 'EDE: 23.*open files' ask x.example
	spawn waiting bash -c 'exec 3<>/dev/tcp/127.0.0.1/53 && exec sleep 600'
	sleep 2
	prints 2001:db8:64::c0a8:102 short nas AAAA
}

@test "with descriptors, UDP and TCP work again" {
	prlimit --pid "$(pid_of gate64)" --nofile=1024:
	stop waiting
	answers
	answers +tcp
	# Beside a device with only an IPv6 address, dnsperf would send nothing to 127.0.0.1.
	stop tayga
	ip link delete nat64
}

@test "nothing was an internal error" {
	never_logged 'internal error'
}

@test "SIGTERM ends it with status 0" {
	stop gate64
	prints 0 exit_status_of gate64
}

@test "status says that it is not running" {
	exits 1 'not running' "$gate64" status --config gate64.uci
}

@test "status says so after a crash too" {
	start_gate64 "$upstream"
	within 5 status_has .pid
	stop gate64 KILL
	exits 1 'not running' "$gate64" status --config gate64.uci
}

@test "a log that nobody reads stops nothing" {
	mkfifo blocked.log
	exec {unread}<>blocked.log
	configure "$upstream" "option logqueries '1'"
	spawn blocked "$gate64" run --config gate64.uci
	within 30 answers
	# Their lines are more than the pipe and the queue hold.
	head -n 5000 names >some-names
	says 'Queries sent: +5000$' dnsperf -s 127.0.0.1 -d some-names -n 1 -q 64
	assert_line --regexp 'Response codes: +NOERROR 5000 '
	stop blocked
	exec {unread}>&-
}

@test "running out of memory exits" {
	configure "option cachesize '500000'"
	exits 1 'fatal: .*OutOfMemoryError' \
		env GATE64_JAVA_OPTS=-XX:MaxDirectMemorySize=8m timeout 30 "$gate64" run --config gate64.uci
}

@test "out of heap, it ends even if nobody reads its output" {
	mkfifo full.log
	exec {unread}<>full.log
	configure "$upstream" "list addnhosts '$work/many'"
	: >many
	spawn full env GATE64_JAVA_OPTS=-Xmx3m "$gate64" run --config gate64.uci
	within 30 answers
	says 'temporarily unavailable' dd if=/dev/zero of=full.log bs=1 oflag=nonblock
	awk 'BEGIN { for (i = 0; i < 5000; i++) printf "10.1.%d.%d %060d.%060d.%060d\n", i / 256, i % 256, i, i, i }' >many
	within 90 has_ended full
	prints 1 exit_status_of full
	exec {unread}>&-
}
