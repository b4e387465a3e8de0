# The part of OpenWrt's shell library that gate64 and its package scripts call.
# shellcheck shell=dash

LOAD_STATE=1

config() {
	current_section=$2
	case " $all_sections " in *" $2 "*) ;; *) all_sections="$all_sections $2" ;; esac
	option TYPE "$1"
}

option() {
	eval "CONFIG_${current_section}_$1=\$2"
}

list() {
	local count joined

	config_get count "$current_section" "$1_LENGTH" 0
	config_get joined "$current_section" "$1"
	option "$1_LENGTH" $((count + 1))
	option "$1_ITEM$((count + 1))" "$2"
	option "$1" "${joined:+$joined }$2"
}

config_load() {
	all_sections=
	eval "$(uci ${LOAD_STATE:+-P /var/state} -S -n export "$1")"
}

config_get() {
	eval "$1=\${CONFIG_$2_$3:-\$4}"
}

config_get_bool() {
	local word

	config_get word "$2" "$3"
	case $word in
	1 | on | true | yes | enabled) eval "$1=1" ;;
	0 | off | false | no | disabled) eval "$1=0" ;;
	*) eval "$1=\$4" ;;
	esac
}

config_foreach() {
	local callback="$1" wanted="$2" section found

	shift 2
	for section in $all_sections; do
		config_get found "$section" TYPE
		[ "$found" != "$wanted" ] || "$callback" "$section" "$@"
	done
}

config_list_foreach() {
	local section="$1" list="$2" callback="$3" count index item

	shift 3
	config_get count "$section" "${list}_LENGTH" 0
	for index in $(seq "$count"); do
		config_get item "$section" "${list}_ITEM$index"
		"$callback" "$item" "$@"
	done
}

user_exists() {
	grep -q "^$1:" /etc/passwd
}

group_add_next() {
	grep -q "^$1:" /etc/group || echo "$1:x:32768:" >>/etc/group
	echo 32768
}

user_add() {
	echo "$1:x:32768:$3:$1:/var/run/$1:/bin/false" >>/etc/passwd
}

# The package scripts name themselves in $1; those of apk set pkgname instead.
add_group_and_user() {
	local name="${pkgname:-$(basename "${1%.*}")}" user

	user=$({
		cat "/lib/apk/packages/$name.rusers" || sed -n 's/^Require-User: //p' "/usr/lib/opkg/info/$name.control"
	} 2>/dev/null | cut -d: -f1)
	[ -z "$user" ] || user_exists "$user" || user_add "$user" "" "$(group_add_next "$user")"
}

init_scripts_of() {
	local name="${pkgname:-$(basename "${1%.*}")}"

	grep -hs '^/etc/init.d/' "/usr/lib/opkg/info/$name.list" "/lib/apk/packages/$name.list"
}

default_postinst() {
	local script

	[ ! -e "${1%.*}.control" ] || add_group_and_user "$1"
	for script in $(init_scripts_of "$1"); do
		[ "$PKG_UPGRADE" = 1 ] || "$script" enable
		"$script" start
	done
	return 0
}

default_prerm() {
	local script

	for script in $(init_scripts_of "$1"); do
		[ "$PKG_UPGRADE" = 1 ] || "$script" disable
		"$script" stop
	done
	return 0
}
