# Steers port 53 to the daemon's port with nftables, while dnsmasq keeps its own sockets on 53.
#
# The port is rewritten after the firewall and connection tracking have seen the query, and before
# they see the reply. So to them, and to other packages' redirects, all is on port 53.
# shellcheck shell=dash

STEERED_PORT=$SERVICE_DIR/steered-port

# The addresses at which the kernel shows the daemon on that port. It prints 32-bit words backwards.
# It may skip a line while other sockets close, so it is asked twice.
print_listeners() {
	cat /proc/net/udp /proc/net/udp6 /proc/net/udp /proc/net/udp6 2>/dev/null | awk -v port="$(printf %04X "$1")" -v uid="$(id -u gate64)" '
		function byte(at) { return substr($2, 8 * int(at / 4) + 7 - 2 * (at % 4), 2) }
		function decimal(hex) { return 16 * index("123456789ABCDEF", substr(hex, 1, 1)) + index("123456789ABCDEF", substr(hex, 2)) }
		$8 == uid && $2 ~ ":" port "$" && $3 ~ /:0000$/ && !seen[$2]++ {
			ipv4 = length($2) == 13
			address = ipv4 ? decimal(byte(0)) : byte(0)
			for (at = 1; at < (ipv4 ? 4 : 16); at++)
				address = address (ipv4 ? "." decimal(byte(at)) : (at % 2 ? "" : ":") byte(at))
			print (ipv4 ? "ip" : "ip6") " daddr " address " goto take"
		}'
}

# for_each_port PORTS RULE: prints the rule with each port in place of PORT.
for_each_port() {
	local port
	for port in $1; do printf '%s\n' "$2" | sed "s/PORT/$port/g"; done
}

# print_table PORT [EARLIER_PORT]: the daemon on the earlier port only finishes what it has begun.
# A TCP connection stays with whoever took its first packet. The daemon's own group reaches dnsmasq.
# The daemon sends each of its addresses an empty datagram now and then, and knows by the drop that it is steered.
print_table() {
	cat <<-END
		table inet gate64
		flush table inet gate64
		table inet gate64 {
			$(for_each_port "$*" 'set connections_PORT { type inet_service; flags dynamic, timeout; timeout 30s; size 65535; }')
			chain take {
				udp dport $1 drop
				udp dport set $1 accept
				tcp flags & (syn | ack) == syn update @connections_$1 { tcp sport } tcp dport set $1 accept
			}
			chain choose {
				meta skgid $(id -g gate64) th dport 53 return
				$(planned excepted | sed -nE 's/^[A-Za-z0-9_.@-]{1,15}\*?$/iifname "&" return/p')
				$(print_listeners "$1")
			}
			chain steer {
				$(for_each_port "$*" 'tcp flags & (syn | ack) == syn delete @connections_PORT { tcp sport }')
				jump choose
				$(for_each_port "$*" 'tcp sport @connections_PORT update @connections_PORT { tcp sport } tcp dport set PORT accept')
			}
			chain queries {
				type filter hook input priority 200;
				iif lo accept
				$(for_each_port "$*" 'meta l4proto { udp, tcp } th dport PORT drop')
				meta l4proto { udp, tcp } th dport 53 goto steer
			}
			chain own_queries {
				type filter hook output priority 200;
				udp dport $1 udp length 8 goto choose
				meta l4proto { udp, tcp } th dport 53 goto steer
			}
			chain replies {
				type filter hook output priority -300;
				$(for_each_port "$*" "udp sport PORT udp sport set 53${NEWLINE}tcp sport PORT tcp sport set 53")
			}
		}
	END
}

can_steer() {
	print_table "$1" | nft --check -f - >/dev/null 2>&1
}

# steer EARLIER_PORT
steer() {
	local port errors

	port=$(planned 'takeover steer')
	[ -n "$port" ] || { keep_spare_port_hidden; return; }
	echo "$port" >"$STEERED_PORT"
	errors=$(print_table "$port" "$1" | nft -f - 2>&1) || complain "nft cannot steer port 53 to gate64: $errors"
}

is_steered_to() {
	grep -qsx "$1" "$STEERED_PORT"
}

# New queries go to dnsmasq from now on.
stop_steering() {
	nft flush chain inet gate64 choose 2>/dev/null
}

remove_steering() {
	nft delete table inet gate64 2>/dev/null
}

# port_is_bound PORT
port_is_bound() {
	grep -qsE "^ *[0-9]+: [0-9A-F]+:$(printf %04X "$1") [0-9A-F]+:0000 " /proc/net/udp /proc/net/udp6 /proc/net/tcp /proc/net/tcp6
}

free_port() {
	local port=6453

	while port_is_bound $port; do port=$((port + 1)); done
	echo $port
}
