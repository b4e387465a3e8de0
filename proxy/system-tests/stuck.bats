# An event loop that hangs ends the process, so that the supervisor can start a new one.
# Mostly waits.
load lib/checks

@test "a stuck event loop ends the process" {
	need dnsperf
	start_nsd - <<<'*.example. A 93.184.216.34'
	# The loop reads the ids of its queries from there, and will wait for more.
	mkfifo random
	exec {random}<>random
	head -c 4096 /dev/urandom >&"$random"
	configure "list server '127.0.0.1#5300'"
	# shellcheck disable=SC2016 # for the inner shell
	spawn gate64 unshare --mount sh -c 'mount --bind random /dev/urandom && exec "$@"' - "$gate64" run --config gate64.uci
	await_gate64
	prints 93.184.216.34 short first.example

	seq -f 'n%.0f.example A' 5000 >names
	says 'Query timed out' dnsperf -s 127.0.0.1 -d names -n 1 -l 5 -t 1
	within 120 has_ended gate64
	prints 1 exit_status_of gate64
	logged '^gate64: fatal: the event loop has stopped'
}
