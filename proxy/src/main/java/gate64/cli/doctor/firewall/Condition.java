package gate64.cli.doctor.firewall;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import java.util.List;

/** One test of a rule: a field of the packet is among the values, or is not. */
record Condition(Field field, boolean negated, List<String> values) {
  /** For whatever a sample packet cannot settle, such as a mark or a rate. */
  static final Condition UNKNOWN = new Condition(Field.UNKNOWN, false, List.of());

  enum Field {
    IN,
    OUT,
    FAMILY,
    PROTOCOL,
    SOURCE,
    DESTINATION,
    PORT,
    STATE,
    UNKNOWN
  }

  /** In this order, so that the least of a rule's conditions is the rule's. */
  enum Match {
    NO,
    MAYBE,
    YES
  }

  static Condition is(Field field, String value) {
    return new Condition(field, false, List.of(value));
  }

  Match test(Packet packet) {
    Match best = field == Field.UNKNOWN ? Match.MAYBE : Match.NO;
    for (String value : values) {
      Match match = value.isEmpty() || value.startsWith("@") ? Match.MAYBE : test(packet, value);
      best = match.compareTo(best) > 0 ? match : best;
    }
    return negated && best != Match.MAYBE ? of(best == Match.NO) : best;
  }

  private Match test(Packet packet, String value) {
    return switch (field) {
      case IN -> of(isDevice(packet.in(), value));
      case OUT -> of(isDevice(packet.out(), value));
      case FAMILY -> of(value.equals(packet.source().isIpv4() ? "ipv4" : "ipv6"));
      case PROTOCOL ->
          of(
              value.equals(packet.protocol())
                  || value.equals(packet.protocol().equals("tcp") ? "6" : "17"));
      case SOURCE -> holds(value, packet.source());
      case DESTINATION -> holds(value, packet.destination());
      case PORT -> isInRange(packet.port(), value);
      case STATE -> of(value.equalsIgnoreCase("new"));
      case UNKNOWN -> Match.MAYBE;
    };
  }

  private static Match of(boolean matches) {
    return matches ? Match.YES : Match.NO;
  }

  /** nft ends a pattern with *, and iptables with +. */
  private static boolean isDevice(String device, String pattern) {
    return (pattern.endsWith("*") || pattern.endsWith("+"))
        ? device.startsWith(pattern.substring(0, pattern.length() - 1))
        : device.equals(pattern);
  }

  private static Match holds(String network, Address address) {
    return Prefix.parse(network).map(prefix -> of(prefix.contains(address))).orElse(Match.MAYBE);
  }

  private static Match isInRange(int port, String range) {
    long first = Text.number(Text.before(range, ':'), 65535);
    long last = Text.number(range.substring(range.indexOf(':') + 1), 65535);
    return first < 0 || last < 0 ? Match.MAYBE : of(first <= port && port <= last);
  }
}
