package gate64.system.net;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The unicast routes that Linux shows to anybody: IPv4's main table, and all tables of IPv6. */
public final class RouteTable {
  public static final RouteTable EMPTY = new RouteTable(List.of());

  private static final long RTF_REJECT = 0x200;
  private static final long RTF_LOCAL = 0x8000_0000L;
  private static final List<Prefix> MULTICAST = Prefix.listOf("224.0.0.0/3", "ff00::/8");

  /** Among routes of one length, the lowest metric wins. */
  public record Route(Prefix prefix, String device, long metric) {
    /** VPNs take the default's place with such routes as 0.0.0.0/1 and 2000::/3. */
    public boolean isDefault() {
      return prefix.length() <= 3;
    }
  }

  private final List<Route> routes;

  public RouteTable(List<Route> routes) {
    this.routes = routes;
  }

  /** From the texts of /proc/net/route and ipv6_route. Lines that are no routes are passed over. */
  public static RouteTable parse(String ipv4, String ipv6) {
    List<Route> routes = new ArrayList<>();
    Text.forEachLine(ipv4, line -> add(Text.words(line), true, routes));
    Text.forEachLine(ipv6, line -> add(Text.words(line), false, routes));
    return new RouteTable(routes);
  }

  private static void add(List<String> columns, boolean ipv4, List<Route> routes) {
    Route route;
    try {
      route = columns.size() < 10 ? null : ipv4 ? ipv4Route(columns) : ipv6Route(columns);
    } catch (IllegalArgumentException heading) {
      return;
    }
    if (route != null && !Prefix.anyContains(MULTICAST, route.prefix.network())) {
      routes.add(route);
    }
  }

  private static @Nullable Route ipv4Route(List<String> columns) {
    if (columns.get(0).equals("*") || (hex(columns.get(3)) & RTF_REJECT) != 0) {
      return null;
    }
    ByteBuffer network = ByteBuffer.allocate(4).order(ByteOrder.nativeOrder());
    network.putInt((int) hex(columns.get(1)));
    int length = Integer.bitCount((int) hex(columns.get(7)));
    return new Route(
        new Prefix(new Address(network.array()), length),
        columns.get(0),
        Long.parseLong(columns.get(6)) & 0xffff_ffffL);
  }

  private static @Nullable Route ipv6Route(List<String> columns) {
    byte[] network = HexFormat.of().parseHex(columns.get(0));
    long length = hex(columns.get(1));
    boolean usable = (hex(columns.get(8)) & (RTF_REJECT | RTF_LOCAL)) == 0;
    return usable && network.length == 16 && length >= 0 && length <= 128
        ? new Route(
            new Prefix(new Address(network), (int) length), columns.get(9), hex(columns.get(5)))
        : null;
  }

  private static long hex(String digits) {
    return Long.parseLong(digits, 16);
  }

  public List<Route> routes() {
    return routes;
  }

  /** The most specific route to the address. */
  public @Nullable Route to(Address address) {
    Route best = null;
    for (Route route : routes) {
      if (route.prefix.contains(address)
          && (best == null
              || route.prefix.length() > best.prefix.length()
              || (route.prefix.length() == best.prefix.length() && route.metric < best.metric))) {
        best = route;
      }
    }
    return best;
  }
}
