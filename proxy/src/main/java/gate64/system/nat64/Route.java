package gate64.system.nat64;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import java.util.HexFormat;
import java.util.List;

/**
 * A row of /proc/net/ipv6_route, which holds the routes of all tables.
 *
 * @param nextHop unspecified for a destination on the device's own link
 */
record Route(Prefix destination, Address nextHop, long metric, String device) {
  static final int COLUMNS = 10;

  static Route of(List<String> row) {
    return new Route(
        new Prefix(address(row.get(0)), Integer.parseInt(row.get(1), 16)),
        address(row.get(4)),
        Long.parseLong(row.get(5), 16),
        row.get(9));
  }

  private static Address address(String hex) {
    return new Address(HexFormat.of().parseHex(hex));
  }

  boolean covers(Prefix prefix) {
    return destination.length() <= prefix.length() && destination.contains(prefix.network());
  }

  /** Whether Linux prefers this one, where both cover an address. */
  boolean beats(Route other) {
    int longer = destination.length() - other.destination.length();
    return longer > 0 || (longer == 0 && metric < other.metric);
  }
}
