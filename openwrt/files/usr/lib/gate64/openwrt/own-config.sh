# Reads /etc/config/gate64. As for the daemon, several sections of one type count as one.
# shellcheck shell=dash

OWN_FILE=/etc/config/gate64
# The options that several types of section have. As for the daemon, any other counts wherever it stands.
SHARED_OPTIONS=' enabled allow deny file url prefix '
# These are a group's own within a group, and everyone's anywhere else. A group's are called group_OPTION.
GROUP_OPTIONS=' interface safe_search '

is_true() {
	case $1 in 1 | on | true | yes | enabled) return 0 ;; esac
	return 1
}

is_false() {
	case $1 in 0 | off | false | no | disabled) return 0 ;; esac
	return 1
}

# OpenWrt's tr has no classes.
lower_case() {
	awk '{ print tolower($0) }'
}

# Takes the owner's file. If it fails, OWN_CONFIG holds the reason.
read_own_config() {
	OWN_VALUES=
	# Unlike config_load, the uci command rejects bad syntax.
	if ! OWN_CONFIG=$(uci -n export gate64 2>&1); then
		OWN_CONFIG="$OWN_FILE: ${OWN_CONFIG:-it cannot be read}"
		return 1
	fi
	# That is what a failed save leaves.
	[ -s $OWN_FILE ] || { OWN_CONFIG="$OWN_FILE: the file is empty" && return 1; }
	take_own_config "$OWN_CONFIG"
	own enabled >/dev/null || ! has_mistyped_switch && return
	OWN_CONFIG="$OWN_FILE: 'config gate64' or its 'option enabled' is mistyped" OWN_VALUES=
	return 1
}

# Without `enabled` gate64 is off, which a typo must not bring about.
has_mistyped_switch() {
	printf '%s\n' "$OWN_CONFIG" | awk '
		$1 == "config" { type = $2; found[type] }
		type == "gate64" && tolower($2) ~ /^e[a-z]*bl?e?l?d?$/ { typo = 1 }
		END { exit !(typo || !("gate64" in found)) }'
}

# take_own_config TEXT: sets OWN_CONFIG, and OWN_VALUES to a line "[TYPE.]OPTION VALUE" for each value that counts.
take_own_config() {
	OWN_CONFIG=$1
	OWN_VALUES=$(printf '%s\n' "$OWN_CONFIG" | awk -v q="'" -v shared="$SHARED_OPTIONS" -v grouped="$GROUP_OPTIONS" '
		$1 == "config" { type = $2 }
		($1 == "option" || $1 == "list") && type ~ /^(gate64|local_zones|blocking|domain_list|group|dns64|dns64_range)$/ {
			key = (index(shared, " " $2 " ") ? type "." : "") $2
			if (type == "group" && index(grouped, " " $2 " ")) key = "group_" $2
			value = substr($0, index($0, q) + 1)
			value = substr(value, 1, length(value) - 1)
			gsub(q "\\\\" q q, q, value)
			lines[key] = ($1 == "list" || $2 == "server" || type ~ /^(domain_list|group)$/ ? lines[key] : "") key " " value "\n"
		}
		END { for (key in lines) printf "%s", lines[key] }')
}

# own OPTION [SECTION_TYPE]: its value, or a list's items one a line. Fails if it is not set.
own() {
	local IFS="$NEWLINE" line status=1 -

	set -f
	for line in $OWN_VALUES; do
		case ${line%% *} in "$1" | "${2:-gate64}.$1") printf '%s\n' "${line#* }" && status=0 ;; esac
	done
	return $status
}

# A value that is neither on nor off is a fault in the file, and stops nothing.
is_switched_off() {
	is_false "$({ own enabled || echo 0; } | lower_case)"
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
