# Appended to a library that gate64-pref64 loads: it then sleeps until the test lets it look again.
# shellcheck shell=dash

case $0 in *pref64)
	sleep() {
		exec sh -c 'echo >>/tmp/pref64-sleeps; read -r _ </tmp/pref64-alarm'
	}
	;;
esac
