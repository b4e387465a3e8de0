package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import java.util.ArrayList;
import java.util.List;

/** The name ipv4only.arpa, as a DNS64 serves it (RFC 8880 section 7.1, item 4). */
public final class Ipv4Only {
  public static final Name NAME = Name.of("ipv4only.arpa");
  public static final List<Address> ADDRESSES =
      List.of(Address.of("192.0.0.170"), Address.of("192.0.0.171"));

  // Short, because clients learn from it when the translator has stopped or moved.
  static final int TTL = 60;
  private static final ResourceRecord SOA = ResourceRecord.soa(NAME, TTL);

  private Ipv4Only() {}

  /** The DS record belongs to the parent zone, and proves that the delegation is insecure. */
  static boolean covers(Query query) {
    return query.name().isAtOrBelow(NAME)
        && !(query.type() == Types.DS && query.name().equals(NAME));
  }

  static Answer answer(Query query, Policy policy) {
    if (!query.name().equals(NAME)) {
      return Answer.localNameError(query, SOA);
    }
    List<ResourceRecord> records = new ArrayList<>();
    if (query.type() == Types.A) {
      for (Address address : ADDRESSES) {
        records.add(ResourceRecord.address(NAME, TTL, address));
      }
    } else if (query.type() == Types.AAAA) {
      for (Nat64Prefix prefix : policy.allPrefixes()) {
        for (Address address : ADDRESSES) {
          if (policy.maps(address, prefix)) {
            records.add(ResourceRecord.address(NAME, TTL, prefix.embed(address)));
          }
        }
      }
    }
    return Answer.local(query, records, SOA);
  }
}
