# announce_pref64, from the real daemon's status to the data that netifd is given for odhcpd.

load lib/router

PREFIX=2001:db8:64::/96
OTHER=2001:db8:65::/96
STATUS=tmp/run/gate64/status.json

# given_announcing_router [DHCP_LINE...]: a DNS64 whose script has looked too seldom to announce yet.
given_announcing_router() {
	ROUTER_OVERLAY=$SCRATCH/overlay
	install -D openwrt/tests/pref64/ubus "$ROUTER_OVERLAY/usr/bin/ubus"
	mkdir -p "$ROUTER_OVERLAY/lib/functions"
	cat openwrt/tests/{stand-in/lib/functions/network.sh,pref64/clock.sh} >"$ROUTER_OVERLAY/lib/functions/network.sh"
	given_gate64_installed "config dhcp 'lan'" "option ra 'server'" "$@"
	mkfifo "$FLASH/tmp/pref64-alarm"
	enable_gate64 "config dns64 'dns64'" "option mode 'on'" "option prefix '$PREFIX'" "option announce_pref64 '1'"
	eventually status_has ".pref64.prefix == \"$PREFIX\""
	eventually test -s "$FLASH/tmp/pref64-sleeps"
}

given_announced() {
	given_announcing_router
	look 4
	assert_announced lan "$PREFIX"
}

sleeps() {
	wc -l <"$FLASH/tmp/pref64-sleeps"
}

has_slept_more_than() {
	[ "$(sleeps)" -gt "$1" ]
}

# look COUNT: as many times ten seconds pass.
look() {
	local before
	for _ in $(seq "$1"); do
		before=$(sleeps)
		echo >"$FLASH/tmp/pref64-alarm"
		eventually has_slept_more_than "$before"
	done
}

status_has() {
	jq -en "input | $1" "$FLASH/$STATUS" >/dev/null || fail "not $1 in $(jq -c '{pref64, warnings}' "$FLASH/$STATUS")"
}

# change_dns64 PREFIX_FOR_THE_STATUS LINE...
change_dns64() {
	add_to gate64 "config dns64 'dns64'" "${@:2}"
	router /etc/init.d/gate64 reload
	eventually status_has ".pref64.prefix == \"$1\""
}

# assert_announced NETWORK PREFIX
assert_announced() {
	assert_equal "$(jq -r .ra_pref64 "$FLASH/tmp/netifd-data/$1")" "$2"
}

# An empty string would also suppress the owner's value.
assert_withdrawn() {
	assert_equal "$(jq -c . "$FLASH/tmp/netifd-data/lan")" '{"ra_pref64":false}'
}

pid_of_script() {
	cat "$FLASH/tmp/procd-pids/gate64.pref64"
}

@test "PREF64 is announced once it has lasted, on served networks only, and not in flash" {
	local before

	given_announcing_router "config dhcp 'wan'" "option ra 'server'"
	before=$(flash_fingerprint)
	look 2
	refute test -e "$FLASH/tmp/netifd-data/lan"
	look 2
	assert_announced lan "$PREFIX"
	refute test -e "$FLASH/tmp/netifd-data/wan"
	eventually status_has ".pref64.announced == [{network: \"lan\", prefix: \"$PREFIX\", source: \"gate64\"}]"
	assert_matches "$PREFIX on lan" "$(router gate64 status)"

	# netifd forgets the data while the interface is down.
	rm "$FLASH/tmp/netifd-data/lan"
	router raise-event interface lan
	look 1
	assert_announced lan "$PREFIX"

	router /etc/init.d/gate64 stop
	eventually assert_withdrawn
	assert_equal "$(flash_fingerprint)" "$before"
}

@test "PREF64 follows a lasting change, but no flap" {
	given_announced
	change_dns64 '' "option mode 'off'"
	look 3
	change_dns64 "$PREFIX" "option mode 'on'"
	look 1
	change_dns64 "$OTHER" "option prefix '$OTHER'"
	look 3
	assert_announced lan "$PREFIX"
	look 1
	assert_announced lan "$OTHER"

	# Neither of two states lasts, but the announced prefix is gone for good.
	change_dns64 "$PREFIX" "option prefix '$PREFIX'"
	look 2
	change_dns64 '' "option mode 'off'"
	look 2
	assert_withdrawn
}

@test "PREF64 gives way to the owner's ra_pref64, and to a client rule" {
	given_announced
	add_to dhcp "config dhcp 'lan'" "option ra_pref64 '$OTHER'"
	look 6
	assert_withdrawn
	eventually status_has "any(.warnings[]; test(\"ra_pref64 of lan .* is $OTHER, but .* is $PREFIX\"))"

	sed -i /ra_pref64/d "$FLASH/etc/config/dhcp"
	router raise-event config dhcp
	look 1
	assert_announced lan "$PREFIX"

	change_dns64 '' "list client 'fd00:1::/64'"
	look 4
	assert_withdrawn
	status_has '.pref64.reason | test("client")'
}

@test "PREF64 ends with a daemon that is killed for good, and takes only a prefix from its files" {
	local pid

	given_announced
	pid=$(jq .pid "$FLASH/$STATUS")
	cp "$FLASH/$STATUS" "$SCRATCH/status"
	# The daemon keeps its lock, and leaves the file to us.
	router kill -STOP "$pid"
	# shellcheck disable=SC2016 # for no shell
	for forged in '$(touch /tmp/forged)' '64:ff9b::/96","ra":"disabled' '64:ff9b::/95'; do
		jq --arg forged "$forged" '.pref64.prefix = $forged' "$SCRATCH/status" | sed 's/\\"/"/g' >"$FLASH/$STATUS"
		look 4
		assert_withdrawn
	done
	refute test -e "$FLASH/tmp/forged"
	rm "$FLASH/$STATUS" && mkfifo "$FLASH/$STATUS"
	look 1
	rm "$FLASH/$STATUS" && cp "$SCRATCH/status" "$FLASH/$STATUS"
	look 4
	assert_announced lan "$PREFIX"

	router kill -STOP "$(cat "$FLASH/tmp/procd-pids/gate64.daemon")"
	router kill -KILL "$pid"
	look 5
	assert_withdrawn
}

@test "PREF64 is cleared by switching it off, by switching gate64 off, and by removing it" {
	local before

	given_announced
	for off in "config dns64 'dns64'|option announce_pref64" "config gate64 'main'|option enabled"; do
		add_to gate64 "${off%|*}" "${off#*|} '0'"
		router /etc/init.d/gate64 reload
		eventually assert_withdrawn
		before=$(sleeps)
		add_to gate64 "${off%|*}" "${off#*|} '1'"
		router /etc/init.d/gate64 reload
		eventually has_slept_more_than "$before"
		eventually status_has ".pref64.prefix == \"$PREFIX\""
		look 4
		assert_announced lan "$PREFIX"
	done

	# Even if the script has no chance to do it.
	router kill -STOP "$(pid_of_script)"
	router opkg remove "$PACKAGE"
	assert_withdrawn
}

@test "PREF64 says what stands in its way, and tries again" {
	given_announcing_router
	touch "$FLASH/tmp/netifd-busy"
	look 4
	eventually status_has 'any(.warnings[]; test("PREF64 on lan could not be set"))'
	mv "$FLASH/tmp/netifd-busy" "$FLASH/tmp/odhcpd-stopped"
	look 6
	assert_announced lan "$PREFIX"
	eventually status_has '.pref64.reason == "odhcpd is not running" and .pref64.announced == []'
}
