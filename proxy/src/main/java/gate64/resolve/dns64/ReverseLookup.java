package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.domains.ReverseNames;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The reverse names under a NAT64 prefix (RFC 8880 section 7.2.1). A name that has a PTR exists for
 * every type, and so do all names above it: a cache takes NXDOMAIN for all below (RFC 8020).
 */
final class ReverseLookup {
  private static final Name IP6_ARPA = Name.of("ip6.arpa");
  private static final int ADDRESS_BITS = 128;

  private ReverseLookup() {}

  static boolean covers(Query query) {
    return query.name().isAtOrBelow(IP6_ARPA);
  }

  static void resolve(Query query, Dns64Policy policy, Resolver next, Consumer<Answer> callback) {
    Prefix named = ReverseNames.networkOf(query.name());
    Nat64Prefix prefix = named == null ? null : holding(named, query.type(), policy);
    if (named != null && prefix != null && named.length() == ADDRESS_BITS) {
      resolveAddress(query, prefix, prefix.extract(named.network()), next, callback);
    } else if (prefix != null) {
      callback.accept(Answer.local(query, List.of(), soa(prefix, Ipv4Only.TTL)));
    } else if (named != null && leadsToPrefix(named, policy)) {
      next.resolve(query, answer -> callback.accept(existing(query, answer)));
    } else {
      next.resolve(query, callback);
    }
  }

  /** The prefix in whose zone the name lies. The DS at its apex belongs to the zone above. */
  private static @Nullable Nat64Prefix holding(Prefix named, int type, Dns64Policy policy) {
    int longest = type == Types.DS ? named.length() - 1 : named.length();
    List<Nat64Prefix> wider = new ArrayList<>(policy.allPrefixes());
    wider.removeIf(prefix -> prefix.prefix().length() > longest);
    return Nat64Prefix.hasEmbeddedForm(named.network())
        ? Nat64Prefix.holding(named.network(), wider)
        : null;
  }

  private static boolean leadsToPrefix(Prefix named, Dns64Policy policy) {
    for (Nat64Prefix prefix : policy.allPrefixes()) {
      if (named.length() <= prefix.prefix().length() && named.contains(prefix.prefix().network())) {
        return true;
      }
    }
    return false;
  }

  /** Names above a prefix are others' to answer, but not to deny. */
  private static Answer existing(Query query, Answer answer) {
    if (answer.rcode() != Rcodes.NXDOMAIN
        || answer.hasAnswerRecords()
        || answer.source() == Source.BLOCKED) {
      return answer;
    }
    ResourceRecord soa = answer.sections().soa();
    Sections empty =
        Sections.negative(soa == null ? ResourceRecord.soa(query.name(), Ipv4Only.TTL) : soa);
    return Answer.of(query, Rcodes.NOERROR, empty, answer.source()).withErrors(answer.errors());
  }

  private static void resolveAddress(
      Query query, Nat64Prefix prefix, Address ipv4, Resolver next, Consumer<Answer> callback) {
    if (Ipv4OnlyArpa.ADDRESSES.contains(ipv4)) {
      ResourceRecord pointer =
          ResourceRecord.pointing(query.name(), Types.PTR, Ipv4Only.TTL, Ipv4OnlyArpa.NAME);
      callback.accept(
          Answer.local(
              query,
              wantsPointers(query) ? List.of(pointer) : List.of(),
              soa(prefix, Ipv4Only.TTL)));
      return;
    }
    Name ipv4Name = ReverseNames.of(ipv4);
    next.resolve(
        query.asking(ipv4Name, Types.PTR),
        answer -> callback.accept(translate(query, prefix, ipv4Name, answer)));
  }

  private static boolean wantsPointers(Query query) {
    return query.type() == Types.PTR || query.type() == Types.ANY;
  }

  private static ResourceRecord soa(Nat64Prefix prefix, int ttl) {
    return ResourceRecord.soa(ReverseNames.of(prefix.prefix()), ttl);
  }

  private static Answer translate(Query query, Nat64Prefix prefix, Name ipv4Name, Answer answer) {
    Sections sections = answer.sections();
    // RFC 2317: with classless delegation, the IPv4 name is an alias.
    AliasChain chain = AliasChain.follow(ipv4Name, sections.answer());
    if (chain.isTooLong()) {
      return Synthesis.chainTooLong(query);
    }
    List<ResourceRecord> pointers = new ArrayList<>();
    for (ResourceRecord record : chain.recordsAtEnd(sections.answer(), Types.PTR)) {
      pointers.add(
          ResourceRecord.pointing(
              query.name(), Types.PTR, chain.limitTtl(record.ttl()), record.target()));
    }
    Sections result = Sections.positive(pointers);
    if ((pointers.isEmpty() || !wantsPointers(query)) && !answer.isFailure()) {
      // The SOA of an in-addr.arpa zone would be out of place under ip6.arpa.
      int ttl = pointers.isEmpty() ? chain.limitTtl(answer.negativeTtl(0)) : pointers.get(0).ttl();
      result = Sections.negative(soa(prefix, ttl));
    }
    Source source = answer.source() == Source.BLOCKED ? Source.BLOCKED : Source.SYNTHESIZED;
    return Answer.of(query, answer.rcode(), result, source).withErrors(answer.errors());
  }
}
