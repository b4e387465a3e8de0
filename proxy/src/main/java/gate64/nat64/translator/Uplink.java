package gate64.nat64.translator;

import gate64.dns.address.Address;
import gate64.dns.servers.ServerAddress;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** Tells a gateway that lacks its way out for IPv4 from one whose WAN is down. */
public final class Uplink {
  public enum UplinkState {
    /** It has one, or nothing shows that it needs one. */
    UP,
    LACKS_IPV4,
    DOWN
  }

  // As of the last time that there was a way out. Empty if that was a policy route.
  private @Nullable String device;
  private boolean hadIpv6;

  /** Takes each new table of routes, with the upstream servers. */
  public UplinkState follow(RouteTable routes, Collection<ServerAddress> servers) {
    if (routes.hasIpv4Default()) {
      RouteTable.Route route = routes.defaultRoute(true);
      device = route == null ? "" : route.device();
      hadIpv6 = routes.defaultRoute(false) != null;
    }
    if (routes.hasIpv4Default() || !routes.isComplete()) {
      return UplinkState.UP;
    }
    if (routes.isIpv6Only()) {
      return UplinkState.LACKS_IPV4;
    }
    if (device == null && !missesAny(servers, routes)) {
      return UplinkState.UP;
    }
    return !hadIpv6 && hasWanSubnet(routes) ? UplinkState.LACKS_IPV4 : UplinkState.DOWN;
  }

  /**
   * Whether the main table has no way out for IPv4 but a CLAT's, which has such an address (RFC
   * 7335).
   */
  public static boolean lacksOwnIpv4(RouteTable routes, Interfaces interfaces) {
    RouteTable.Route route = routes.defaultRoute(true);
    for (Interfaces.Assignment own : interfaces.assignments()) {
      if (route != null
          && own.device().equals(route.device())
          && TaygaConfig.CLAT_NETWORK.contains(own.address())) {
        return true;
      }
    }
    return !routes.hasIpv4Default();
  }

  private static boolean missesAny(Collection<ServerAddress> servers, RouteTable routes) {
    for (ServerAddress server : servers) {
      Address address = server.endpoint().address();
      if (address.isIpv4() && routes.cannotReach(address)) {
        return true;
      }
    }
    return false;
  }

  /**
   * A WAN that goes down loses its address too. Until one has been seen, a public subnet shows it.
   */
  private boolean hasWanSubnet(RouteTable routes) {
    for (RouteTable.Route route : routes.routes()) {
      Address network = route.prefix().network();
      if (network.isIpv4()
          && (device == null ? !network.isPrivate() : route.device().equals(device))) {
        return true;
      }
    }
    return false;
  }
}
