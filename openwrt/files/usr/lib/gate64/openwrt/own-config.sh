# Reads /etc/config/gate64. As for the daemon, several sections of one type count as one.
# shellcheck shell=dash

OWN_FILE=/etc/config/gate64

is_true() {
	case $1 in 1 | on | true | yes | enabled) return 0 ;; esac
	return 1
}

is_false() {
	case $1 in 0 | off | false | no | disabled) return 0 ;; esac
	return 1
}

# Sets OWN_CONFIG, and OWN_VALUES to a line "TYPE.OPTION VALUE" for each value that counts.
read_own_config() {
	# Unlike config_load, the uci command rejects bad syntax.
	if ! OWN_CONFIG=$(uci -n export gate64 2>&1); then
		complain "$OWN_FILE: $OWN_CONFIG"
		return 1
	fi
	OWN_VALUES=$(printf '%s\n' "$OWN_CONFIG" | awk -v q="'" '
		$1 == "config" { type = $2 }
		$1 == "option" || $1 == "list" {
			key = type "." $2
			value = substr($0, index($0, q) + 1)
			value = substr(value, 1, length(value) - 1)
			gsub(q "\\\\" q q, q, value)
			lines[key] = ($1 == "list" || type == "domain_list" ? lines[key] : "") key " " value "\n"
		}
		END { for (key in lines) printf "%s", lines[key] }')
}

# own OPTION [SECTION_TYPE]: its value, or a list's items one a line. Fails if it is not set.
own() {
	local IFS="$NEWLINE" line status=1 -

	set -f
	for line in $OWN_VALUES; do
		[ "${line%% *}" != "${2:-gate64}.$1" ] || { printf '%s\n' "${line#* }" && status=0; }
	done
	return $status
}

# own_path OPTION [SECTION_TYPE]: as for the daemon, a relative one starts at the file's folder.
own_path() {
	local path file

	path=$(own "$@") || return
	case $path in /*) ;; *) file=$(readlink -f $OWN_FILE) && path=${file%/*}/$path ;; esac
	printf '%s\n' "$path"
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
