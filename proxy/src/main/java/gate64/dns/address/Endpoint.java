package gate64.dns.address;

import gate64.dns.text.Text;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An address and port. The zone is the device of a link-local address, or empty. */
public record Endpoint(Address address, String zone, int port) {
  public static final int DNS_PORT = 53;

  /** Reads address[%zone][#port]. */
  public static Optional<Endpoint> parse(String text, int defaultPort) {
    String host = Text.before(text, '#');
    String literal = Text.before(host, '%');
    long port =
        host.equals(text) ? defaultPort : Text.number(text.substring(host.length() + 1), 65535);
    String zone = literal.equals(host) ? "" : host.substring(literal.length() + 1);
    Address address = Address.parse(literal).orElse(null);
    if (address == null
        || port < 1
        || (!literal.equals(host) && (address.isIpv4() || !isDeviceName(zone)))) {
      return Optional.empty();
    }
    return Optional.of(new Endpoint(address.unmapped(), zone, (int) port));
  }

  /** Whether Linux could have a network device of this name. */
  public static boolean isDeviceName(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c <= ' ' || c > '~' || "/:#%@*'\"".indexOf(c) >= 0) {
        return false;
      }
    }
    return !text.isEmpty() && text.length() <= 15 && !text.equals(".") && !text.equals("..");
  }

  public boolean lacksZone() {
    return address.isIpv6LinkLocal() && zone.isEmpty();
  }

  // Written out, here and in other records: the generated methods load classes at run time.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Endpoint that
        && port == that.port
        && address.equals(that.address)
        && zone.equals(that.zone);
  }

  @Override
  public int hashCode() {
    return 31 * address.hashCode() + port;
  }

  @Override
  public String toString() {
    return address + (zone.isEmpty() ? "" : "%" + zone) + "#" + port;
  }
}
