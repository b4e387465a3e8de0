# Wraps a tarball from packaging/build as an .ipk or an .apk, whichever the OpenWrt SDK makes.
# Copy this file and the tarball for the SDK's CPU into package/gate64/ of the SDK.

include $(TOPDIR)/rules.mk

PKG_NAME:=gate64
PKG_VERSION:=0.5.0
PKG_RELEASE:=1
PKG_LICENSE:=Apache-2.0 GPL-2.0-only GPL-2.0-or-later GPL-3.0-or-later LGPL-2.1-or-later Zlib
PKG_MAINTAINER:=gate64 maintainers <maintainers@gate64.invalid>

GATE64_CPU:=$(if $(filter arm,$(ARCH)),armv7,$(ARCH))
GATE64_TARBALL:=$(CURDIR)/gate64-$(PKG_VERSION)-openwrt-$(GATE64_CPU).tar.gz

include $(INCLUDE_DIR)/package.mk

# The runtime is stripped already, and the SDK's pass would rewrite its library paths.
RSTRIP:=:

define Package/gate64
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=IP Addresses and Names
  TITLE:=DNS forwarder with DNS64
  DEPENDS:=@(aarch64||x86_64||(arm_v7&&HAS_FPU)) +ca-bundle
  USERID:=gate64:gate64
endef

define Package/gate64/description
  A caching DNS forwarder that turns on DNS64 when the router runs NAT64.
  It carries its own Java runtime.
endef

define Package/gate64/conffiles
/etc/config/gate64
endef

define Build/Prepare
	mkdir -p $(PKG_BUILD_DIR)
	$(TAR) -C $(PKG_BUILD_DIR) --strip-components=1 -xzf $(GATE64_TARBALL)
endef

Build/Configure:=
Build/Compile:=

define Package/gate64/install
	$(CP) $(PKG_BUILD_DIR)/root/. $(1)/
endef

$(eval $(call BuildPackage,gate64))
