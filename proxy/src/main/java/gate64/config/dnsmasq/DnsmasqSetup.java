package gate64.config.dnsmasq;

import gate64.dns.address.Prefix;
import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.DomainTable;
import gate64.dns.rules.Rule;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.status.service.ServiceLink;
import gate64.system.files.FileSource;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What dnsmasq's files say. It no longer changes once it has been read. */
public final class DnsmasqSetup {
  private static final int MAX_VALUES = 256;
  private static final int MAX_BOGUS = 1000;

  final Findings findings = new Findings();
  final OwnChoices own;
  final Handover handover;
  final DomainLines domains;
  final HostLines hosts = new HostLines(this);
  boolean isWhole = true;
  private final @Nullable File conf;
  private final DomainTable.Builder<Rule> rules;
  final Map<File, Integer> blockLists = new LinkedHashMap<>();
  private final List<Prefix> bogus = new ArrayList<>();
  private final Map<String, List<String>> options = new HashMap<>();

  /**
   * A set-up that says nothing yet.
   *
   * @param conf null if there is no dnsmasq to follow
   * @param rules gets the lines about domains, behind the rules that it has
   */
  public DnsmasqSetup(@Nullable File conf, OwnChoices own, DomainTable.Builder<Rule> rules) {
    this.conf = conf;
    this.own = own;
    this.rules = rules;
    handover = new Handover(this);
    domains = new DomainLines(rules, own, handover, findings, blockLists.keySet());
  }

  /** For the directives that need no more than to be looked up later. */
  void remember(ConfLine line) {
    List<String> values = options.computeIfAbsent(line.name(), key -> new ArrayList<>());
    for (String value : line.name().equals("resolv-file") ? List.of(line.value()) : line.fields()) {
      if (!value.isEmpty() && values.size() < MAX_VALUES) {
        values.add(value);
      }
    }
  }

  /** False for a bogus-nxdomain line that has to be left to dnsmasq. */
  boolean addBogus(ConfLine line) {
    Prefix network = Prefix.parse(line.value()).orElse(null);
    return network != null && bogus.size() < MAX_BOGUS && bogus.add(network);
  }

  /** The addresses that stand for NXDOMAIN. */
  public List<Prefix> bogus() {
    return bogus;
  }

  /** Fills this set-up from dnsmasq's main file and all that it includes, if there is one. */
  public void read(FileSource files) {
    if (conf != null) {
      new ConfFiles(files, this).readMain(conf);
      domains.finish(!has("no-resolv"));
      hosts.finish();
    }
  }

  public boolean isFollowed() {
    return conf != null;
  }

  /** False while a file is missing or unreadable, so that any line may be unknown. */
  public boolean isWhole() {
    return isWhole;
  }

  public boolean has(String directive) {
    return options.containsKey(directive);
  }

  /** The values of all the lines with that directive. */
  public List<String> values(String directive) {
    return options.getOrDefault(directive, List.of());
  }

  /** The last value. */
  public int number(String directive, int fallback) {
    List<String> values = values(directive);
    long number =
        values.isEmpty() ? -1 : Text.number(values.get(values.size() - 1), Integer.MAX_VALUE);
    return number < 0 ? fallback : (int) number;
  }

  public DnsmasqRoute.Scope scope() {
    return handover;
  }

  public int localTtl() {
    return number("local-ttl", 0);
  }

  /** The rules of both files. */
  public DomainTable.Builder<Rule> rules() {
    return rules;
  }

  public List<ServerAddress> defaultServers() {
    return domains.defaults;
  }

  /** The default servers that gate64's own replace. */
  public Set<ServerAddress> setAsideServers() {
    return domains.replaced;
  }

  /** Whether gate64 is among dnsmasq's default servers. */
  public boolean namesGate64() {
    return domains.asksGate64 || has(ConfLine.CLOSED);
  }

  /**
   * Whether what dnsmasq forwards by default goes to gate64 alone. The service's line beats the
   * other default servers, but for the domains of a /DOMAIN/# line, which must then all be known.
   */
  public boolean sendsAllBack() {
    return isWhole
        && (has(ConfLine.CLOSED)
            ? !domains.asksOthers || !handover.hasUnknownRules()
            : has("no-resolv") && domains.asksGate64 && !domains.asksOthers);
  }

  /** Whom dnsmasq must ask, for its lines to work beside gate64's file. */
  public ServiceLink.DnsmasqNeed need() {
    return handover.need();
  }

  public Set<ServerAddress> domainServers() {
    return domains.domainServers;
  }

  /** The built-in zones that lie below a domain with a server. */
  public Set<Name> forwardedZones() {
    return domains.forwardedZones;
  }

  public List<DomainPattern> rebindOk() {
    return domains.rebindOk;
  }

  public HostLines hosts() {
    return hosts;
  }

  /** The names of the records that only dnsmasq can give. */
  public Set<Name> recordOwners() {
    return handover.recordOwners();
  }

  /** The included files that are an add-on's block lists, with their number of names. */
  public Map<File, Integer> blockLists() {
    return blockLists;
  }

  public Findings findings() {
    return findings;
  }
}
