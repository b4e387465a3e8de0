package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.SuffixMap;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rules together with the prefixes in force. Without prefixes, gate64 is no DNS64. */
final class Dns64Policy {
  private final Dns64Rules rules;
  private final SuffixMap<Name> ignored;

  private final List<Nat64Prefix> general;
  private final List<Nat64Prefix> all;
  private final Site site;

  Dns64Policy(Dns64Rules rules, List<Nat64Prefix> prefixes, Site site) {
    this.rules = rules;
    this.site = site;
    ignored = SuffixMap.of(rules.ignoredDomains());
    general = prefixes;
    all = rules.allPrefixes(prefixes);
  }

  /** The general prefixes in their order, then those of the ranges. */
  List<Nat64Prefix> allPrefixes() {
    return all;
  }

  /** RFC 6147 section 5.1: DNS64 is defined for class IN alone. */
  boolean appliesTo(Query query) {
    return !general.isEmpty() && covers(query) && !site.withheld().holds(query);
  }

  /**
   * Whether the query would get synthesis, if the prefix that is expected were in force for its
   * client.
   */
  boolean awaitsPrefixFor(Query query) {
    return (general.isEmpty() ? site.expectsPrefix() : site.withheld().holds(query))
        && covers(query);
  }

  private boolean covers(Query query) {
    return query.dnsClass() == Types.CLASS_IN
        && (rules.clients().isEmpty()
            ? !site.spares(query)
            : Prefix.anyContains(rules.clients(), query.client()));
  }

  /** Whether our own validator has found the answer authentic. */
  boolean isAuthentic(@Nullable Answer answer) {
    return site.validates() && answer != null && answer.has(Header.AD);
  }

  boolean excludes(ResourceRecord record) {
    return record.is(Types.AAAA) && rules.excludes(record.address());
  }

  boolean ignores(Name name, AliasChain chain) {
    for (int i = 0; i < chain.aliases().size(); i++) {
      if (ignores(chain.aliases().get(i).target())) {
        return true;
      }
    }
    return ignores(name);
  }

  private boolean ignores(Name name) {
    return ignored.covers(name) || site.isInSet().test(name);
  }

  /** Whether the prefix cannot lead to the record's host, which is on a LAN or not public. */
  boolean cannotLeadTo(Nat64Prefix prefix, ResourceRecord record, Source source) {
    boolean isPrivate = record.address().isPrivate();
    boolean isPublicOnly = site.publicPrefixes().contains(prefix);
    return (isPublicOnly && isPrivate)
        || ((isPublicOnly || prefix.isWellKnown() || site.remotePrefixes().contains(prefix))
            && (source == Source.LOCAL || isPrivate)
            && site.isLanHost(record.owner(), record.address()));
  }

  boolean maps(Address ipv4, Nat64Prefix prefix) {
    return rules.prefixesFor(ipv4, general).contains(prefix);
  }
}
