# What the tests' scripts can call inside a guest. Times are the guest's.
# shellcheck shell=dash

HOME_OF_GATE64=/usr/lib/gate64

# spawn NAME COMMAND...: runs it in the background, with its output in NAME.log.
spawn() {
	local name=$1
	shift
	"$@" >"/tmp/$name.log" 2>&1 &
	echo $! >"/tmp/$name.pid"
}

# signal NAME SIGNAL
signal() {
	kill "-$2" "$(cat "/tmp/$1.pid")"
}

has_ended() {
	! grep -qs '^State:.[^Z]' "/proc/$(cat "/tmp/$1.pid")/status"
}

# stop NAME [SIGNAL]
stop() {
	signal "$1" "${2:-TERM}"
	eventually has_ended "$1"
}

# eventually COMMAND...
eventually() {
	local tries=240
	until "$@" >/dev/null 2>&1; do
		tries=$((tries - 1))
		[ "$tries" -gt 0 ] || {
			echo "not within 60 s: $*"
			return 1
		}
		sleep 0.25
	done
}

# configure LINE...: the lines follow the one that opens the main section.
configure() {
	printf '%s\n' "config gate64 'main'" "$@" >/tmp/gate64.uci
}

# As the service on OpenWrt does it.
start_gate64() {
	configure "$@"
	spawn gate64 "$HOME_OF_GATE64/runtime/bin/setpriv" --reuid gate64 --regid gate64 --clear-groups \
		--bounding-set -all,+net_bind_service --inh-caps -all,+net_bind_service \
		--ambient-caps +net_bind_service --no-new-privs /usr/sbin/gate64 run --config /tmp/gate64.uci
	eventually grep -q 'is ready' /tmp/gate64.log
}

has_reloaded() {
	[ "$(grep -c '^reloaded' /tmp/gate64.log)" -gt "$1" ]
}

reload_gate64() {
	local before
	before=$(grep -c '^reloaded' /tmp/gate64.log) || true
	configure "$@"
	signal gate64 HUP
	eventually has_reloaded "$before"
}

# start_upstream ADDRESS PORT [PREFIX_COMMAND...]: every name under example has the one address 198.51.100.80.
start_upstream() {
	local address=$1 port=$2
	shift 2
	"$@" dnsmasq --conf-file=/dev/null --no-resolv --no-hosts --user=root --group=root --pid-file= --bind-interfaces \
		--listen-address="$address" --port="$port" --local=/example/ --address=/example/198.51.100.80 --local-ttl=300
}

# Puts TLS for the name dns.example in front of the upstream on port 5353. 8853 is 0x2295.
start_tls_upstream() {
	spawn tls socat OPENSSL-LISTEN:8853,fork,reuseaddr,verify=0,cert=/guest/cert.pem,key=/guest/key.pem \
		TCP4:127.0.0.1:5353
	eventually grep -q ':2295 ' /proc/net/tcp
}

# short NAME TYPE [OPTION...]: the answer's data.
short() {
	drill -Q "$@" @127.0.0.1
}
