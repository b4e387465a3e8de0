# Downloading block lists, from a web server at the provider.

load lib/router

URL=http://203.0.113.1:8080/list.txt

given_a_list_server() {
	mkdir "$SCRATCH/www"
	echo www.example.org >"$SCRATCH/www/list.txt"
	on provider busybox httpd -p 8080 -h "$SCRATCH/www" 3>&-
}

@test "lists are downloaded into RAM once the network is up, and on request" {
	local before

	given_gate64_installed
	given_a_list_server
	add_to gate64 "list url '$URL'"
	configure_gate64 "option enabled '1'" "option rebind_protection '0'"
	before=$(flash_fingerprint)
	router /etc/init.d/gate64 reload
	eventually assert_dns_served_by "$DAEMON"

	on gateway ip route add default via 203.0.113.1
	eventually assert_lan_gets '' www.example.org
	assert_logged 'next download of the block lists is in 86400 s'
	assert_equal "$(stat -c '%u %a' "$FLASH"/tmp/gate64-lists)" "$(router id -u gate64) 755"

	echo nas.example.org >"$SCRATCH/www/list.txt"
	assert_matches "$URL" "$(router /etc/init.d/gate64 update_lists)"
	eventually assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	assert_lan_gets '' nas.example.org

	rm "$SCRATCH/www/list.txt"
	run router sh -c '/etc/init.d/gate64 update_lists 2>/dev/null'
	assert_failure 1
	assert_output --partial "$URL"
	assert_lan_gets '' nas.example.org
	assert_equal "$(flash_fingerprint)" "$before"

	router /etc/init.d/gate64 stop
	eventually refute pgrep --ns "$ROUTER_PID" gate64-service
}

@test "a group's list is downloaded into a folder of root's, and the commands work from the shell" {
	given_gate64_installed
	given_a_list_server
	on gateway ip route add default via 203.0.113.1
	mkdir "$FLASH/tmp/mine"
	add_to gate64 "option folder '/tmp/mine'" "config domain_list 'strict'" "option url '$URL'" "list group 'kids'" \
		"config domain_list 'off'" "option url '$URL.gone'" "option enabled '0'" '# my children' \
		"config group 'kids'" "list interface 'lan'"
	enable_gate64
	eventually assert_lan_gets '' www.example.org

	before=$(flash_fingerprint)
	router /etc/init.d/gate64 pause 10 --group kids
	router /etc/init.d/gate64 reload
	assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	router /etc/init.d/gate64 resume
	assert_lan_gets '' www.example.org
	assert_equal "$(flash_fingerprint)" "$before"

	assert_matches 'in force' "$(router gate64 allow www.example.org)"
	assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	assert_matches 'in force' "$(router gate64 deny www.example.org)"
	router sh -c 'echo www.example.org >/var/run/gate64-service/question'
	assert_matches 'listed in the option deny' "$(router /etc/init.d/gate64 explain)"
	assert_matches '# my children' "$(router cat /etc/config/gate64)"
	assert_equal "$(router stat -c %a /etc/config/gate64)" 600
}

@test "a download that began before IPv4 was up is tried again once it is" {
	given_gate64_installed
	given_a_list_server
	on provider ip address add 198.51.100.80/32 dev lo
	on gateway ip -6 route add default dev "$(on gateway ip -o route get 203.0.113.1 | awk '{ print $3 }')"
	add_to gate64 "list url '${URL/203.0.113.1/198.51.100.80}'"
	enable_gate64
	assert_logged 'next download of the block lists is in 60 s'
	on gateway ip route add default via 203.0.113.1
	eventually assert_lan_gets '' www.example.org
	assert_logged 'next download of the block lists is in 86400 s'
}

@test "a failed download is tried again soon, and another user's folder is not used" {
	given_gate64_installed
	on gateway ip route add default via 203.0.113.1
	ln -s /etc/config "$FLASH/tmp/gate64-lists"
	chown -h 453 "$FLASH/tmp/gate64-lists"
	add_to gate64 "list url '$URL'"
	enable_gate64
	assert_logged 'next download of the block lists is in 60 s'
	assert_logged 'gate64-lists was open to other users'
	assert_equal "$(stat -c '%F %u' "$FLASH/tmp/gate64-lists")" "directory $(router id -u gate64)"
	assert_equal "$(stat -c %u "$FLASH/etc/config")" 0
	assert_dns_served_by "$DAEMON"
}
