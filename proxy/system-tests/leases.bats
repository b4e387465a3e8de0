# LAN names from a lease file that a real dnsmasq writes for a real DHCP client.
load lib/checks

setup_file() {
	need dnsmasq busybox
	link - lan client eth0
	addresses - lan 192.168.1.1/24
	spawn dnsmasq dnsmasq -k --conf-file=/dev/null --port=0 --user=root --pid-file= --no-ping --log-facility=- \
		--interface=lan --dhcp-range=192.168.1.100,192.168.1.100,1h --dhcp-leasefile="$work/leases"
	start_gate64 "option domain 'lan'" "option leasefile '$work/leases'"
}

lease_as() {
	on client busybox udhcpc -i eth0 -f -q -n -t 10 -T 1 -s /bin/true -x "hostname:$1" >/dev/null 2>&1
}

@test "an unknown name is denied locally" {
	says 'NXDOMAIN' ask laptop.lan
}

@test "a lease's name shows within 3 s" {
	lease_as Laptop
	within 3 prints 192.168.1.100 short laptop.lan
}

@test "the name also answers without the domain, and in reverse" {
	prints 192.168.1.100 short laptop
	prints laptop.lan. short -x 192.168.1.100
}

@test "another type is NODATA" {
	is_nodata ask laptop.lan AAAA
}

@test "a new name replaces the old one within 3 s" {
	lease_as tablet
	within 3 says 'NXDOMAIN' ask laptop.lan
	prints 192.168.1.100 short tablet.lan
}
