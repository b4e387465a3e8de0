# shellcheck shell=bash
# A signed tree of zones, all served by one NSD. A zone is made before its parent, and the root last.
# shellcheck disable=SC2154 # set by the sandbox

tree=$work/tree

# plain_zone ZONE: of the records on standard input, whose names may be relative. The root is called "root".
plain_zone() {
	local origin=${1#root}. parent=root
	[[ $1 != *.* ]] || parent=${1#*.}
	mkdir -p "$tree/$1" "$tree/$parent"
	touch "$tree/$1/children"
	{
		printf '%s\n' "\$ORIGIN $origin" "\$TTL 3600" '@ SOA ns.invalid. admin.invalid. 1 3600 600 86400 3600' '@ NS ns.invalid.'
		cat - "$tree/$1/children"
	} >"$tree/$1/records"
	cp "$tree/$1/records" "$tree/$1/served"
	[ "$1" = root ] || echo "$origin NS ns.invalid." >>"$tree/$parent/children"
}

# new_keys ZONE ALGORITHM: in place of those that it had.
new_keys() {
	need dnssec-keygen
	rm -f "$tree/$1"/K*
	dnssec-keygen -q -K "$tree/$1" -a "$2" -f KSK "${1#root}." >"$tree/$1/entry-key"
	dnssec-keygen -q -K "$tree/$1" -a "$2" "${1#root}." >/dev/null
}

ds_of() {
	dnssec-dsfromkey -2 "$tree/$1/$(cat "$tree/$1/entry-key").key"
}

# sign ZONE [OPTION OF dnssec-signzone]...: the result has a line for each record.
sign() {
	dnssec-signzone -q -P -S -O full -K "$tree/$1" -d "$tree/$1" -o "${1#root}." -f "$tree/$1/served" "${@:2}" "$tree/$1/records" >/dev/null
}

# signed_zone ZONE ALGORITHM [OPTION]...: the root's key goes to the file "anchors".
signed_zone() {
	plain_zone "$1"
	new_keys "$1" "$2"
	sign "$1" "${@:3}"
	case $1 in
	root) ds_of root >"$work/anchors" ;;
	*.*) ds_of "$1" >>"$tree/${1#*.}/children" ;;
	*) ds_of "$1" >>"$tree/root/children" ;;
	esac
}

# tamper ZONE SED_SCRIPT: fails if that changes nothing.
tamper() {
	sed -E -i.before "$2" "$tree/$1/served"
	! cmp -s "$tree/$1/served"{,.before}
}

# serve_tree [PORT]: anew, if it runs. It answers for every zone, as a resolver that does not validate would.
serve_tree() {
	local zone zones=()
	for zone in "$tree"/*; do
		zone=${zone##*/}
		zones+=(zone: "name: ${zone#root}." "zonefile: $tree/$zone/served")
	done
	! is_running tree || stop tree
	run_nsd - tree "${1:-5300}" 'minimal-responses: yes' "${zones[@]}"
}
