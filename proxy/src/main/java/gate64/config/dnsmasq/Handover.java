package gate64.config.dnsmasq;

import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.DomainTable;
import gate64.dns.domains.ReverseNames;
import gate64.dns.query.Query;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.status.service.ServiceLink;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Which queries go through dnsmasq, for the lines that gate64 cannot follow itself. */
final class Handover implements DnsmasqRoute.Scope {
  static final int MX = 15;
  static final int SRV = 33;
  static final int NAPTR = 35;
  static final int CAA = 257;
  private static final int MAX_RECORDS = 5000;

  private final DnsmasqSetup setup;
  private final OwnChoices own;
  private final Findings findings;
  private final Map<Name, Set<Integer>> records = new HashMap<>();
  private final Set<Integer> types = new HashSet<>();
  private final DomainTable.Builder<Boolean> inSets = new DomainTable.Builder<>();

  private boolean allForwarded;
  private boolean hasUnknownRules;
  private boolean anyForwarded;
  private ServiceLink.DnsmasqNeed need = ServiceLink.DnsmasqNeed.ANY;

  Handover(DnsmasqSetup setup) {
    this.setup = setup;
    own = setup.own;
    findings = setup.findings;
  }

  /** For a line that might affect any name. */
  void everything(ConfLine line) {
    hasUnknownRules = true;
    allForwarded = true;
    if (!own.hasDefaultServers() || own.getsQueriesBack()) {
      note(line, "all names", Name.ROOT);
    } else if (own.hasDnsmasqServer()) {
      localNames(line);
      forwarded(line);
    } else {
      isPossible(line);
    }
  }

  void unreadable(ConfLine line, String reason) {
    findings.lost(line, reason + "; only dnsmasq can follow what stands there");
    everything(line);
  }

  /** For a line that gives local names which gate64 does not know. */
  void localNames(ConfLine line) {
    hasUnknownRules = true;
    if (isPossible(line)) {
      findings.handedOver(line, "local names that gate64 does not know");
    }
  }

  void forwarded(ConfLine line) {
    allForwarded = true;
    note(line, "all forwarded names", Name.ROOT);
  }

  /** For a line about what dnsmasq sends upstream, which gate64 would not pass on. */
  void forwardedDirectly(ConfLine line) {
    if (own.hasDefaultServers()) {
      findings.lost(line, "not applied, since gate64's own servers are asked");
    } else {
      forwarded(line);
      need = ServiceLink.DnsmasqNeed.UPSTREAM;
    }
  }

  ServiceLink.DnsmasqNeed need() {
    return need;
  }

  void types(ConfLine line, int... affected) {
    List<String> names = new ArrayList<>();
    for (int type : affected) {
      types.add(type);
      names.add(Types.name(type));
    }
    types.add(Types.ANY);
    note(line, "forwarded queries of type " + Text.join(names), Name.ROOT);
  }

  /** dnsmasq answers these without forwarding, so they go there even beside servers of our own. */
  void record(ConfLine line, String owner, int type) {
    Name name = DomainPattern.name(owner).orElse(null);
    if (name == null || type < 0 || records.size() == MAX_RECORDS) {
      everything(line);
    } else if (isPossible(line)) {
      records.computeIfAbsent(name, key -> new HashSet<>()).add(type);
      findings.handedOver(line, name + " " + Types.name(type));
    }
  }

  /** A set fills only from the replies that dnsmasq sees. */
  void fillsSets(ConfLine line) {
    if (line.moreDomains() != null) {
      inSets.addAll(line.moreDomains(), true);
    }
    for (String text : line.domains()) {
      DomainPattern pattern =
          text.isEmpty() ? DomainPattern.ALL : DomainPattern.parse(text).orElse(null);
      if (pattern == null) {
        continue;
      }
      if (!inSets.add(pattern, true)) {
        forwarded(line);
      }
      note(line, namesOf(pattern), pattern.domain(), true);
    }
  }

  /** Notes that a domain goes through dnsmasq. False if it cannot. */
  boolean domain(ConfLine line, DomainPattern pattern) {
    return note(line, namesOf(pattern), pattern.domain());
  }

  private static String namesOf(DomainPattern pattern) {
    return pattern.isAll() ? "all forwarded names" : pattern + " and below";
  }

  /** Lets the domains that have a server go through dnsmasq, if a rule says so. */
  void mayRouteDomains() {
    anyForwarded = true;
  }

  /** The same for a domain that dnsmasq has a server for, so that no default server sees it. */
  boolean routedDomain(ConfLine line, DomainPattern pattern) {
    boolean possible = isPossible(line);
    if (possible) {
      anyForwarded = true;
      findings.handedOver(
          line, pattern.toString().isEmpty() ? "names of one label" : pattern + " and below");
    }
    return possible;
  }

  private boolean note(ConfLine line, String names, Name domain) {
    return note(line, names, domain, false);
  }

  /** A domain with a server in gate64's file goes through dnsmasq only to fill a set. */
  private boolean note(ConfLine line, String names, Name domain, boolean isSet) {
    if (!isPossible(line)) {
      return false;
    }
    anyForwarded = true;
    List<Name> routed = own.routedBelow(domain);
    boolean hasOwn = own.hasServersFor(domain);
    boolean needsWayBack = hasOwn || (isSet && !routed.isEmpty());
    if (needsWayBack && need == ServiceLink.DnsmasqNeed.ANY) {
      need = ServiceLink.DnsmasqNeed.GATE64;
    }
    boolean takesAny = !hasOwn || own.getsQueriesBack();
    if (!takesAny || !(routed.isEmpty() || (isSet && own.getsQueriesBack()))) {
      findings.lost(
          line,
          "not applied to "
              + (takesAny ? Text.join(routed) : names)
              + ", which stay with gate64's own servers"
              + (needsWayBack && !own.getsQueriesBack()
                  ? ", unless dnsmasq has no-resolv and gate64 as its only server"
                  : ""));
    }
    if (takesAny) {
      findings.handedOver(line, names);
    }
    return takesAny;
  }

  private boolean isPossible(ConfLine line) {
    if (!own.hasDnsmasqServer()) {
      findings.lost(line, "only dnsmasq can do this; set dnsmasq_server to hand it over");
    }
    return own.hasDnsmasqServer();
  }

  Set<Name> recordOwners() {
    return records.keySet();
  }

  @Override
  public boolean hasRecord(Query query) {
    Set<Integer> known = records.isEmpty() ? null : records.get(query.name());
    return known != null
        && (known.contains(query.type())
            || known.contains(Types.CNAME)
            || query.type() == Types.ANY);
  }

  @Override
  public boolean takesAnyForwarded() {
    return anyForwarded;
  }

  @Override
  public boolean takesForwarded(Query query) {
    return allForwarded || types.contains(query.type()) || isInSet(query.name());
  }

  @Override
  public boolean isInSet(Name name) {
    return inSets.table().covers(name);
  }

  @Override
  public boolean sendsBack(Verdict verdict) {
    return setup.sendsAllBack() && (!setup.domains.asksOthers || verdict.rule().own());
  }

  @Override
  public boolean hasOwnServers(Name name) {
    return own.hasServersFor(name);
  }

  @Override
  public boolean keepsLocal(Query query, Verdict verdict) {
    Name apex = verdict.apex();
    if (verdict.kind() == Rule.Kind.DENIAL || verdict.rivals().contains(DomainLines.DENIAL)) {
      // A line that we cannot read may exempt a name from a block list, but hardly from the LAN.
      return apex.isSingleLabel()
          || apex.isAtOrBelow(BuiltInZones.ARPA)
          || setup.hosts.isLanDomain(apex);
    }
    if (query.type() == Types.PTR) {
      return setup.has("bogus-priv")
          && verdict.kind() == Rule.Kind.BUILT_IN
          && ReverseNames.addressOf(query.name()) != null;
    }
    return setup.has("domain-needed")
        && query.name().isSingleLabel()
        && (query.type() == Types.A || query.type() == Types.AAAA);
  }

  @Override
  public boolean hasUnknownRules() {
    return hasUnknownRules;
  }
}
