package gate64.dns.address;

import gate64.dns.text.Text;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A NAT64 prefix, with the address arithmetic of RFC 6052 section 2. */
public final class Nat64Prefix {
  public static final List<Integer> LENGTHS = List.of(32, 40, 48, 56, 64, 96);

  /** The most prefixes in force at once: each one multiplies the size of an answer. */
  public static final int MAX_IN_FORCE = 8;

  private static final Prefix WELL_KNOWN_NETWORK = new Prefix(Address.of("64:ff9b::"), 96);
  public static final Nat64Prefix WELL_KNOWN = new Nat64Prefix(WELL_KNOWN_NETWORK);
  private static final int RESERVED_OCTET = 8;

  // RFC 6052 section 3.1: RFC 5735 section 3, and the shared space of RFC 6598.
  private static final List<Prefix> NON_GLOBAL =
      Prefix.listOf(
          "0.0.0.0/8",
          "10.0.0.0/8",
          "100.64.0.0/10",
          "127.0.0.0/8",
          "169.254.0.0/16",
          "172.16.0.0/12",
          "192.0.0.0/24",
          "192.0.2.0/24",
          "192.88.99.0/24",
          "192.168.0.0/16",
          "198.18.0.0/15",
          "198.51.100.0/24",
          "203.0.113.0/24",
          "224.0.0.0/3");

  // No translator reaches these, and blockers answer with the first two.
  private static final List<Prefix> NO_REMOTE_HOST =
      Prefix.listOf(
          "0.0.0.0/8", "127.0.0.0/8", "169.254.0.0/16", "224.0.0.0/4", "255.255.255.255/32");

  private final Prefix prefix;

  // Where each octet of an IPv4 address goes.
  private final int[] positions = new int[4];
  private final boolean wellKnown;

  private Nat64Prefix(Prefix prefix) {
    this.prefix = prefix;

    for (int i = 0; i < 4; i++) {
      int position = prefix.length() / 8 + i;
      positions[i] = prefix.length() < 96 && position >= RESERVED_OCTET ? position + 1 : position;
    }
    wellKnown = prefix.equals(WELL_KNOWN_NETWORK);
  }

  /** Empty unless the prefix is IPv6 unicast, of a legal length, with bits 64 to 71 zero. */
  public static Optional<Nat64Prefix> of(Prefix prefix) {
    Address network = prefix.network();
    boolean legal =
        !network.unmapped().isIpv4()
            && LENGTHS.contains(prefix.length())
            && network.octet(RESERVED_OCTET) == 0
            && network.octet(0) != 0xff
            && !network.isUnspecified();
    return legal ? Optional.of(new Nat64Prefix(prefix)) : Optional.empty();
  }

  /** Bits beyond the length make the text illegal: one of the two must be a typing error. */
  public static Optional<Nat64Prefix> parse(String text) {
    Prefix prefix = Prefix.parse(text).orElse(null);
    boolean exact = prefix != null && prefix.network().equals(Address.of(Text.before(text, '/')));
    return prefix != null && exact ? of(prefix) : Optional.empty();
  }

  /** The longest of the prefixes that holds the address. */
  public static @Nullable Nat64Prefix holding(Address address, List<Nat64Prefix> prefixes) {
    Nat64Prefix best = null;
    for (Nat64Prefix candidate : prefixes) {
      if (candidate.prefix.contains(address)
          && (best == null || candidate.prefix.length() > best.prefix.length())) {
        best = candidate;
      }
    }
    return best;
  }

  public Prefix prefix() {
    return prefix;
  }

  public boolean isWellKnown() {
    return wellKnown;
  }

  public boolean mayRepresent(Address ipv4) {
    return !Prefix.anyContains(wellKnown ? NON_GLOBAL : NO_REMOTE_HOST, ipv4);
  }

  public Address embed(Address ipv4) {
    byte[] bytes = prefix.network().toBytes();
    for (int i = 0; i < 4; i++) {
      bytes[positions[i]] = (byte) ipv4.octet(i);
    }
    return new Address(bytes);
  }

  /** The IPv4 address in an address under this prefix. The suffix is ignored (section 2.2). */
  public Address extract(Address ipv6) {
    byte[] bytes = new byte[4];
    for (int i = 0; i < 4; i++) {
      bytes[i] = (byte) ipv6.octet(positions[i]);
    }
    return new Address(bytes);
  }

  /** Whether bits 64 to 71 are zero, as they are in every IPv4-embedded address. */
  public static boolean hasEmbeddedForm(Address ipv6) {
    return ipv6.octet(RESERVED_OCTET) == 0;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Nat64Prefix that && prefix.equals(that.prefix);
  }

  @Override
  public int hashCode() {
    return prefix.hashCode();
  }

  @Override
  public String toString() {
    return prefix.toString();
  }
}
