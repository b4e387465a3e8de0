# announce_pref64, from the real daemon to the data that netifd is given for odhcpd.

load lib/router

PREFIX=2001:db8:64::/96
OTHER=2001:db8:65::/96
STATUS=tmp/run/gate64/status.json

# The service reads its clock from /proc/uptime, so a file over that one lets the test set the time.
pass_seconds() {
	UPTIME=$((UPTIME + $1))
	printf '%-20s\n' "$UPTIME.00 0" 1<>"$FLASH/tmp/uptime"
	settle
}

# Returns once the service has run its timers, and taken in all that was in its pipe.
settle() {
	echo 1<>"$SERVICE_DIR/events"
	router /etc/init.d/gate64 reload
	eventually service_sleeps
}

service_sleeps() {
	assert_equal "$(pgrep -c --ns "$ROUTER_PID" gate64-service)" 2
	assert_equal "$(pgrep -c --parent "$(pgrep -o --ns "$ROUTER_PID" gate64-service)")" 2
}

# given_announcing_router [DHCP_LINE...]: a DNS64 whose prefix is too new to be announced.
given_announcing_router() {
	given_gate64_installed "config dhcp 'lan'" "option ra 'server'" "$@"
	on gateway ip address add 2001:db8:1::1/64 dev br-lan nodad
	on gateway ip route add default via fe80::1 dev wan
	UPTIME=1000
	echo "$UPTIME.00 0" >"$FLASH/tmp/uptime"
	router mount --bind /tmp/uptime /proc/uptime
	enable_gate64 "config dns64 'dns64'" "option mode 'on'" "option prefix '$PREFIX'" "option announce_pref64 '1'"
	eventually status_has ".pref64.prefix == \"$PREFIX\""
}

given_announced() {
	given_announcing_router
	pass_seconds 30
	assert_announced lan "$PREFIX"
}

status_has() {
	jq -en "input | $1" "$FLASH/$STATUS" >/dev/null || fail "not $1 in $(jq -c '{pref64, warnings}' "$FLASH/$STATUS")"
}

# change_dns64 LINE...
change_dns64() {
	add_to gate64 "config dns64 'dns64'" "$@"
	settle
}

# assert_announced NETWORK PREFIX
assert_announced() {
	assert_equal "$(jq -r .ra_pref64 "$FLASH/tmp/netifd-data/$1")" "$2"
}

# An empty string would also suppress the owner's value.
assert_withdrawn() {
	assert_equal "$(jq -c . "$FLASH/tmp/netifd-data/lan")" '{"ra_pref64":false}'
}

@test "PREF64 is announced once it has lasted, on served networks only, and not in flash" {
	local before

	given_announcing_router "config dhcp 'wan'" "option ra 'server'"
	before=$(flash_fingerprint)
	pass_seconds 29
	refute test -e "$FLASH/tmp/netifd-data/lan"
	pass_seconds 1
	assert_announced lan "$PREFIX"
	refute test -e "$FLASH/tmp/netifd-data/wan"
	eventually status_has ".pref64.announced == [{network: \"lan\", prefix: \"$PREFIX\", source: \"gate64\"}]"
	assert_matches "$PREFIX on lan" "$(router gate64 status)"

	# netifd forgets the data while the interface is down.
	rm "$FLASH/tmp/netifd-data/lan"
	router raise-event interface lan
	eventually assert_announced lan "$PREFIX"

	router /etc/init.d/gate64 restart
	pass_seconds 60
	assert_announced lan "$PREFIX"
	router /etc/init.d/gate64 stop
	assert_withdrawn
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "PREF64 follows a lasting change, but no flap" {
	given_announced
	change_dns64 "option mode 'off'"
	pass_seconds 29
	change_dns64 "option mode 'on'"
	change_dns64 "option prefix '$OTHER'"
	pass_seconds 29
	assert_announced lan "$PREFIX"
	pass_seconds 1
	assert_announced lan "$OTHER"

	# Neither of two states lasts, but the announced prefix is gone for good.
	change_dns64 "option prefix '$PREFIX'"
	pass_seconds 15
	change_dns64 "option mode 'off'"
	pass_seconds 15
	assert_withdrawn
}

@test "PREF64 gives way to the owner's ra_pref64, and to a client rule" {
	given_announced
	add_to dhcp "config dhcp 'lan'" "option ra_pref64 '$OTHER'"
	eventually assert_withdrawn
	eventually status_has "any(.warnings[]; test(\"ra_pref64 of lan .* is $OTHER, but .* is $PREFIX\"))"

	sed -i /ra_pref64/d "$FLASH/etc/config/dhcp"
	eventually assert_announced lan "$PREFIX"

	change_dns64 "list client 'fd00:1::/64'"
	pass_seconds 30
	assert_withdrawn
	status_has '.pref64.reason | test("client")'
}

@test "PREF64 goes to no network without a route" {
	given_announced
	on gateway ip -6 route del default
	router raise-event interface wan
	eventually assert_withdrawn
	eventually status_has 'any(.warnings[]; test("PREF64 is not announced on lan.*no IPv6 route.*ra_default"))'
	add_to dhcp "config dhcp 'lan'" "option ra_default '1'"
	eventually assert_announced lan "$PREFIX"
}

@test "PREF64 takes only a prefix from the daemon, and ends with a daemon that is gone for good" {
	given_announced
	# shellcheck disable=SC2016 # for no shell
	for forged in '$(touch /tmp/forged)' '64:ff9b::/96","ra":"disabled' '64:ff9b::/95' "$PREFIX"; do
		echo "pref64 $forged" | as_daemon tee /var/run/gate64-service/events
		settle
		pass_seconds 30
		[ "$forged" = "$PREFIX" ] || assert_withdrawn
	done
	refute test -e "$FLASH/tmp/forged"
	assert_announced lan "$PREFIX"

	rm "$FLASH/usr/sbin/gate64"
	kill -KILL "$(daemon_pid)"
	assert_logged 'ended unasked'
	echo '2000.00 0' 1<>"$FLASH/tmp/uptime"
	eventually assert_withdrawn
}

@test "PREF64 is cleared by switching it off, by switching gate64 off, and by removing it" {
	given_announced
	for off in "config dns64 'dns64'|option announce_pref64" "config gate64 'main'|option enabled"; do
		add_to gate64 "${off%|*}" "${off#*|} '0'"
		router /etc/init.d/gate64 reload
		eventually assert_withdrawn
		add_to gate64 "${off%|*}" "${off#*|} '1'"
		settle
		pass_seconds 30
		assert_announced lan "$PREFIX"
	done
	router opkg remove "$PACKAGE"
	assert_withdrawn
}

@test "PREF64 says what stands in its way, and tries again" {
	given_announcing_router
	touch "$FLASH/tmp/netifd-busy"
	pass_seconds 30
	eventually status_has 'any(.warnings[]; test("PREF64 on lan could not be set"))'
	mv "$FLASH/tmp/netifd-busy" "$FLASH/tmp/odhcpd-stopped"
	echo '2000.00 0' 1<>"$FLASH/tmp/uptime"
	echo 1<>"$SERVICE_DIR/events"
	eventually assert_announced lan "$PREFIX"
	eventually status_has '.pref64.reason == "odhcpd is not running" and .pref64.announced == []'
}
