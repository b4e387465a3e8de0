package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.SuffixMap;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Query;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The rules together with the prefixes in force. Without prefixes, gate64 is no DNS64. */
final class Policy {
  private final Dns64Rules rules;
  private final SuffixMap<Name> ignored;

  private List<Nat64Prefix> general = List.of();
  private List<Nat64Prefix> all = List.of();
  private Site site = Site.UNKNOWN;
  private boolean sparesGateway;

  Policy(Dns64Rules rules) {
    this.rules = rules;
    ignored = SuffixMap.of(rules.ignoredDomains());
  }

  void setPrefixes(List<Nat64Prefix> prefixes) {
    Set<Nat64Prefix> distinct = new LinkedHashSet<>(prefixes);
    for (Dns64Rules.Range range : rules.ranges()) {
      distinct.add(range.prefix());
    }
    general = prefixes;

    all = prefixes.isEmpty() ? prefixes : List.copyOf(distinct);
  }

  void setSite(Site site, boolean sparesGateway) {
    this.site = site;
    this.sparesGateway = sparesGateway;
  }

  /** The general prefixes in their order, then those of the ranges. */
  List<Nat64Prefix> allPrefixes() {
    return all;
  }

  /** RFC 6147 section 5.1: DNS64 is defined for class IN alone. */
  boolean appliesTo(Query query) {
    return !general.isEmpty()
        && query.dnsClass() == Types.CLASS_IN
        && (rules.clients().isEmpty()
            ? !(sparesGateway && site.isGateway(query.client()))
            : Prefix.anyContains(rules.clients(), query.client()));
  }

  boolean excludes(ResourceRecord record) {
    return record.is(Types.AAAA) && rules.excludes(record.address());
  }

  boolean ignores(Name name, AliasChain chain) {
    for (int i = 0; i < chain.aliases().size(); i++) {
      if (ignored.covers(chain.aliases().get(i).target())) {
        return true;
      }
    }
    return ignored.covers(name);
  }

  boolean isLanHost(ResourceRecord local) {
    return site.isLanHost(local.owner(), local.address());
  }

  boolean maps(Address ipv4, Nat64Prefix prefix) {
    return rules.prefixesFor(ipv4, general).contains(prefix);
  }
}
