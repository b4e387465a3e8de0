# gate64-jool-watch and the daemon, with a stand-in for jool: no kernel module is loaded here.
load lib/checks

# It prints what src/usr/argp/wargp/instance.c and global.c in Jool's source print.
make_stand_in() {
	mkdir bin instances
	cat >bin/jool <<-END
	#!/bin/sh
	cd "$work/instances" || exit 1
	case "\$*" in
	'instance display --csv --no-headers')
		for file in *@*; do [ -e "\$file" ] && echo "8e3a5f40,\${file%@*},netfilter"; done ;;
	'-i '*' global display --csv')
		cat "\$2@\$(ip netns identify)" ;;
	*) exit 2 ;;
	esac
	END
	chmod +x bin/jool
}

# instance NAME@NAMESPACE ENABLED POOL6
instance() {
	printf '%s\n' Field,Value "manually-enabled,$2" "pool6,$3" lowest-ipv6-mtu,1280 >"instances/$1"
}

setup_file() {
	make_stand_in
	start_gate64 "option noresolv 1"
	spawn watch env PATH="$work/bin:$PATH" "$gate64-jool-watch" "$work/jool/report" "$work/module"
}

@test "a loaded module alone is no NAT64" {
	mkdir module
	within 5 status_has '.reason == "Jool has no NAT64 instance"'
}

@test "an instance makes it a DNS64 within 3 s" {
	instance default@ TRUE 64:ff9b::/96
	within 3 prints '64:ff9b::c000:aa 64:ff9b::c000:ab' short ipv4only.arpa AAAA
}

@test "a disabled instance does not" {
	instance default@ FALSE 64:ff9b::/96
	within 3 status_has '.mode == "forwarder" and (.reason | test("disabled"))'
}

@test "an instance in a namespace is found" {
	ip netns add jool
	instance default@jool TRUE 2001:db8:64::/96
	within 3 status_has '.prefixes == ["2001:db8:64::/96"]'
}

@test "unloading the module ends it" {
	rmdir module
	within 3 status_has '.mode == "forwarder"'
}
