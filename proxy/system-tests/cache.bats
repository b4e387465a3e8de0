# Renewals, and what keeps or empties the cache, with a real Unbound upstream.
# Mostly waits.
load lib/checks

setup_file() {
	start_nsd - <<-END
		*.example. 3600 A 93.184.216.34
		brief.example. 4 A 93.184.216.34
	END
	start_unbound - far 127.0.0.1 5301 'log-queries: yes'
	start_gate64 "list server '127.0.0.1#5301'"
}

times_asked() {
	grep -c " $1\. A IN" far.log
}

@test "SIGUSR1 and allow keep the cache; flush and SIGHUP empty it" {
	prints 93.184.216.34 short kept.example
	kill -USR1 "$(pid_of gate64)"
	within 10 logged '^reloaded the configuration;'
	exits 0 'in force' "$gate64" allow other.example --config gate64.uci
	prints 93.184.216.34 short kept.example
	prints 1 times_asked kept.example

	exits 0 '^emptied the cache' "$gate64" flush --config gate64.uci
	prints 93.184.216.34 short kept.example
	prints 2 times_asked kept.example

	hang_up
	prints 93.184.216.34 short kept.example
	prints 3 times_asked kept.example
}

@test "a name in use is renewed past Unbound's own copy, without a client" {
	prints 93.184.216.34 short brief.example
	sleep 1.2
	prints 93.184.216.34 short brief.example
	within 30 status_has '.cache.renewals >= 3'
	status_has '.upstreams[0].failures == 0'
	assert [ "$(times_asked brief.example)" -ge 3 ]
}
