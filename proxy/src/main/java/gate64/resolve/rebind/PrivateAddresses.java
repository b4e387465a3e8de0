package gate64.resolve.rebind;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** Which records point into a private network. */
final class PrivateAddresses {
  private static final List<Prefix> PRIVATE =
      Prefix.listOf(
          "10.0.0.0/8",
          "169.254.0.0/16",
          "172.16.0.0/12",
          "192.168.0.0/16",
          "255.255.255.255/32",
          "fc00::/7",
          "fe80::/10",
          "fec0::/10");
  private static final List<Prefix> THIS_HOST = Prefix.listOf("0.0.0.0/8", "127.0.0.0/8", "::/127");
  private static final List<Prefix> SHARED = Prefix.listOf("100.64.0.0/10");
  private static final int IPV4_HINT = 4;
  private static final int IPV6_HINT = 6;

  private final RebindFilter.Rules rules;
  private final Supplier<List<Nat64Prefix>> nat64Prefixes;

  PrivateAddresses(RebindFilter.Rules rules, Supplier<List<Nat64Prefix>> nat64Prefixes) {
    this.rules = rules;
    this.nat64Prefixes = nat64Prefixes;
  }

  boolean foundIn(ResourceRecord record) {
    if (record.is(Types.A) || record.is(Types.AAAA)) {
      return isPrivate(record.address());
    }
    return (record.is(Types.HTTPS) || record.is(Types.SVCB)) && hintsAtPrivate(record.data());
  }

  private boolean isPrivate(Address address) {
    Nat64Prefix prefix =
        address.isIpv4() ? null : Nat64Prefix.holding(address, nat64Prefixes.get());
    Address reached = prefix == null ? address.unmapped() : prefix.extract(address);
    return Prefix.anyContains(PRIVATE, reached)
        || (!rules.allowShared() && Prefix.anyContains(SHARED, reached))
        || (!rules.allowLocalhost() && Prefix.anyContains(THIS_HOST, reached));
  }

  /** A browser may connect to the address hints of an HTTPS record (RFC 9460 section 7.3). */
  private boolean hintsAtPrivate(byte[] data) {
    int at = 2;
    while (data[at] != 0) {
      at += data[at] + 1;
    }
    for (at++; at + 4 <= data.length; ) {
      int key = Bytes.u16(data, at);
      int end = Math.min(data.length, at + 4 + Bytes.u16(data, at + 2));
      int size = key == IPV4_HINT ? 4 : 16;
      for (int hint = at + 4;
          (key == IPV4_HINT || key == IPV6_HINT) && hint + size <= end;
          hint += size) {
        if (isPrivate(new Address(Arrays.copyOfRange(data, hint, hint + size)))) {
          return true;
        }
      }
      at = end;
    }
    return false;
  }
}
