package gate64.dns.domains;

import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;

/** The zones that a resolver answers by itself. */
public final class BuiltInZones {
  public static final Name LOCALHOST = Name.of("localhost");
  public static final Name ARPA = Name.of("arpa");
  public static final Name LOCAL = Name.of("local");
  public static final Name RESOLVER_ARPA = Name.of("resolver.arpa");

  private static final Name INVALID = Name.of("invalid");
  private static final Name ONION = Name.of("onion");
  public static final List<Name> ALL = List.copyOf(all());

  private BuiltInZones() {}

  /** Whether the zone holds answers that a rule to keep it local must not hide. */
  public static boolean hasFixedAnswers(Name zone) {
    return zone.equals(LOCALHOST) || zone.equals(RESOLVER_ARPA);
  }

  /**
   * False for the zones whose names must not even reach a forwarder (RFC 6761 section 6.4, RFC
   * 7686).
   */
  public static boolean mayHaveHosts(Name zone) {
    return !hasFixedAnswers(zone) && !zone.equals(INVALID) && !zone.equals(ONION);
  }

  /** The owner of the SOA in a denial. For why "local" has none, see the stage MulticastDomain. */
  public static Name soaOwner(Name apex) {
    return apex.equals(LOCAL) ? Name.ROOT : apex;
  }

  private static List<Name> all() {
    List<Name> zones = new ArrayList<>();
    // RFC 6303 section 4
    addReverse(zones, "10.0.0.0/8", "192.168.0.0/16", "0.0.0.0/8", "127.0.0.0/8", "169.254.0.0/16");
    addReverse(zones, "192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24", "255.255.255.255/32");
    addReverse(zones, "::/128", "::1/128", "fd00::/8", "2001:db8::/32");
    add(zones, "8.e.f.ip6.arpa", "9.e.f.ip6.arpa", "a.e.f.ip6.arpa", "b.e.f.ip6.arpa");
    for (int octet = 16; octet <= 31; octet++) {
      add(zones, octet + ".172.in-addr.arpa");
    }
    // RFC 7793
    for (int octet = 64; octet <= 127; octet++) {
      add(zones, octet + ".100.in-addr.arpa");
    }
    // RFC 8375, 9665, 6761, 7686 and 6762
    add(zones, "home.arpa", "service.arpa", INVALID.toString(), "test", ONION.toString());
    zones.add(LOCAL);
    zones.add(LOCALHOST);
    zones.add(RESOLVER_ARPA);
    return zones;
  }

  private static void add(List<Name> zones, String... names) {
    for (String name : names) {
      zones.add(Name.of(name));
    }
  }

  private static void addReverse(List<Name> zones, String... networks) {
    for (Prefix network : Prefix.listOf(networks)) {
      zones.add(ReverseNames.of(network));
    }
  }
}
