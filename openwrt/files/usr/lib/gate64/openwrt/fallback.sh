# Closes dnsmasq: makes gate64 its only default server, so that it forwards no name past gate64.
# Unlike a firewall rule, that holds at a boot, after a crash and after a flush of the firewall.
# shellcheck shell=dash

# RelayedClients.java has this address, and ConfLine.java the two marks.
RETURN_SERVER='127.0.0.64#653'
CLOSED_MARK='# closed by gate64'
SET_ASIDE_MARK='# set aside by gate64:'

has_encrypted_server() {
	own server | tr ' \t' '\n' | grep -qiE '^((/[^/]*)*/#(/[^/:]*)*/)?(tls|https)://'
}

has_group_with_rules() {
	local flag

	! is_false "$(own enabled blocking)" || return 1
	for flag in $(own group_safe_search | lower_case); do
		! is_true "$flag" || return 0
	done
	[ -n "$(own deny group)$(own bedtime)$(own group domain_list)" ]
}

forbids_fallback() {
	local fallback

	fallback=$(own fallback | lower_case)
	! is_true "$fallback" || return 1
	is_false "$fallback" || has_encrypted_server || has_group_with_rules || is_true "$(own dnssec | lower_case)"
}

# The daemon reads the comment, and so still knows the server.
set_aside_if_default() {
	case $1 in /\#/*/*) ;; /\#/* | [!/]*) printf '%s\n' "no-server $1" "line $SET_ASIDE_MARK server=$1" ;; esac
}

# Prints the changes that close the instance DNSMASQ, for override_dnsmasq.
#
# UCI cannot take a server out of an included file. But a rule for a name's last character beats
# every default server, and loses to every rule for a domain.
print_closure() {
	local endings

	endings=$(echo abcdefghijklmnopqrstuvwxyz0123456789_- | sed 's|.|*&/|g')
	printf '%s\n' "instance $DNSMASQ" "line no-resolv $CLOSED_MARK" "line server=/#/$endings$RETURN_SERVER $CLOSED_MARK"
	config_list_foreach "$DNSMASQ" server set_aside_if_default
}
