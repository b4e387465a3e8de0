package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** From the answers for AAAA and A to the client's answer. Pure functions. */
final class Synthesis {
  private static final int TTL_WITHOUT_SOA = 600;
  private static final int TTL_AFTER_FAILURE = 30;
  // More than a message can hold, at 28 bytes each.
  private static final int MAX_RECORDS = 2400;

  private Synthesis() {}

  /** RFC 6147 section 5.1.4. What remains no longer matches its signature. */
  static Answer withoutExcluded(Query query, Answer aaaa, Dns64Policy policy) {
    if (!aaaa.hasAnswerRecords() || !policy.appliesTo(query)) {
      return aaaa;
    }
    Sections sections = aaaa.sections();
    List<ResourceRecord> kept = new ArrayList<>(sections.answer());
    if (!kept.removeIf(policy::excludes)) {
      return aaaa;
    }
    kept.removeIf(record -> record.signs(Types.AAAA));
    Sections rest = new Sections(kept, sections.authority(), sections.additional());
    return Answer.of(query, aaaa.rcode(), rest, aaaa.source()).withErrors(aaaa.errors());
  }

  /**
   * Sections 5.1.7 and 5.4; null if no A record can be used.
   *
   * @param aaaa null if that query has timed out
   */
  static @Nullable Answer synthesize(
      Query query, @Nullable Answer aaaa, Answer a, AliasChain chain, Dns64Policy policy) {
    if (a.rcode() != Rcodes.NOERROR) {
      return null;
    }
    Sections sections = a.sections();
    List<ResourceRecord> ipv4 = chain.recordsAtEnd(sections.answer(), Types.A);
    List<ResourceRecord> answer = aliasRecords(sections);
    int aliasCount = answer.size();
    int maxTtl = maxTtl(aaaa);
    List<Nat64Prefix> prefixes = policy.allPrefixes();
    for (int p = 0; p < prefixes.size(); p++) {
      Nat64Prefix prefix = prefixes.get(p);

      for (int i = 0; i < ipv4.size() && answer.size() - aliasCount < MAX_RECORDS; i++) {
        ResourceRecord record = ipv4.get(i);
        Address address = record.address();
        if (policy.maps(address, prefix)
            && prefix.mayRepresent(address)
            && !policy.cannotLeadTo(prefix, record, a.source())) {
          answer.add(
              ResourceRecord.address(
                  record.owner(), Math.min(record.ttl(), maxTtl), prefix.embed(address)));
        }
      }
    }
    if (answer.size() == aliasCount) {
      return null;
    }
    Sections result = new Sections(answer, withoutSoa(sections), sections.additional());
    // Section 5.5: AD is only for a client that sets DO.
    boolean isAuthentic = query.dnssecOk() && policy.isAuthentic(aaaa) && policy.isAuthentic(a);
    Answer synthesized =
        Answer.of(query, isAuthentic ? Header.AD : 0, result, Source.SYNTHESIZED)
            .withErrors(errors(aaaa, a));
    return aaaa == null ? synthesized : synthesized.repeatableUntil(aaaa.repeatableUntil());
  }

  /** Such as the mark of a stale answer. Why the AAAA lookup failed no longer matters. */
  private static byte[] errors(@Nullable Answer aaaa, Answer a) {
    return aaaa == null || aaaa.isFailure() || a.errors().length > 0 ? a.errors() : aaaa.errors();
  }

  private static int maxTtl(@Nullable Answer aaaa) {
    if (aaaa == null || aaaa.isFailure()) {
      return TTL_AFTER_FAILURE;
    }
    return aaaa.negativeTtl(TTL_WITHOUT_SOA);
  }

  /** The CNAME and DNAME records, with their signatures, in their order. */
  static List<ResourceRecord> aliasRecords(Sections sections) {
    List<ResourceRecord> aliases = new ArrayList<>(sections.answer().size());
    for (int i = 0; i < sections.answer().size(); i++) {
      ResourceRecord record = sections.answer().get(i);
      if (record.is(Types.CNAME)
          || record.is(Types.DNAME)
          || record.signs(Types.CNAME)
          || record.signs(Types.DNAME)) {
        aliases.add(record);
      }
    }
    return aliases;
  }

  private static List<ResourceRecord> withoutSoa(Sections sections) {
    if (sections.soa() == null) {
      return sections.authority();
    }
    List<ResourceRecord> authority = new ArrayList<>(sections.authority());
    authority.removeIf(record -> record.type() == Types.SOA || record.signs(Types.SOA));
    return authority;
  }

  /** Sections 5.1.6 and 5.4: the answer when nothing could be synthesized. */
  static Answer negative(Query query, Answer aaaa, Answer a, AliasChain chain) {
    if (a.isFailure()) {
      return Answer.of(query, a.rcode(), Sections.EMPTY, a.source()).withErrors(a.errors());
    }
    if (!aaaa.isFailure() && aaaa.sections().soa() != null && a.rcode() == Rcodes.NOERROR) {
      return aaaa.errors().length == 0 ? aaaa.withErrors(a.errors()) : aaaa;
    }
    // Without an SOA, a client could take this for a referral (RFC 2308 section 2.2).
    ResourceRecord soa = a.sections().soa();
    soa =
        soa == null
            ? ResourceRecord.soa(chain.end(), TTL_AFTER_FAILURE)
            : soa.withTtl(Math.min(soa.ttl(), maxTtl(aaaa)));
    Sections result = new Sections(aliasRecords(a.sections()), List.of(soa), List.of());
    return Answer.of(query, a.rcode(), result, a.source()).withErrors(a.errors());
  }

  /** A blocked name's 0.0.0.0 stands for no host, so nothing is made of it. */
  static Answer blocked(Query query, Answer a) {
    List<ResourceRecord> given = a.sections().answer();
    ResourceRecord soa = a.sections().soa();
    if (soa == null) {
      soa = ResourceRecord.soa(query.name().parent(), given.get(given.size() - 1).ttl());
    }
    Sections result = new Sections(aliasRecords(a.sections()), List.of(soa), List.of());
    return Answer.of(query, a.rcode(), result, Source.BLOCKED).withErrors(a.errors());
  }

  /** For a moment without the prefix: a client must soon ask again for a name that has no AAAA. */
  static Answer withShortDenial(Answer aaaa) {
    if (aaaa.rcode() != Rcodes.NOERROR || aaaa.sections().answers(Types.AAAA)) {
      return aaaa;
    }
    // The bound does not fall with the clock, so a finished reply could not count it down.
    return aaaa.withTtlsAtMost(TTL_AFTER_FAILURE).repeatableUntil(Long.MIN_VALUE);
  }

  /** The aliases that upstream gave, then the answer for their target. */
  static Answer joined(Query query, Answer aliases, Answer end) {
    List<ResourceRecord> answer = aliasRecords(aliases.sections());
    Sections rest = end.sections();
    // An alias from outside must not lead to a LAN host: that would be rebinding.
    if (aliases.source() != Source.LOCAL
        && end.source() == Source.LOCAL
        && !end.isFailure()
        && rest.answers(Types.AAAA)) {
      return Answer.of(query, Rcodes.NOERROR, Sections.positive(answer), aliases.source());
    }
    answer.addAll(rest.answer());
    Sections result =
        end.isFailure()
            ? Sections.EMPTY
            : new Sections(answer, rest.authority(), rest.additional());
    return Answer.of(query, end.rcode(), result, end.source()).withErrors(end.errors());
  }

  static Answer chainTooLong(Query query) {
    return Answer.failure(
        query,
        Rcodes.SERVFAIL,
        ExtendedError.OTHER,
        "more than " + AliasChain.MAX_LENGTH + " aliases, or a loop");
  }
}
