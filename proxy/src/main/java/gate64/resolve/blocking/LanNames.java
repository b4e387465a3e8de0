package gate64.resolve.blocking;

import gate64.dns.address.Address;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.SuffixMap;
import gate64.dns.query.Query;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.lan.hosts.LanHosts;
import gate64.resolve.privacy.PrivateNames;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import java.util.function.Predicate;

/**
 * Tells the LAN's own names, which nothing blocks.
 *
 * @param domains the LAN's, and those by which NAT64 is discovered
 * @param isLanDomain tells the further domains that are the LAN's if a rule keeps them local
 */
public record LanNames(
    SuffixMap<Name> domains,
    Predicate<Name> isLanDomain,
    DomainRules rules,
    LanHosts hosts,
    Interfaces interfaces,
    Clock clock) {

  boolean contains(Name name) {
    if (domains.covers(name)) {
      return true;
    }
    // A hosts file may also give a public name an address, as for safe search.
    for (ResourceRecord record : hosts.recordsOf(name, clock)) {
      if (record.is(Types.PTR) || name.isSingleLabel() || isOnLan(record.address())) {
        return true;
      }
    }
    Verdict verdict = rules.decide(Query.own(name, Types.A, false, 0));
    return verdict.isLocal() && isLanDomain.test(verdict.apex());
  }

  private boolean isOnLan(Address address) {
    return address.isPrivate() || address.isIpv6LinkLocal() || interfaces.isAttached(address);
  }

  /** Whether the name may be that of a site on the Internet. */
  static boolean isPublic(Name name) {
    return !name.parent().isRoot()
        && !name.isAtOrBelow(BuiltInZones.ARPA)
        && !PrivateNames.isPrivate(Query.own(name, Types.A, false, 0))
        && BuiltInZones.ALL.stream().noneMatch(name::isAtOrBelow);
  }
}
