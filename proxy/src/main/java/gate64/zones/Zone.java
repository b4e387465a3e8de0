package gate64.zones;

import gate64.address.Address;
import gate64.domains.ReverseNames;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.wire.Name;
import gate64.wire.ResourceRecord;
import gate64.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** A domain with one way of answering. */
record Zone(Name apex, Kind kind) {
  enum Kind {
    /** RFC 6303 section 3. */
    BUILT_IN,
    /** The LAN's domain, or one that is local only. */
    CONFIGURED,
    /** A server rule, which takes its domain out of any zone around it. */
    FORWARDED
  }

  private static final int BUILT_IN_TTL = 10_800;
  private static final Address IPV4_LOOPBACK = Address.of("127.0.0.1");
  private static final Address IPV6_LOOPBACK = Address.of("::1");

  private static final Name LOOPBACK_REVERSE = ReverseNames.of(IPV4_LOOPBACK);
  private static final Name IPV6_LOOPBACK_REVERSE = ReverseNames.of(IPV6_LOOPBACK);

  /** A validating client needs the parent's proof that the delegation is insecure. */
  boolean forwards(Query query) {
    return kind == Kind.FORWARDED
        || (query.type() == Types.DS
            && query.dnssecOk()
            && query.name().equals(apex)
            && BuiltInZones.ALL.contains(apex));
  }

  /**
   * Answers a query at or below the apex.
   *
   * @param hasLanNamesBelow whether the name exists as a parent of LAN names (RFC 8020)
   */
  Answer answer(Query query, ZoneRules rules, boolean hasLanNamesBelow) {
    // A host may take a name under a configured domain at any moment, so no denial is cached.
    int ttl = kind == Kind.BUILT_IN ? BUILT_IN_TTL : LanHosts.TTL;
    Name name = query.name();
    Name nameserver = Objects.requireNonNullElse(rules.nameserver(), apex);
    ResourceRecord soa = ResourceRecord.soa(apex, ttl, nameserver, rules.contact());
    List<ResourceRecord> records = new ArrayList<>();
    // RFC 9462 section 6.4: NODATA for every name and type.
    if (apex.equals(BuiltInZones.RESOLVER_ARPA)) {
      return Answer.local(query, records, soa);
    }
    if (name.equals(apex)) {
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
    if (records.isEmpty() && !hasLanNamesBelow && !LOOPBACK_REVERSE.isAtOrBelow(name)) {
      return Answer.localNameError(query, soa);
    }
    return answerWith(query, records, soa);
  }

  /** Answers with those of a name's records that were asked for. */
  static Answer answerWith(Query query, List<ResourceRecord> records, ResourceRecord soa) {
    records.removeIf(record -> record.type() != query.type() && query.type() != Types.ANY);
    return Answer.local(query, records, soa);
  }
}
