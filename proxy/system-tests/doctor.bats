# gate64 doctor, beside a real tayga and Unbound. The files translator-*.bats hold its checks of the NAT64 path.
load lib/checks
load lib/gateway

setup_file() {
	need setpriv
	build_gateway
	start_gate64 "${home[@]}"
	cp -r "${gate64%/bin/gate64}" tree
}

as_nobody() {
	setpriv --reuid 65534 --regid 65534 --clear-groups tree/bin/gate64 "$1" --config gate64.uci
}

@test "it says when no device has asked" {
	exits 0 '^warning +clients +no device has asked.*DHCP.* nslookup example.com 2001:db8:1::1' doctor
}

@test "a sound home passes each check" {
	client_fetches_page
	within 6 status_has .clients.last_served
	run doctor --json
	assert_success
	prints 'pref64' jq -r '.checks[] | select(.result != "ok") | .check' <<<"$output"
}

@test "another user gets the status and the daemon's problems, but cannot use the socket" {
	exits 0 '^skipped +upstream .*only root' as_nobody doctor
	exits 0 '^mode +dns64' as_nobody status
	exits 1 'no permission .* run this as root' as_nobody pause
}

@test "a daemon that hangs is not shown as well, to any user" {
	kill -STOP "$(pid_of gate64)"
	as_nobody status >nobody.out 2>&1 &
	run doctor
	wait $! || true
	kill -CONT "$(pid_of gate64)"
	assert_failure 1
	assert_line --regexp '^FAILED +daemon .*does not answer'
	says 'does not answer' cat nobody.out
}

@test "it names a dead upstream, a wrong certificate, a missing list, a missing device and a refused client" {
	stop gate64
	start_gate64 "list listen '2001:db8:1::1'" "list listen '127.0.0.1'" "list interface 'lna'" "option localservice '0'" "list allow '10.0.0.0/8'" \
		"list server 'tls://198.51.100.1@wrong.example'" "option ca_file '$work/ca.pem'" "list server '/corp.example/198.51.100.80'" \
		'config blocking' "list file '$work/missing'"
	says REFUSED on client dig web.example
	within 6 status_has .clients.last_refused
	exits 1 '^FAILED +upstream +upstream tls://198.51.100.1.*wrong.example.* -> check the server.s name' doctor
	assert_line --regexp '^FAILED +upstream +upstream 198.51.100.80#53 is failing: Connection refused'
	assert_line --regexp '^FAILED +resolving '
	assert_line --regexp '^FAILED +list +block list .*/missing: '
	assert_line --regexp '^FAILED +listeners .*lna'
	assert_line --regexp "^FAILED +clients +2001:db8:1::2 was refused.*list allow '2001:db8:1::2'"
}

@test "it names a tayga that does not run, and the command that has tayga say why" {
	stop tayga
	echo 'prefx 64:ff9b::/96' >>tayga.conf
	reload_gate64 "${home[@]}"
	exits 1 "^FAILED +translator +tayga is set up in .* but is not running.*tayga -d -c $work/tayga.conf" doctor
	exits 1 'Unknown directive "prefx"' timeout 5 tayga -d -c "$work/tayga.conf"
}

@test "it names a daemon that does not run, and the program that holds its port" {
	stop gate64
	start_unbound - holder 127.0.0.1 53
	exits 1 '^FAILED +daemon +gate64 is not running.*restart' doctor
	assert_line --regexp "^FAILED +listeners +unbound, process $(pid_of holder), holds port 53 on 127.0.0.1"
}

@test "a broken configuration is a failed check" {
	configure "option port 'many'"
	exits 1 "^FAILED +configuration .*bad port 'many'.* -> correct the file" doctor
}
