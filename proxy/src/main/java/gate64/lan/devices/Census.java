package gate64.lan.devices;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import gate64.lan.hosts.LanHosts;
import gate64.system.net.Interfaces;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What is known of the LAN's devices at one moment.
 *
 * @param leased the MAC address of each lease
 * @param seen those of the kernel's neighbours
 */
record Census(
    Map<Address, String> leased,
    Map<Address, String> seen,
    LanHosts hosts,
    NameHolders holders,
    Interfaces interfaces,
    long epochSeconds) {

  /** Empty if it is not known. */
  String macOf(Address address) {
    return seen.getOrDefault(address, leased.getOrDefault(address, ""));
  }

  Set<Address> addressesOf(String mac) {
    Set<Address> addresses = new LinkedHashSet<>();
    for (Map<Address, String> table : List.of(leased, seen)) {
      table.forEach(
          (address, owner) -> {
            if (owner.equals(mac)) {
              addresses.add(address);
            }
          });
    }
    return addresses;
  }

  /** Those that the ID itself stands for. None for a network. */
  Set<Address> addressesOf(DeviceId id) {
    Prefix network = id.network();
    Name name = id.hostName();
    if (name == null) {
      return network == null
          ? addressesOf(id.mac())
          : id.isOneDevice() ? Set.of(network.network()) : Set.of();
    }
    Set<Address> addresses = new LinkedHashSet<>();
    hosts.called(name, epochSeconds).forEach(host -> addresses.add(host.address()));
    for (String mac : holders.of(name)) {
      addresses.addAll(isShared(mac) ? Set.of() : addressesOf(mac));
    }
    return addresses;
  }

  /**
   * Whether the MAC address may be a repeater's. A device has one IPv4 address, and has leased it
   * itself.
   */
  boolean isShared(String mac) {
    int ipv4 = 0;
    for (Address address : addressesOf(mac)) {
      if (!leased.getOrDefault(address, mac).equals(mac)) {
        return true;
      }
      ipv4 += address.isIpv4() ? 1 : 0;
    }
    return ipv4 > 1;
  }
}
