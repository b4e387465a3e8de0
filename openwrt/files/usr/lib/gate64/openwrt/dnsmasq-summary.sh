# Walks dnsmasq's generated file and all that it includes, and notes what the root side must know:
# which files there are, and where dnsmasq listens. What the rest means is the daemon's business.
# Each line of the summary is a directive and its value. The first names the generated file.
# shellcheck shell=dash

INCLUDES='conf-file|conf-dir'
DATA_FILES='servers-file|addn-hosts|hostsdir|resolv-file|dhcp-leasefile'
SETTINGS='interface|except-interface|listen-address|bogus-priv|dhcp-range'
# Moving the port adds these to the generated file, so there they say nothing of the owner's wishes.
OVERRIDDEN='port|dhcp-option|dhcp-option-force'

# print_the_way PATH DEPTH: every folder and link that is passed on the way to PATH.
print_the_way() {
	local path="$1" target

	while [ -n "${path#/}" ]; do
		printf '%s\n' "$path"
		if [ -L "$path" ] && [ "$2" -lt 40 ]; then
			target=$(readlink "$path")
			case $target in /*) ;; *) target=${path%/*}/$target ;; esac
			print_the_way "$target" $(($2 + 1))
		fi
		path=${path%/*}
	done
}

# Anyone may create a missing path in /tmp, and could make it a link to one of root's secrets.
is_trusted() {
	local IFS="$NEWLINE" strangers -

	set -f
	[ -n "$DNSMASQ_UID" ] || DNSMASQ_UID=$(id -u dnsmasq 2>/dev/null || echo 0)
	# shellcheck disable=SC2046 # one path a line
	strangers=$(find $(print_the_way "$1" 0) -maxdepth 0 ! -user 0 ! -user "$DNSMASQ_UID" 2>/dev/null) &&
		[ -z "$strangers" ]
}

# print_directives FILE NAMES
print_directives() {
	grep -E "^[[:space:]]*($2)([[:space:]=]|\$)" "$1" | sed -E '
		s/[[:space:]]+(#.*)?$//; s/^[[:space:]]+//; s/[[:space:]]*([=,])[[:space:]]*/\1/g; s/"//g
		s/^([^=]*)=?/\1 /; s|//+|/|g'
}

# is_drop_in NAME FILTERS: `*.a` requires a suffix, and `.b` bars one.
is_drop_in() {
	local IFS=, filter required='' matched=''

	case $1 in *~ | \#*\#) return 1 ;; esac
	for filter in $2; do
		case $filter in
		'' | \*) ;;
		\**) required=1 && case $1 in *"${filter#?}") matched=1 ;; esac ;;
		*) case $1 in *"$filter") return 1 ;; esac ;;
		esac
	done
	[ "$required" = "$matched" ]
}

# print_files_in FOLDER [FILTERS]
print_files_in() {
	local file -

	set +f
	for file in "$1"/*; do
		set -f
		case $file in *"$NEWLINE"*) continue ;; esac
		[ ! -f "$file" ] || ! is_drop_in "${file##*/}" "$2" || printf '%s\n' "$file"
	done
}

# summarize_folder FOLDER[,FILTERS]
summarize_folder() {
	local folder="${1%%,*}" file

	printf 'conf-dir %s\n' "${folder%/}"
	[ -d "$folder" ] || printf 'missing %s\n' "$folder"
	for file in $(print_files_in "${folder%/}" "${1#"$folder"}"); do
		summarize_file "$file" "|$OVERRIDDEN"
	done
}

# summarize_file FILE [|MORE_NAMES]
summarize_file() {
	local line value

	case $VISITED in *"$NEWLINE$1$NEWLINE"*) return ;; esac
	VISITED=$VISITED$1$NEWLINE
	printf 'conf-file %s\n' "$1"
	[ -e "$1" ] || printf 'missing %s\n' "$1"
	[ -f "$1" ] && is_trusted "$1" || return 0
	for line in $(print_directives "$1" "$INCLUDES|$DATA_FILES|$SETTINGS$2"); do
		value=${line#* }
		# dnsmasq runs in /.
		case $line in
		conf-file*) summarize_file "/${value#/}" "|$OVERRIDDEN" ;;
		conf-dir*) summarize_folder "/${value#/}" ;;
		port*) printf '%s\nport-file %s\n' "$line" "$1" ;;
		*) printf '%s\n' "$line" ;;
		esac
	done
}

# summarize_dnsmasq GENERATED_FILE
summarize_dnsmasq() (
	IFS=$NEWLINE VISITED=$NEWLINE
	set -f
	umask 077
	summarize_file "$1" >"$DNSMASQ_SUMMARY.$$" && mv "$DNSMASQ_SUMMARY.$$" "$DNSMASQ_SUMMARY"
)

summarized_file() {
	values_in "$DNSMASQ_SUMMARY" conf-file | head -n 1
}

# dnsmasq_list DIRECTIVE: its values, one a line.
dnsmasq_list() {
	values_in "$DNSMASQ_SUMMARY" "$1" | tr , '\n'
}

# dnsmasq_has REGEX: some line of the summary starts with it.
dnsmasq_has() {
	grep -qsE "^($1)" "$DNSMASQ_SUMMARY"
}

# dnsmasq_paths DIRECTIVES
dnsmasq_paths() {
	sed -nE "s#^($1) /?(.*[^/])/?\$#/\\2#p" "$DNSMASQ_SUMMARY" 2>/dev/null
}
