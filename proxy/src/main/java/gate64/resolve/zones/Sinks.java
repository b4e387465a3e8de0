package gate64.resolve.zones;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainSet;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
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

  /** Those of gate64's own files are for the blocking stage. dnsmasq's answer as they do there. */
  boolean areForBlocking() {
    return naming.isOwn();
  }

  static void addRecords(List<Sinks> all, Name name, List<ResourceRecord> records) {
    int marks = 0;
    int ttl = 0;
    for (int i = 0; i < all.size(); i++) {
      Sinks sinks = all.get(i);
      if (!sinks.areForBlocking()) {
        marks |= sinks.names.marksOf(name);
        ttl = sinks.naming.ttl();
      }
    }
    for (int i = 0; i < ADDRESSES.size(); i++) {
      if ((marks & (1 << i)) != 0) {
        records.add(ResourceRecord.address(name, ttl, ADDRESSES.get(i)));
      }
    }
  }
}
