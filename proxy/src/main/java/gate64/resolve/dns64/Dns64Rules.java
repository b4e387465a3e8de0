package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What the configuration says about synthesis, wherever the prefixes come from. */
public record Dns64Rules(
    List<Range> ranges, List<Prefix> exclude, List<Prefix> clients, List<Name> ignoredDomains) {

  /** IPv4 networks with a prefix of their own (RFC 7050 section 5.1). */
  public record Range(Nat64Prefix prefix, List<Prefix> ipv4) {}

  /** The general prefixes in their order, then those of the ranges; none without general ones. */
  public List<Nat64Prefix> allPrefixes(List<Nat64Prefix> general) {
    Set<Nat64Prefix> distinct = new LinkedHashSet<>(general);
    for (Range range : ranges) {
      distinct.add(range.prefix());
    }
    return general.isEmpty() ? general : List.copyOf(distinct);
  }

  /**
   * Why router advertisements cannot carry the first of these prefixes, or empty. An advertised
   * prefix holds for every host and every IPv4 address (RFC 8781 section 5).
   */
  public String objectionToPref64(List<Nat64Prefix> general) {
    if (general.isEmpty()) {
      return "";
    }

    if (!clients.isEmpty() && !clients.containsAll(Prefix.listOf("0.0.0.0/0", "::/0"))) {
      return "'client' gives DNS64 to some hosts only, and an advertisement reaches them all";
    }
    for (Range range : ranges) {
      if (!range.prefix().equals(general.get(0))) {
        return "a dns64_range gives "
            + Text.join(range.ipv4())
            + " another prefix, which an advertisement cannot say";
      }
    }
    return "";
  }

  /** RFC 6147 section 5.1.4. */
  boolean excludes(Address ipv6) {
    return ipv6.unmapped().isIpv4() || Prefix.anyContains(exclude, ipv6);
  }

  /** The prefixes of the most specific range that holds the address, or else the general ones. */
  public List<Nat64Prefix> prefixesFor(Address ipv4, List<Nat64Prefix> general) {
    List<Nat64Prefix> chosen = general;
    int longest = -1;
    for (int i = 0; i < ranges.size(); i++) {
      Range range = ranges.get(i);
      for (Prefix network : range.ipv4()) {
        if (network.length() >= longest && network.contains(ipv4)) {
          chosen = new ArrayList<>(network.length() > longest ? List.of() : chosen);
          chosen.add(range.prefix());
          longest = network.length();
        }
      }
    }
    return chosen;
  }
}
