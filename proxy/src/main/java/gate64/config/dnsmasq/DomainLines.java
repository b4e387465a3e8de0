package gate64.config.dnsmasq;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.DomainTable;
import gate64.dns.domains.ReverseNames;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.upstream.ServerGroup;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The directives that say something about a domain and all below it. */
final class DomainLines {
  private static final int MAX_SERVERS = 256;
  private static final Rule TO_DNSMASQ = Rule.of(Rule.Kind.DNSMASQ, false);
  private static final Rule TO_DEFAULTS = Rule.of(Rule.Kind.DEFAULT_SERVERS, false);
  static final Rule DENIAL = Rule.of(Rule.Kind.DENIAL, false);

  final List<ServerAddress> defaults = new ArrayList<>();
  // The default servers that gate64's own replace.
  final Set<ServerAddress> replaced = new LinkedHashSet<>();
  boolean asksGate64;
  boolean asksOthers;
  final Set<ServerAddress> domainServers = new LinkedHashSet<>();
  final List<DomainPattern> rebindOk = new ArrayList<>();
  // Built-in zones that a server line covers from above.
  final Set<Name> forwardedZones = new HashSet<>();
  private final Set<Name> contested = new HashSet<>();
  private final DomainTable.Builder<Rule> rules;
  private final OwnChoices own;
  private final Handover handover;
  private final Findings findings;
  private final Set<File> blockLists;
  private @Nullable ConfLine deniesAll;

  DomainLines(
      DomainTable.Builder<Rule> rules,
      OwnChoices own,
      Handover handover,
      Findings findings,
      Set<File> blockLists) {
    this.blockLists = blockLists;
    this.rules = rules;
    this.own = own;
    this.handover = handover;
    this.findings = findings;
  }

  void server(ConfLine line) {
    for (DomainPattern pattern : patterns(line, line.domains())) {
      server(line, pattern, line.afterDomains());
    }
  }

  void address(ConfLine line) {
    List<Rule> parsed = Rule.parseAddress(line.afterDomains(), false).orElse(null);
    if (parsed == null) {
      handover.everything(line);
      return;
    }
    for (DomainPattern pattern : patterns(line, line.domains())) {
      for (Rule rule : parsed) {
        add(line, pattern, rule);
      }
    }
  }

  void reverseServer(ConfLine line) {
    Prefix network = Prefix.parse(line.field(0)).orElse(null);
    if (network == null) {
      handover.everything(line);
    } else {
      reverse(line, network, line.field(1));
    }
  }

  /** An empty target keeps the network's reverse names local. */
  void reverse(ConfLine line, Prefix network, String target) {
    for (Name zone : ReverseNames.zonesOf(network)) {
      server(line, DomainPattern.of(zone), target);
    }
  }

  void rebindOk(ConfLine line) {
    String value = line.value().startsWith("/") ? line.value().substring(1) : line.value();
    List<DomainPattern> patterns =
        patterns(
            line,
            Text.split(value.endsWith("/") ? value.substring(0, value.length() - 1) : value, '/'));
    if (rebindOk.size() > DomainTable.MAX_DOMAINS_ON_HEAP) {
      handover.forwarded(line);
    } else {
      rebindOk.addAll(patterns);
    }
  }

  /**
   * synth-domain=DOMAIN,NETWORK or DOMAIN,FIRST,LAST, with the reverse names of those addresses.
   */
  void madeUpByDnsmasq(ConfLine line) {
    List<DomainPattern> patterns = patterns(line, List.of(line.field(0)));
    Prefix network = Prefix.parse(line.field(1)).orElse(null);
    Address last = Address.parse(line.field(2)).orElse(null);
    while (network != null && last != null && network.length() > 0 && !network.contains(last)) {
      network = new Prefix(network.network(), network.length() - 1);
    }
    for (Name zone : network == null ? List.<Name>of() : ReverseNames.zonesOf(network)) {
      patterns.add(DomainPattern.of(zone));
    }
    for (DomainPattern pattern : patterns) {
      if (handover.domain(line, pattern)) {
        add(line, pattern, TO_DNSMASQ);
      }
    }
  }

  void server(ConfLine line, DomainPattern pattern, String target) {
    ServerAddress server =
        target.isEmpty()
            ? null
            : ServerAddress.parse(target).filter(address -> !address.isEncrypted()).orElse(null);
    if (target.isEmpty()) {
      add(line, pattern, DENIAL);
    } else if (target.equals("#")) {
      add(line, pattern, TO_DEFAULTS);
    } else if (pattern.isAll()) {
      defaultServer(line, server);
    } else if (server != null
        && (domainServers.size() < MAX_SERVERS || domainServers.contains(server))) {
      domainServers.add(server);
      add(line, pattern, Rule.server(server, false));
    } else if (handover.routedDomain(line, pattern)) {
      // Such as a server with a source address or device, or one given by its name.
      add(line, pattern, TO_DNSMASQ);
    }
  }

  private void defaultServer(ConfLine line, @Nullable ServerAddress server) {
    boolean isGate64 = server != null && own.listeners().contains(server.endpoint());
    asksGate64 |= isGate64;
    asksOthers |= !isGate64 && !line.isSetAside();
    if (own.hasDefaultServers() && isGate64) {
      return;
    }
    if (own.hasDefaultServers()) {
      findings.lost(line, "not used: gate64's own default servers replace dnsmasq's");
      if (server != null && replaced.size() < ServerGroup.MAX_SERVERS) {
        replaced.add(server);
      }
    } else if (server == null) {
      handover.forwardedDirectly(line);
    } else if (defaults.size() == ServerGroup.MAX_SERVERS && !defaults.contains(server)) {
      findings.lost(
          line,
          "not used: the limit is " + ServerGroup.MAX_SERVERS + " servers for the same names");
    } else if (!defaults.contains(server)) {
      defaults.add(server);
    }
  }

  private void add(ConfLine line, DomainPattern pattern, Rule written) {
    Rule rule = blockLists.contains(line.file()) ? written.inList(line.file().getName()) : written;
    if (rule.kind() == Rule.Kind.DENIAL && pattern.isAll()) {
      deniesAll = line;
      return;
    }
    if (rule.kind() == Rule.Kind.DENIAL
        && pattern.labelEnding() == null
        && BuiltInZones.hasFixedAnswers(pattern.domain())) {
      return;
    }
    boolean forwards = rule.kind() == Rule.Kind.SERVER || rule.kind() == Rule.Kind.DNSMASQ;
    if (forwards && pattern.domain().isAtOrBelow(BuiltInZones.ARPA)) {
      for (Name zone : BuiltInZones.ALL) {
        // For the zone itself, the line beats the built-in rule anyway.
        if (zone.isAtOrBelow(pattern.domain())
            && (pattern.labelEnding() != null || !zone.equals(pattern.domain()))) {
          forwardedZones.add(zone);
        }
      }
    }
    if (line.moreDomains() != null) {
      rules.addAll(line.moreDomains(), rule);
    }
    if (!rules.add(pattern, rule) && !handover.hasUnknownRules()) {
      handover.unreadable(line, "more rules than gate64 can hold");
    }
    if (rule.kind() == Rule.Kind.SERVER || rule.kind() == Rule.Kind.DEFAULT_SERVERS) {
      handover.mayRouteDomains();
    }
    noteIfContested(line, pattern);
  }

  /** DomainRules sends such a domain through dnsmasq. This tells the owner. */
  private void noteIfContested(ConfLine line, DomainPattern pattern) {
    for (DomainTable.Match<Rule> match : rules.table().matches(pattern.domain())) {
      if (!match.apex().equals(pattern.domain())
          || !DomainRules.isContested(match.values())
          || !contested.add(pattern.domain())) {
        continue;
      }
      if (match.values().contains(TO_DEFAULTS)) {
        handover.domain(line, pattern);
      } else {
        handover.routedDomain(line, pattern);
      }
    }
  }

  private List<DomainPattern> patterns(ConfLine line, List<String> texts) {
    List<DomainPattern> patterns = new ArrayList<>(texts.size());
    for (String text : texts) {
      DomainPattern pattern = DomainPattern.parse(text).orElse(null);
      if (pattern == null) {
        findings.lost(line, "'" + text + "' is no host name");
      } else {
        patterns.add(pattern);
      }
    }
    return patterns;
  }

  /** Beside a default server, dnsmasq 2.90 forwards in spite of /#/, and 2.93 denies. So ask it. */
  void finish(boolean readsResolvFile) {
    if (deniesAll != null && (readsResolvFile || !defaults.isEmpty())) {
      handover.forwarded(deniesAll);
    } else if (deniesAll != null) {
      rules.put(DomainPattern.ALL, DENIAL);
    }
  }
}
