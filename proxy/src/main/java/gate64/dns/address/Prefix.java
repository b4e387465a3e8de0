package gate64.dns.address;

import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A network: an address whose bits beyond the length are zero. */
public final class Prefix {
  private final Address network;
  private final int length;

  /** The network of that length that holds the address. */
  public Prefix(Address address, int length) {
    byte[] bytes = address.toBytes();
    for (int i = length / 8; i < bytes.length; i++) {
      bytes[i] = (byte) (i == length / 8 ? bytes[i] & (0xff00 >> (length % 8)) : 0);
    }
    this.network = new Address(bytes);
    this.length = length;
  }

  /** Reads address/length, or one address. Bits beyond the length are dropped. */
  public static Optional<Prefix> parse(String text) {
    int slash = text.indexOf('/');
    Address address = Address.parse(Text.before(text, '/')).orElse(null);
    if (address == null) {
      return Optional.empty();
    }
    int bits = 8 * address.length();
    int length = slash < 0 ? bits : (int) Text.number(text.substring(slash + 1), bits);
    return length < 0 ? Optional.empty() : Optional.of(new Prefix(address, length));
  }

  /** For texts that are known to be prefixes. */
  public static List<Prefix> listOf(String... texts) {
    List<Prefix> prefixes = new ArrayList<>();
    for (String text : texts) {
      prefixes.add(parse(text).orElseThrow());
    }
    return List.copyOf(prefixes);
  }

  public static boolean anyContains(List<Prefix> prefixes, Address address) {
    for (int i = 0; i < prefixes.size(); i++) {
      if (prefixes.get(i).contains(address)) {
        return true;
      }
    }
    return false;
  }

  public Address network() {
    return network;
  }

  /** The highest address. */
  public Address last() {
    byte[] bytes = network.toBytes();
    for (int i = length / 8; i < bytes.length; i++) {
      bytes[i] |= (byte) (i == length / 8 ? 0xff >> (length % 8) : 0xff);
    }
    return new Address(bytes);
  }

  public int length() {
    return length;
  }

  public boolean overlaps(Prefix other) {
    return contains(other.network) || other.contains(network);
  }

  public boolean contains(Address address) {
    if (address.length() != network.length()) {
      return false;
    }
    for (int i = 0, bits = length; bits > 0; i++, bits -= 8) {
      if ((address.octet(i) ^ network.octet(i)) >> (bits >= 8 ? 0 : 8 - bits) != 0) {
        return false;
      }
    }
    return true;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Prefix prefix
        && length == prefix.length
        && network.equals(prefix.network);
  }

  @Override
  public int hashCode() {
    return 31 * network.hashCode() + length;
  }

  @Override
  public String toString() {
    return network + "/" + length;
  }
}
