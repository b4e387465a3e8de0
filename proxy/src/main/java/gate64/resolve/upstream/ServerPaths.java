package gate64.resolve.upstream;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import gate64.system.net.ServerAddress;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Where packets for a server are sent.
 *
 * @param translated the IPv4 servers that are reached through a NAT64, with their addresses there
 */
public record ServerPaths(Interfaces interfaces, Map<Address, Address> translated) {
  public static ServerPaths direct(Interfaces interfaces) {
    return new ServerPaths(interfaces, Map.of());
  }

  /**
   * Translates the servers to which there is no route. A private one belongs to a LAN or a VPN, and
   * its queries must not go to the provider.
   */
  public static ServerPaths of(
      Collection<ServerAddress> servers,
      Interfaces interfaces,
      RouteTable routes,
      Function<Address, List<Nat64Prefix>> prefixes) {
    Map<Address, Address> translated = new HashMap<>();
    for (ServerAddress server : servers) {
      Address address = server.endpoint().address();
      if (address.isIpv4()
          && !address.isPrivate()
          && !interfaces.isOwn(address)
          && routes.cannotReach(address)) {
        for (Nat64Prefix prefix : prefixes.apply(address)) {
          if (prefix.mayRepresent(address)) {
            translated.putIfAbsent(address, prefix.embed(address));
          }
        }
      }
    }
    return new ServerPaths(interfaces, translated);
  }

  public Endpoint to(Endpoint server) {
    Address address = translated.get(server.address());
    return address == null ? server : new Endpoint(address, "", server.port());
  }
}
