package gate64.dns64;

import gate64.wire.Address;
import gate64.wire.AliasChain;
import gate64.wire.Name;
import gate64.wire.Prefix;
import gate64.wire.Query;
import gate64.wire.ResourceRecord;
import gate64.wire.SuffixMap;
import gate64.wire.Types;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rules together with the prefixes in force. Without prefixes, gate64 is no DNS64. */
final class Policy {
  private final Dns64Rules rules;
  private final SuffixMap<Name> ignored;
  private final boolean servesEveryone;
  private boolean active;
  private @Nullable Nat64Prefix onlyPrefix;
  private List<Nat64Prefix> general = List.of();
  private List<Nat64Prefix> all = List.of();

  Policy(Dns64Rules rules) {
    this.rules = rules;
    ignored = SuffixMap.of(rules.ignoredDomains());
    servesEveryone = rules.clients().isEmpty();
  }

  void setPrefixes(List<Nat64Prefix> prefixes) {
    Set<Nat64Prefix> distinct = new LinkedHashSet<>(prefixes);
    for (Dns64Rules.Range range : rules.ranges()) {
      distinct.add(range.prefix());
    }
    general = prefixes;
    active = !prefixes.isEmpty();
    boolean uniform = rules.ranges().isEmpty() && rules.ignoredDomains().isEmpty();
    onlyPrefix = uniform && prefixes.size() == 1 ? prefixes.get(0) : null;
    all = prefixes.isEmpty() ? prefixes : List.copyOf(distinct);
  }

  /** The general prefixes in their order, then those of the ranges. */
  List<Nat64Prefix> allPrefixes() {
    return all;
  }

  /** RFC 6147 section 5.1: DNS64 is defined for class IN alone. */
  boolean appliesTo(Query query) {
    return active
        && query.dnsClass() == Types.CLASS_IN
        && (servesEveryone || Prefix.anyContains(rules.clients(), query.client()));
  }

  /** The one prefix, if it serves every name and address alike. */
  @Nullable Nat64Prefix onlyPrefix() {
    return onlyPrefix;
  }

  boolean excludes(ResourceRecord record) {
    return record.is(Types.AAAA) && excludes(record.address());
  }

  boolean excludes(Address ipv6) {
    return rules.excludes(ipv6);
  }

  boolean ignores(Name name, AliasChain chain) {
    for (int i = 0; i < chain.aliases().size(); i++) {
      if (ignored.covers(chain.aliases().get(i).target())) {
        return true;
      }
    }
    return ignored.covers(name);
  }

  boolean maps(Address ipv4, Nat64Prefix prefix) {
    return rules.prefixesFor(ipv4, general).contains(prefix);
  }
}
