package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.List;

/** The name ipv4only.arpa, as a DNS64 serves it (RFC 8880 section 7.1, item 4). */
final class Ipv4Only {

  // Short, because clients learn from it when the translator has stopped or moved.
  static final int TTL = 60;
  private static final ResourceRecord SOA = ResourceRecord.soa(Ipv4OnlyArpa.NAME, TTL);

  private Ipv4Only() {}

  /** The DS record belongs to the parent zone, and proves that the delegation is insecure. */
  static boolean covers(Query query) {
    return query.name().isAtOrBelow(Ipv4OnlyArpa.NAME)
        && !(query.type() == Types.DS && query.name().equals(Ipv4OnlyArpa.NAME));
  }

  static Answer answer(Query query, Dns64Policy policy) {
    if (!query.name().equals(Ipv4OnlyArpa.NAME)) {
      return Answer.localNameError(query, SOA);
    }
    List<ResourceRecord> records = new ArrayList<>();
    if (query.type() == Types.A) {
      for (Address address : Ipv4OnlyArpa.ADDRESSES) {
        records.add(ResourceRecord.address(Ipv4OnlyArpa.NAME, TTL, address));
      }
    } else if (query.type() == Types.AAAA) {
      for (Nat64Prefix prefix : policy.allPrefixes()) {
        for (Address address : Ipv4OnlyArpa.ADDRESSES) {
          if (policy.maps(address, prefix)) {
            records.add(ResourceRecord.address(Ipv4OnlyArpa.NAME, TTL, prefix.embed(address)));
          }
        }
      }
    }
    return Answer.local(query, records, SOA);
  }
}
