# What other packages do to dnsmasq while gate64 runs. None of them raises an event.

load lib/router

# as_user ID COMMAND...
as_user() {
	router /usr/lib/gate64/runtime/bin/setpriv --reuid "$1" --regid "$1" --clear-groups "${@:2}"
}

# write_private FILE LINE...
write_private() {
	(umask 007 && printf '%s\n' "${@:2}" >"$1")
}

# The daemon has read all of the set-up itself, so it needs no dnsmasq to answer.
assert_nothing_is_handed_over() {
	assert_status '.dnsmasq.handed_over + .dnsmasq.lost + .warnings | tostring' '[]'
}

@test "a DoH proxy's servers replace the provider's, and what that said is forgotten" {
	local pid

	given_gate64_serving
	pid=$(daemon_pid)
	start_dnsmasq gateway --port=5053 --listen-address=127.0.0.1 --bind-interfaces \
		--host-record="www.example.org,$OTHER_PUBLIC_ADDRESS" --host-record="use-application-dns.net,$PUBLIC_ADDRESS"
	add_to dhcp "option noresolv '1'" "list server '127.0.0.1#5053'" "list server '/use-application-dns.net/'"
	router /etc/init.d/dnsmasq restart
	eventually assert_lan_gets "$OTHER_PUBLIC_ADDRESS" www.example.org
	assert_lan_gets '' use-application-dns.net
	router /etc/init.d/gate64 reload
	eventually assert_status '[.upstreams[].address] | sort | join(" ")' '127.0.0.1#5053 127.0.0.1#53'
	assert_equal "$(daemon_pid)" "$pid"
	assert_lease_names 192.168.1.1
}

@test "lists that only root and dnsmasq may read are followed, even with dnsmasq down" {
	local list=/var/run/adblock-fast/dnsmasq.servers

	given_gate64_serving "option rebind_protection '0'" "option serversfile '$list'"
	router /etc/init.d/dnsmasq stop
	mkdir "$FLASH/tmp/run/adblock-fast"
	write_private "$FLASH/tmp${list#/var}" server=/www.example.org/
	eventually assert_lan_gets '' www.example.org
	eventually assert_lan_gets 10.1.1.1 nas.example.org

	# In place, and of the same size.
	write_private "$FLASH/tmp${list#/var}" server=/nas.example.org/
	eventually assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	assert_lan_gets '' nas.example.org

	mkdir -m 700 "$FLASH/tmp/closed folder"
	echo local=/example.net/ >"$FLASH/tmp/closed folder/list"
	ln -s '/tmp/closed folder/list' "$DROP_INS/adb_list.overall"
	eventually test -s "$SERVICE_DIR/dnsmasq-copies${DROP_INS#"$FLASH"}/adb_list.overall"
	eventually assert_lan_gets '' media.example.net
	eventually assert_nothing_is_handed_over

	rm "$DROP_INS/adb_list.overall"
	eventually assert_lan_gets 10.2.2.2 media.example.net
	eventually refute test -e "$SERVICE_DIR/dnsmasq-copies${DROP_INS#"$FLASH"}"
}

@test "policy routing's sets fill, though it closes the drop-in folder" {
	given_gate64_serving
	assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	router nft 'add table inet fw4; add set inet fw4 vpn { type ipv4_addr; }'
	write_private "$DROP_INS/pbr" 'nftset=/example.org/4#inet#fw4#vpn # a policy'
	chmod 660 "$DROP_INS"
	router /etc/init.d/dnsmasq restart
	eventually assert_asking_fills_the_set
	eventually assert_status '.dnsmasq.lost | length' 0

	router nft flush set inet fw4 vpn
	kill -HUP "$(dnsmasq_pid)"
	eventually assert_asking_fills_the_set
}

assert_asking_fills_the_set() {
	assert_matches '^nftset' "$(status_value '.dnsmasq.handed_over[].directive')"
	assert_lan_gets "$PUBLIC_ADDRESS" www.example.org
	assert_matches "$PUBLIC_ADDRESS" "$(router nft list set inet fw4 vpn)"
}

@test "a list that a script prints blocks, and only dnsmasq runs the script" {
	given_gate64_serving
	# shellcheck disable=SC2016 # for the script
	printf '#!/bin/sh\necho >>/tmp/script-runs\necho address=/ads.example.org/192.168.1.77\n' >"$FLASH/tmp/unpack"
	chmod 755 "$FLASH/tmp/unpack"
	echo conf-script=/tmp/unpack >"$DROP_INS/abl-conf-script"
	router /etc/init.d/dnsmasq restart
	eventually assert_lan_gets 192.168.1.77 ads.example.org
	router /etc/init.d/gate64 reload
	assert_equal "$(wc -l <"$FLASH/tmp/script-runs")" 1
}

@test "copies are for the daemon alone, and it cannot order one" {
	local copies=/var/run/gate64-service/dnsmasq-copies daemon

	given_gate64_serving "list addnhosts '/tmp/later/hosts'"
	daemon=$(router id -u gate64)
	as_user "$daemon" cat $copies/usr/share/dnsmasq/rfc6761.conf
	refute as_user 453 cat $copies/usr/share/dnsmasq/rfc6761.conf
	refute as_user 453 cat /var/run/gate64-service/config
	refute as_user "$daemon" touch $copies/new

	write_private "$FLASH/root/private" '192.168.1.99 private'
	as_user "$daemon" sh -c 'mkdir /tmp/later && ln -s /root/private /tmp/later/hosts'
	ln -s /tmp/later/hosts "$FLASH/tmp/hosts/linked"
	write_private "$FLASH/tmp/hosts/marker" '192.168.1.98 marker'
	eventually assert_lan_gets 192.168.1.98 marker.lan
	refute grep -r 192.168.1.99 "$SERVICE_DIR/"
}
