package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainSet;
import java.io.File;
import java.util.List;

/** The names that one hosts file sends nowhere, as block lists do. */
public record Sinks(File file, Naming naming, DomainSet names) {
  // An address's index is its bit in the set's marks.
  private static final List<Address> ADDRESSES =
      List.of(Address.of("0.0.0.0"), Address.of("::"), Address.of("127.0.0.1"), Address.of("::1"));

  /** The mark for an address that block lists use, or 0. */
  static int markOf(Address address) {
    int index = ADDRESSES.indexOf(address);
    return index < 0 ? 0 : 1 << index;
  }
}
