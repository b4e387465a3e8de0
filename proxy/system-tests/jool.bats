# What real Jool cannot show in packaging/kernel-tests: Debian has no tool of another version than the module.
# Mostly waits.
load lib/checks

has_been_asked() {
	[ "$(wc -l <requests)" -ge "$1" ]
}

setup_file() {
	mkdir bin module
	cat >bin/jool <<-END
	#!/bin/sh
	cut -d. -f1 /proc/uptime >>"$work/requests"
	[ -e "$work/upgraded" ] && exit
	echo 'Error: Version mismatch.' >&2
	exit 22
	END
	chmod +x bin/jool
	start_gate64 "option noresolv 1"
	spawn watch env PATH="$work/bin:$PATH" "$gate64-jool-watch" "$work/jool/report" "$work/module"
}

@test "when Jool refuses the tool, the status gives its words" {
	within 15 status_has '.reason == "gate64-jool-watch cannot ask Jool: Error: Version mismatch."'
}

@test "the watcher asks ever more seldom, since the module logs each refusal" {
	within 60 has_been_asked 8
	# Each try is two requests, and the rests between four tries are 1, 2 and 4 s by a clock of whole seconds.
	assert [ $(($(sed -n 7p requests) - $(sed -n 1p requests))) -ge 6 ]
}

@test "it recovers once Jool answers" {
	touch upgraded
	within 70 status_has '.reason == "Jool has no NAT64 instance"'
}
