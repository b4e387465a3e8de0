package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainSet;
import gate64.dns.wire.Name;
import java.io.File;
import java.util.ArrayList;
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

  /** The addresses that the file gives the name. */
  public List<Address> addressesOf(Name name) {
    int marks = names.marksOf(name);
    List<Address> addresses = new ArrayList<>(0);
    for (int i = 0; i < ADDRESSES.size(); i++) {
      if ((marks & (1 << i)) != 0) {
        addresses.add(ADDRESSES.get(i));
      }
    }
    return addresses;
  }
}
