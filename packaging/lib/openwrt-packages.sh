# What the .ipk and the .apk of each package both say. Their scripts are in ipk/NAME and apk/NAME.
# shellcheck shell=bash disable=SC2034 # read by ipk.sh and apk.sh

declare -A DESCRIPTION=(
	[gate64]='A caching DNS forwarder that turns on DNS64 when the router runs NAT64.'
	[luci-app-gate64]='LuCI pages for the gate64 DNS forwarder.'
)
declare -A DEPENDS=([gate64]=libc [luci-app-gate64]='luci-base gate64')
declare -A SECTION=([gate64]=net [luci-app-gate64]=luci)
declare -A LICENSE=([gate64]=$(sdk_setting PKG_LICENSE) [luci-app-gate64]=Apache-2.0)
declare -A REQUIRED_USER=([gate64]=gate64:gate64 [luci-app-gate64]='')
declare -A CONFFILE=([gate64]=/etc/config/gate64 [luci-app-gate64]='')
