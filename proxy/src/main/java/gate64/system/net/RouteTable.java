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

/** The routes that Linux shows to anybody: IPv4's main table, and all tables of IPv6. */
public final class RouteTable {
  public static final RouteTable EMPTY = new RouteTable(List.of());

  private static final int MAX_DEFAULT_LENGTH = 3;
  private static final long RTF_REJECT = 0x200;
  private static final long RTF_LOCAL = 0x8000_0000L;
  private static final List<Prefix> MULTICAST = Prefix.listOf("224.0.0.0/3", "ff00::/8");

  /**
   * Among routes of one length, the lowest metric wins.
   *
   * @param nextHop unspecified for a destination on the device's own link
   * @param isUnicast false for one that rejects, or that leads to this machine or to a group
   */
  public record Route(
      Prefix prefix, String device, long metric, @Nullable Address nextHop, boolean isUnicast) {
    public Route(Prefix prefix, String device, long metric) {
      this(prefix, device, metric, null, true);
    }

    public boolean covers(Prefix other) {
      return prefix.length() <= other.length() && prefix.contains(other.network());
    }

    /** Whether Linux prefers this one, where both cover an address. */
    boolean beats(Route other) {
      int longer = prefix.length() - other.prefix.length();
      return longer > 0 || (longer == 0 && metric < other.metric);
    }

    /** VPNs take the default's place with such routes as 0.0.0.0/1 and 2000::/3. */
    public boolean isDefault() {
      return prefix.length() <= MAX_DEFAULT_LENGTH;
    }
  }

  private final List<Route> all;
  // The unicast destinations in each further table of IPv4. Linux does not show their devices.
  private final List<List<Prefix>> policyTables;
  private final boolean isComplete;
  private final List<Route> unicast = new ArrayList<>();

  public RouteTable(List<Route> routes) {
    this(routes, List.of(), false);
  }

  private RouteTable(List<Route> routes, List<List<Prefix>> policyTables, boolean isComplete) {
    all = routes;
    this.policyTables = policyTables;
    this.isComplete = isComplete;
    for (Route route : routes) {
      if (route.isUnicast()) {
        unicast.add(route);
      }
    }
  }

  /**
   * From the texts of /proc/net/route, ipv6_route and fib_trie. Lines that are no routes are passed
   * over.
   *
   * @param isComplete whether all three were read to their ends
   */
  public static RouteTable parse(String ipv4, String ipv6, String trie, boolean isComplete) {
    List<Route> routes = new ArrayList<>();
    Text.forEachLine(ipv4, line -> add(Text.words(line), true, routes));
    Text.forEachLine(ipv6, line -> add(Text.words(line), false, routes));
    return new RouteTable(routes, policyTables(trie), isComplete);
  }

  /**
   * A table begins with "Id 100:", and a route is a line "|-- 10.0.0.0" with "/8 link UNICAST"
   * below.
   */
  private static List<List<Prefix>> policyTables(String trie) {
    List<List<Prefix>> tables = new ArrayList<>();
    List<Prefix> table = new ArrayList<>();
    String network = "";
    for (String line : trie.contains("Id ") ? Text.split(trie, '\n') : List.<String>of()) {
      List<String> words = Text.words(line);
      if (line.endsWith(":")) {
        table = new ArrayList<>();
        if (line.startsWith("Id ")) {
          tables.add(table);
        }
      } else if (words.size() == 2) {
        network = words.get(1);
      } else if (words.contains("UNICAST")) {
        Prefix.parse(network + words.get(0)).ifPresent(table::add);
      }
    }
    return tables;
  }

  private static void add(List<String> columns, boolean ipv4, List<Route> routes) {
    Route route;
    try {
      route = columns.size() < 10 ? null : ipv4 ? ipv4Route(columns) : ipv6Route(columns);
    } catch (IllegalArgumentException heading) {
      return;
    }
    if (route != null) {
      routes.add(route);
    }
  }

  private static Route ipv4Route(List<String> columns) {
    int length = Integer.bitCount((int) hex(columns.get(7)));
    Prefix prefix = new Prefix(ipv4Address(columns.get(1)), length);
    String device = columns.get(0);
    long metric = Long.parseLong(columns.get(6)) & 0xffff_ffffL;
    return new Route(
        prefix,
        device,
        metric,
        ipv4Address(columns.get(2)),
        !device.equals("*") && isUnicast(prefix, hex(columns.get(3))));
  }

  private static Address ipv4Address(String digits) {
    return new Address(
        ByteBuffer.allocate(4).order(ByteOrder.nativeOrder()).putInt((int) hex(digits)).array());
  }

  private static @Nullable Route ipv6Route(List<String> columns) {
    byte[] network = HexFormat.of().parseHex(columns.get(0));
    byte[] nextHop = HexFormat.of().parseHex(columns.get(4));
    long length = hex(columns.get(1));
    if (network.length != 16 || nextHop.length != 16 || length < 0 || length > 128) {
      return null;
    }
    Prefix prefix = new Prefix(new Address(network), (int) length);
    return new Route(
        prefix,
        columns.get(9),
        hex(columns.get(5)),
        new Address(nextHop),
        isUnicast(prefix, hex(columns.get(8))));
  }

  private static boolean isUnicast(Prefix prefix, long flags) {
    return (flags & (RTF_REJECT | RTF_LOCAL)) == 0
        && !Prefix.anyContains(MULTICAST, prefix.network());
  }

  private static long hex(String digits) {
    return Long.parseLong(digits, 16);
  }

  /** The unicast routes. */
  public List<Route> routes() {
    return unicast;
  }

  /** The most specific unicast route to the address. */
  public @Nullable Route to(Address address) {
    Route best = null;
    for (Route route : unicast) {
      if (route.prefix.contains(address) && (best == null || route.beats(best))) {
        best = route;
      }
    }
    return best;
  }

  /** The routes of any kind that packets for the prefix take: several only if equally good. */
  public List<Route> bestFor(Prefix prefix) {
    List<Route> best = new ArrayList<>();
    for (Route route : all) {
      if (route.covers(prefix)) {
        best.removeIf(route::beats);
        if (best.isEmpty() || !best.get(0).beats(route)) {
          best.add(route);
        }
      }
    }
    return best;
  }

  /** Only then does the lack of a route prove anything. */
  public boolean isComplete() {
    return isComplete;
  }

  /** The best default route of that family; for IPv4, in the main table. */
  public @Nullable Route defaultRoute(boolean ipv4) {
    Route best = null;
    for (Route route : unicast) {
      if (route.isDefault()
          && route.prefix.network().isIpv4() == ipv4
          && (best == null || route.beats(best))) {
        best = route;
      }
    }
    return best;
  }

  /** Whether the route to the address uses the device of the default route. */
  public boolean leavesByWan(Address address) {
    Route route = to(address);
    Route wan = defaultRoute(address.isIpv4());
    return route != null && wan != null && route.device.equals(wan.device);
  }

  /** In any table. */
  public boolean hasIpv4Default() {
    for (List<Prefix> table : policyTables) {
      for (Prefix destination : table) {
        if (destination.length() <= MAX_DEFAULT_LENGTH) {
          return true;
        }
      }
    }
    return defaultRoute(true) != null;
  }

  /** Whether the Internet can be reached by IPv6 alone. */
  public boolean isIpv6Only() {
    return isComplete && defaultRoute(false) != null && !hasIpv4Default();
  }

  /** How many tables of policy routing have a route for some of the IPv4 network. */
  public int policyTablesFor(Prefix network) {
    int count = 0;
    for (List<Prefix> table : policyTables) {
      boolean has = false;
      for (Prefix destination : table) {
        has |= destination.overlaps(network);
      }
      count += has ? 1 : 0;
    }
    return count;
  }

  /** Whether it is certain that no table has a route to the IPv4 address. */
  public boolean cannotReach(Address ipv4) {
    return isComplete
        && !ipv4.isLoopback()
        && to(ipv4) == null
        && policyTablesFor(new Prefix(ipv4, 32)) == 0;
  }

  /** Whether any route leads some of the prefix into the device. */
  public boolean leadsPartlyInto(Prefix prefix, String device) {
    for (Route route : unicast) {
      if (route.device.equals(device) && route.prefix.overlaps(prefix)) {
        return true;
      }
    }
    return false;
  }

  /** Whether any route leads the whole prefix into the device. */
  public boolean leadsInto(Prefix prefix, String device) {
    for (Route route : unicast) {
      if (route.covers(prefix) && route.device.equals(device)) {
        return true;
      }
    }
    return false;
  }
}
