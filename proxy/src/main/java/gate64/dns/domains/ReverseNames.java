package gate64.dns.domains;

import gate64.dns.address.Address;
import gate64.dns.address.AddressText;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Addresses as names under in-addr.arpa and ip6.arpa, and back. */
public final class ReverseNames {
  private static final Name IN_ADDR = Name.of("in-addr.arpa");
  private static final Name IP6 = Name.of("ip6.arpa");

  private ReverseNames() {}

  public static Name of(Address address) {
    return of(new Prefix(address, 8 * address.length()));
  }

  /** The zone of a network whose length is a whole number of labels: octets, or nibbles in IPv6. */
  public static Name of(Prefix prefix) {
    Address network = prefix.network();
    StringBuilder text = new StringBuilder();
    for (int i = prefix.length() / labelBits(network) - 1; i >= 0; i--) {
      if (network.isIpv4()) {
        text.append(network.octet(i)).append('.');
      } else {
        text.append(Character.forDigit((network.octet(i / 2) >> (i % 2 == 0 ? 4 : 0)) & 15, 16))
            .append('.');
      }
    }
    return Name.of(text.append(network.isIpv4() ? IN_ADDR : IP6).toString());
  }

  /** The zones that together cover a network of any length. */
  public static List<Name> zonesOf(Prefix prefix) {
    int spareBits = Math.floorMod(-prefix.length(), labelBits(prefix.network()));
    int length = prefix.length() + spareBits;
    List<Name> zones = new ArrayList<>();
    for (int i = 0; i < 1 << spareBits; i++) {
      byte[] bytes = prefix.network().toBytes();
      bytes[Math.max(0, length - 1) / 8] |= (byte) (i << (length % 8));
      zones.add(of(new Prefix(new Address(bytes), length)));
    }
    return zones;
  }

  private static int labelBits(Address address) {
    return address.isIpv4() ? 8 : 4;
  }

  /** The address of a complete reverse name. */
  public static @Nullable Address addressOf(Name name) {
    Prefix network = networkOf(name);
    return network != null && network.length() == 8 * network.network().length()
        ? network.network()
        : null;
  }

  /** The network that a reverse name stands for, be it complete or not. */
  public static @Nullable Prefix networkOf(Name name) {
    boolean ipv4 = name.isAtOrBelow(IN_ADDR);
    if (!ipv4 && !name.isAtOrBelow(IP6)) {
      return null;
    }
    List<String> labels = Text.split(name.toString(), '.');
    int count = labels.size() - 2;
    byte[] bytes = new byte[ipv4 ? 4 : 16];
    int bits = ipv4 ? 8 : 4;
    if (count * bits > 8 * bytes.length) {
      return null;
    }
    for (int i = 0; i < count; i++) {
      String label = labels.get(count - 1 - i);
      int value =
          ipv4
              ? AddressText.decimalOctet(label)
              : label.length() == 1 ? AddressText.hexDigit(label.charAt(0)) : -1;
      if (value < 0) {
        return null;
      }
      bytes[i * bits / 8] |= (byte) (ipv4 || i % 2 == 1 ? value : value << 4);
    }
    return new Prefix(new Address(bytes), count * bits);
  }
}
