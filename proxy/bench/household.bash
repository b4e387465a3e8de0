# shellcheck shell=bash
# What a home asks: 600 names, each for A, AAAA and HTTPS.

# Each site is a wildcard, so a new name has the same kind of answer as a known one. Of the sites, 30%
# lie behind one alias and 30% behind two, half have no IPv6, and a third have an HTTPS record.
household_zone() {
	awk 'BEGIN {
		print "$TTL 3600"
		for (site = 0; site < 600; site++) {
			owner = "*.site" site ".example."
			aliases = site % 10 < 4 ? 0 : site % 10 < 7 ? 1 : 2
			for (step = 1; step <= aliases; step++) {
				target = "e" site ".edge" step ".cdn" site % 7 ".example."
				print owner, "CNAME", target
				owner = target
			}
			for (n = 0; n <= int(site / 20) % 4; n++) {
				printf "%s A 93.%d.%d.%d\n", owner, 184 + n, site / 256, site % 256
				if (int(site / 10) % 2) printf "%s AAAA 2606:2800:%x::%x\n", owner, site, n + 1
			}
			if (site % 3 == 0) print owner, "HTTPS 1 . alpn=h3,h2"
		}
	}'
}

# write_lan_files FOLDER: dnsmasq's leases and odhcpd's hosts folder, for 30 devices.
write_lan_files() {
	local device
	mkdir -p "$1/hosts"
	for device in $(seq 10 39); do
		echo "0 02:00:00:00:00:$device 192.168.1.$device device$device *" >>"$1/dhcp.leases"
		echo "fd00::$device device$device.lan device$device" >>"$1/hosts/odhcpd"
	done
	echo '192.168.1.1 router.lan router' >"$1/hosts/dhcp"
}

# queries_for cached|forwarded COUNT: goes round the sites in a scattered order, from where the last call
# stopped. Forwarded names are ones that no call gave before.
queries_for() {
	local first=${next_site:-0}
	next_site=$((first + ($2 + 2) / 3))
	awk -v kind="$1" -v first="$first" -v count="$2" 'BEGIN {
		split("A AAAA HTTPS", type)
		for (i = 0; i < count; i++) {
			n = first + int(i / 3)
			print (kind == "cached" ? "www" : "n" n) ".site" n * 157 % 600 ".example", type[i % 3 + 1]
		}
	}'
}

# random_names COUNT SEED: names of 19 characters, one a line.
random_names() {
	awk -v count="$1" -v seed="$2" 'BEGIN {
		srand(seed)
		split("com net org", top)
		while (count--) {
			name = ""
			for (i = 0; i < 15; i++) name = name (i == 5 ? "." : sprintf("%c", 97 + int(rand() * 26)))
			print name "." top[1 + int(rand() * 3)]
		}
	}'
}

# random_patterns COUNT: regular expressions and wildcards in the forms that Pi-hole's and AdGuard's lists use.
random_patterns() {
	random_names "$1" 3 | awk -F . '{
		form = NR % 100 ? NR % 5 : 5
		if (form == 0) print "(\\.|^)" $2 "\\." $3 "$"
		if (form == 1) print "^(.+[_.-])?" $1 "(er|ing)?s?[0-9]*[_.-]"
		if (form == 2) print "/^[a-z0-9-]+\\." $2 "[0-9]{1,3}\\.(com|net|xyz)$/"
		if (form == 3) print "||" $1 "*." $2 "." $3 "^"
		if (form == 4) print "/^(" $1 "|" $2 ")[0-9]*\\.[a-z]+\\." $3 "$/"
		if (form == 5) print "/^[0-9a-f]{" 12 + NR / 100 "}\\.[a-z]{2,4}$/"
	}'
}
