package gate64.upstream;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.List;
import java.util.function.Function;

/**
 * How servers are reached from this machine as it is now.
 *
 * @param prefixes gives those through which an IPv4 address could be reached
 * @param names leads to the addresses of servers that are given by name
 */
public record ServerPaths(
    Interfaces interfaces,
    RouteTable routes,
    Function<Address, List<Nat64Prefix>> prefixes,
    Function<Name, NameSource> names) {
  /** The addresses that the LAN's names give a host, and the resolvers to ask if there are none. */
  public record NameSource(List<Address> addresses, List<ServerAddress> resolvers) {
    static final NameSource NONE = new NameSource(List.of(), List.of());
  }

  public static ServerPaths direct(Interfaces interfaces) {
    return new ServerPaths(
        interfaces, RouteTable.EMPTY, ipv4 -> List.of(), name -> NameSource.NONE);
  }

  /**
   * Translates a server to which there is no route. A private one belongs to a LAN or a VPN, and
   * its queries must not go to the provider.
   */
  public Endpoint to(Endpoint server) {
    Address address = server.address();
    if (address.isIpv4()
        && !address.isPrivate()
        && !interfaces.isOwn(address)
        && routes.cannotReach(address)) {
      for (Nat64Prefix prefix : prefixes.apply(address)) {
        if (prefix.mayRepresent(address)) {
          return new Endpoint(prefix.embed(address), "", server.port());
        }
      }
    }
    return server;
  }
}
