# Reads /etc/config/gate64. As for the daemon, several sections of one type count as one.
# shellcheck shell=dash

# Sets OWN_CONFIG. Unlike config_load, the uci command rejects bad syntax.
read_own_config() {
	OWN_CONFIG=$(uci -n export gate64 2>&1) && return
	complain "/etc/config/gate64: $OWN_CONFIG"
	return 1
}

# own OPTION [SECTION_TYPE]: its value, or a list's items one a line.
own() {
	printf '%s\n' "$OWN_CONFIG" | awk -v name="$1" -v type="${2:-gate64}" -v q="'" '
		$1 == "config" { ours = $2 == type; next }
		ours && $2 == name {
			if ($1 == "option") all = ""
			value = substr($0, index($0, q) + 1)
			value = substr(value, 1, length(value) - 1)
			gsub(q "\\\\" q q, q, value)
			all = all value "\n"
		}
		END { printf "%s", all }'
}

wants_port_53() {
	local port address

	port=$(own port)
	[ "${port:-53}" = 53 ] || return 1
	[ -z "$(own interface)" ] && [ -n "$(own listen)" ] || return 0
	for address in $(own listen); do
		case $address in *#53) return 0 ;; *#*) ;; *) return 0 ;; esac
	done
	return 1
}
