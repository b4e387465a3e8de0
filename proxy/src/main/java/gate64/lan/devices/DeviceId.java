package gate64.lan.devices;

import gate64.dns.address.MacAddress;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How a group names devices. One of the three is given.
 *
 * @param mac in lower case with colons, or empty
 * @param network with the full length for a single address
 */
public record DeviceId(String mac, @Nullable Prefix network, @Nullable Name hostName) {
  public static Optional<DeviceId> parse(String text) {
    String mac = MacAddress.canonical(text);
    Prefix network = Prefix.parse(text).orElse(null);
    if (!mac.isEmpty() || network != null) {
      return Optional.of(new DeviceId(mac, network, null));
    }
    // A last label of digits would be a mistyped address.
    boolean isMistyped =
        text.indexOf('.') >= 0
            && Text.number(text.substring(text.lastIndexOf('.') + 1), Long.MAX_VALUE) >= 0;
    return Name.parse(text)
        .filter(name -> !name.isRoot() && !isMistyped)
        .map(name -> new DeviceId("", null, name));
  }

  /** False for a network of several addresses. */
  public boolean isOneDevice() {
    return network == null || network.length() == 8 * network.network().length();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof DeviceId && toString().equals(other.toString());
  }

  @Override
  public int hashCode() {
    return toString().hashCode();
  }

  @Override
  public String toString() {
    if (network != null) {
      return isOneDevice() ? network.network().toString() : network.toString();
    }
    return hostName == null ? mac : hostName.toString();
  }
}
