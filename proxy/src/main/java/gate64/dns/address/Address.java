package gate64.dns.address;

import java.net.InetAddress;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An IPv4 or IPv6 address as bytes. Unlike InetAddress, it keeps ::ffff:a.b.c.d an IPv6 one. */
public final class Address {

  private final byte[] bytes;

  /** Takes over 4 or 16 bytes. */
  public Address(byte[] bytes) {
    this.bytes = bytes;
  }

  public static Optional<Address> parse(String text) {
    byte[] bytes =
        text.indexOf(':') < 0 ? AddressText.parseIpv4(text) : AddressText.parseIpv6(text);
    return bytes == null ? Optional.empty() : Optional.of(new Address(bytes));
  }

  /** For text that is known to be an address. */
  public static Address of(String text) {
    return parse(text).orElseThrow();
  }

  public static Address of(InetAddress address) {
    return new Address(address.getAddress());
  }

  public boolean isIpv4() {
    return bytes.length == 4;
  }

  public int length() {
    return bytes.length;
  }

  public int octet(int index) {
    return bytes[index] & 0xff;
  }

  public byte[] toBytes() {
    return Arrays.copyOf(bytes, bytes.length);
  }

  public boolean isUnspecified() {
    return leadingZeros() == bytes.length;
  }

  public boolean isLoopback() {
    return isIpv4() ? bytes[0] == 127 : leadingZeros() == 15 && bytes[15] == 1;
  }

  /** RFC 1918, RFC 6598 and RFC 4193. */
  public boolean isPrivate() {
    if (!isIpv4()) {
      return (octet(0) & 0xfe) == 0xfc;
    }
    return octet(0) == 10
        || (octet(0) == 100 && (octet(1) & 0xc0) == 64)
        || (octet(0) == 172 && (octet(1) & 0xf0) == 16)
        || (octet(0) == 192 && octet(1) == 168);
  }

  public boolean isIpv6LinkLocal() {
    return !isIpv4() && octet(0) == 0xfe && (octet(1) & 0xc0) == 0x80;
  }

  /** The IPv4 address inside ::ffff:a.b.c.d; any other address as it is. */
  public Address unmapped() {
    boolean mapped = leadingZeros() == 10 && octet(10) == 0xff && octet(11) == 0xff;
    return mapped ? new Address(Arrays.copyOfRange(bytes, 12, 16)) : this;
  }

  private int leadingZeros() {
    int count = 0;
    while (count < bytes.length && bytes[count] == 0) {
      count++;
    }
    return count;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Address address && Arrays.equals(bytes, address.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return isIpv4() ? AddressText.formatIpv4(bytes) : AddressText.formatIpv6(bytes);
  }
}
