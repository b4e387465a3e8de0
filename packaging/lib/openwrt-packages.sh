# What the .ipk and the .apk of each package both say. Their scripts are in ipk/ and apk/.
# shellcheck shell=bash disable=SC2034 # read by ipk.sh and apk.sh

declare -A DESCRIPTION=(
	[gate64]='A caching DNS forwarder that turns on DNS64 when the router runs NAT64.'
	[gate64-native]='The gate64 DNS forwarder and DNS64, compiled ahead of time to need less memory.'
	[luci-app-gate64]='LuCI pages for the gate64 DNS forwarder.'
)
declare -A DEPENDS=([gate64]='libc ca-bundle' [gate64-native]='libc ca-bundle' [luci-app-gate64]='luci-base gate64')
declare -A SECTION=([gate64]=net [gate64-native]=net [luci-app-gate64]=luci)
declare -A LICENSE=(
	[gate64]=$(sdk_setting PKG_LICENSE)
	[gate64-native]="$(sdk_setting PKG_LICENSE) UPL-1.0"
	[luci-app-gate64]=Apache-2.0
)
declare -A REQUIRED_USER=([gate64]=gate64:gate64 [gate64-native]=gate64:gate64 [luci-app-gate64]='')
declare -A CONFFILE=([gate64]=/etc/config/gate64 [gate64-native]=/etc/config/gate64 [luci-app-gate64]='')
declare -A PROVIDES=([gate64-native]=gate64)
declare -A OTHER_FLAVOUR=([gate64]=gate64-native [gate64-native]=gate64)
