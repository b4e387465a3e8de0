package gate64.resolve.local;

import gate64.dns.address.Address;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.ReverseNames;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The answers of a domain that is never forwarded: a built-in zone, the LAN's, or a local one. */
final class Zone {
  private static final int BUILT_IN_TTL = 10_800;
  private static final Address IPV4_LOOPBACK = Address.of("127.0.0.1");
  private static final Address IPV6_LOOPBACK = Address.of("::1");
  private static final Name LOOPBACK_REVERSE = ReverseNames.of(IPV4_LOOPBACK);
  private static final Name IPV6_LOOPBACK_REVERSE = ReverseNames.of(IPV6_LOOPBACK);

  private final Name apex;
  private final Rule.Kind kind;
  private final ResourceRecord soa;
  private final Name nameserver;

  Zone(Verdict verdict, ZoneRules rules) {
    apex = verdict.apex();
    kind = verdict.kind();
    nameserver = Objects.requireNonNullElse(rules.nameserver(), apex);
    // A host may take a name under a configured domain at any moment, so no denial is cached.
    int ttl = kind == Rule.Kind.BUILT_IN ? BUILT_IN_TTL : 0;

    soa = ResourceRecord.soa(BuiltInZones.soaOwner(apex), ttl, nameserver, rules.contact());
  }

  /** A validating client needs the parent's proof that the delegation is insecure. */
  boolean forwards(Query query) {
    return query.type() == Types.DS
        && query.dnssecOk()
        && query.name().equals(apex)
        && BuiltInZones.ALL.contains(apex);
  }

  /**
   * Answers a query at or below the apex.
   *
   * @param exists whether the name has records of other types, or local names below it (RFC 8020)
   */
  Answer answer(Query query, boolean exists) {
    Name name = query.name();
    int ttl = soa.ttl();
    List<ResourceRecord> records = new ArrayList<>();
    // RFC 9462 section 6.4: NODATA for every name and type.
    if (apex.equals(BuiltInZones.RESOLVER_ARPA)) {
      return Answer.local(query, records, soa);
    }
    if (name.equals(soa.owner()) && kind != Rule.Kind.DENIAL) {
      records.add(soa);
      records.add(ResourceRecord.pointing(apex, Types.NS, ttl, nameserver));
    }
    // RFC 6761 section 6.3, and RFC 6303 section 4.2 for the reverse names.
    if (apex.equals(BuiltInZones.LOCALHOST)) {
      records.add(ResourceRecord.address(name, ttl, IPV4_LOOPBACK));
      records.add(ResourceRecord.address(name, ttl, IPV6_LOOPBACK));
    }
    if (name.equals(LOOPBACK_REVERSE) || name.equals(IPV6_LOOPBACK_REVERSE)) {
      records.add(ResourceRecord.pointing(name, Types.PTR, ttl, BuiltInZones.LOCALHOST));
    }
    if (records.isEmpty() && !exists && !LOOPBACK_REVERSE.isAtOrBelow(name)) {
      return Answer.localNameError(query, soa);
    }
    return Answer.local(query, askedFor(query, records), soa);
  }

  static List<ResourceRecord> askedFor(Query query, List<ResourceRecord> records) {
    List<ResourceRecord> asked = new ArrayList<>(records.size());
    for (ResourceRecord record : records) {
      if (record.type() == query.type() || query.type() == Types.ANY) {
        asked.add(record);
      }
    }
    return asked;
  }
}
