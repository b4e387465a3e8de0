package gate64.dns64;

import gate64.address.Address;
import gate64.domains.ReverseNames;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.stage.Resolver;
import gate64.stage.Source;
import gate64.wire.AliasChain;
import gate64.wire.Header;
import gate64.wire.Name;
import gate64.wire.ResourceRecord;
import gate64.wire.Sections;
import gate64.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** PTR queries for addresses under a NAT64 prefix (RFC 8880 section 7.2.1). */
final class ReverseLookup {
  private ReverseLookup() {}

  static void resolve(Query query, Policy policy, Resolver next, Consumer<Answer> callback) {
    Address ipv6 = ReverseNames.addressOf(query.name());
    Nat64Prefix prefix = ipv6 == null ? null : Nat64Prefix.holding(ipv6, policy.allPrefixes());
    if (ipv6 == null || prefix == null || !Nat64Prefix.hasEmbeddedForm(ipv6)) {
      next.resolve(query, callback);
      return;
    }
    Address ipv4 = prefix.extract(ipv6);
    if (Ipv4Only.ADDRESSES.contains(ipv4)) {
      ResourceRecord pointer =
          ResourceRecord.pointing(query.name(), Types.PTR, Ipv4Only.TTL, Ipv4Only.NAME);
      callback.accept(
          Answer.of(query, Header.AA, Sections.positive(List.of(pointer)), Source.LOCAL));
      return;
    }
    Name ipv4Name = ReverseNames.of(ipv4);
    next.resolve(
        query.asking(ipv4Name, Types.PTR),
        answer -> callback.accept(translate(query, prefix, ipv4Name, answer)));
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
    if (pointers.isEmpty() && !answer.isFailure()) {
      // The SOA of an in-addr.arpa zone would be out of place under ip6.arpa.
      int ttl = chain.limitTtl(answer.negativeTtl(0));
      result = Sections.negative(ResourceRecord.soa(ReverseNames.of(prefix.prefix()), ttl));
    }
    return Answer.of(query, answer.rcode(), result, Source.SYNTHESIZED).withErrors(answer.errors());
  }
}
