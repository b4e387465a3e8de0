package gate64.config;

import gate64.config.dnsmasq.DnsmasqSetup;
import gate64.config.dnsmasq.OwnChoices;
import gate64.dns.address.Endpoint;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.DomainTable;
import gate64.dns.rules.AddressRule;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.dnssec.TrustAnchors;
import gate64.lan.hosts.HostsSource;
import gate64.lan.hosts.Naming;
import gate64.resolve.cache.CacheRules;
import gate64.resolve.rebind.RebindFilter;
import gate64.server.ListenRules;
import gate64.server.Reach;
import gate64.status.Problem;
import gate64.status.service.ServiceLink;
import gate64.system.files.FileSource;
import gate64.system.net.Interfaces;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * gate64's settings together with dnsmasq's. Lists add up, and a single option that gate64's file
 * sets wins.
 */
public final class Configuration {
  private static final int DNSMASQ_STALE_SECONDS = 86_400;
  private static final int DNSMASQ_MOST_MIN_TTL = 3600;
  private static final int OPENWRT_CACHE_SIZE = 1000;

  public final Settings settings;
  public final DnsmasqSetup dnsmasq;
  public final DomainRules rules;
  public final Map<Name, ResourceRecord> aliases;

  /** Null unless something is validated. */
  public final @Nullable TrustAnchors anchors;

  /** Reads dnsmasq's files, if the settings name any. */
  public static Configuration read(Settings settings, FileSource files) {
    FileSource source = files.withCopies(settings.get(Options.DNSMASQ_COPIES).orElse(null));
    DnsmasqSetup dnsmasq = ownRules(settings, false);
    dnsmasq.read(source);
    // What becomes of a line depends on dnsmasq's servers, which may stand after it.
    if (dnsmasq.sendsAllBack() && dnsmasq.need() == ServiceLink.DnsmasqNeed.GATE64) {
      dnsmasq = ownRules(settings, true);
      dnsmasq.read(source);
    }
    boolean validates =
        settings.get(Options.DNSSEC) || !settings.get(Options.TRUST_DOMAIN).isEmpty();
    return new Configuration(settings, dnsmasq, validates ? readAnchors(settings, files) : null);
  }

  public static TrustAnchors readAnchors(Settings settings, FileSource files) {
    return TrustAnchors.read(settings.get(Options.TRUST_ANCHORS).orElse(null), files);
  }

  private Configuration(Settings settings, DnsmasqSetup dnsmasq, @Nullable TrustAnchors anchors) {
    this.anchors = anchors;
    this.settings = settings;
    this.dnsmasq = dnsmasq;
    for (Name zone : settings.get(Options.ZONES_ENABLED) ? BuiltInZones.ALL : List.<Name>of()) {
      if (!settings.get(Options.DISABLE_ZONE).contains(zone)
          && !dnsmasq.forwardedZones().contains(zone)) {
        dnsmasq.rules().put(DomainPattern.of(zone), Rule.of(Rule.Kind.BUILT_IN, true));
      }
    }
    rules =
        new DomainRules(
            dnsmasq.rules().table(), dnsmasq.blockLists().isEmpty() ? null : this::isLanDomain);
    aliases = dnsmasq.hosts().aliases();
    settings
        .get(Options.CNAME)
        .forEach(
            (alias, target) ->
                aliases.put(alias, ResourceRecord.pointing(alias, Types.CNAME, 0, target)));
  }

  /** A set-up with gate64's own rules, to which dnsmasq's lines can be added. */
  private static DnsmasqSetup ownRules(Settings settings, boolean getsQueriesBack) {
    DomainTable.Builder<Rule> rules = new DomainTable.Builder<>();
    ServerRules servers = settings.get(Options.SERVER);
    for (Name domain : servers.forwardedDomains()) {
      List<ServerAddress> group = servers.byDomain().getOrDefault(domain, List.of());
      for (ServerAddress server : group) {
        rules.put(DomainPattern.of(domain), Rule.server(server, true));
      }
      if (group.isEmpty()) {
        rules.put(DomainPattern.of(domain), Rule.of(Rule.Kind.DEFAULT_SERVERS, true));
      }
    }
    for (Name domain : servers.localDomains()) {
      rules.put(
          DomainPattern.of(domain),
          Rule.of(
              BuiltInZones.hasFixedAnswers(domain) ? Rule.Kind.BUILT_IN : Rule.Kind.DENIAL, true));
    }
    for (AddressRule address : settings.get(Options.ADDRESS)) {
      for (DomainPattern pattern : address.patterns()) {
        address.rules().forEach(rule -> rules.put(pattern, rule));
      }
    }
    Name lan = settings.get(Options.DOMAIN).orElse(null);
    if (lan != null) {
      rules.put(DomainPattern.of(lan), Rule.of(Rule.Kind.LAN_DOMAIN, true));
    }
    return new DnsmasqSetup(
        settings.get(Options.DNSMASQ_CONF).orElse(null),
        new OwnChoices(
            settings.get(Options.DNSMASQ_SERVER).isPresent(),
            servers.byDomain(),
            settings.listen().fixedEndpoints(),
            getsQueriesBack),
        rules);
  }

  public boolean isLanDomain(Name domain) {
    return domain.equals(lanDomain())
        || dnsmasq.hosts().isLanDomain(domain)
        || domain.isAtOrBelow(BuiltInZones.ARPA)
        || BuiltInZones.ALL.contains(domain);
  }

  private boolean inherits(Option<?> option) {
    return dnsmasq.isFollowed() && !settings.isGiven(option);
  }

  /** Whether dnsmasq's directive counts, in place of our option. */
  public boolean hasDirectiveFor(Option<?> option) {
    return inherits(option) && dnsmasq.has(option.directive());
  }

  /** Whether either file switches it on. */
  public boolean isOn(Option<Boolean> option) {
    return settings.get(option) || hasDirectiveFor(option);
  }

  /** A line that is unknown may be a restriction, so only a whole set-up opens unnamed devices. */
  public ListenRules listen() {
    ListenRules own = settings.listen();
    if (!dnsmasq.isFollowed()) {
      return own;
    }
    int port =
        inherits(Options.PORT) && !own.addresses().isEmpty()
            ? own.addresses().get(0).port()
            : own.port();
    List<Endpoint> addresses = new ArrayList<>(own.addresses());
    for (String text : dnsmasq.values("listen-address")) {
      Endpoint.parse(text, port)
          .filter(endpoint -> !endpoint.lacksZone())
          .filter(endpoint -> dnsmasq.isWhole() || !endpoint.address().isUnspecified())
          .ifPresent(addresses::add);
    }
    List<String> devices = new ArrayList<>(dnsmasq.values("interface"));
    boolean unlimited = dnsmasq.isWhole() && addresses.isEmpty() && !dnsmasq.has("interface");
    devices.removeIf(device -> !dnsmasq.isWhole() && device.endsWith("*"));
    boolean hostOnly =
        dnsmasq.values("local-service").contains("host") && !dnsmasq.has("except-interface");
    // A device that our own file names is served, whatever dnsmasq keeps off.
    List<String> keptOff = new ArrayList<>(dnsmasq.values("except-interface"));
    keptOff.removeAll(own.devices());
    return new ListenRules(
        both(own.devices(), devices),
        both(own.exceptDevices(), keptOff),
        unlimited && !hostOnly,
        own.devices().isEmpty() ? port : own.port(),
        addresses);
  }

  private static <T> List<T> both(List<T> first, List<T> second) {
    Set<T> all = new LinkedHashSet<>(first);
    all.addAll(second);
    return List.copyOf(all);
  }

  /** In dnsmasq, any line about where to listen cancels local-service. */
  public Reach reach() {
    if (!inherits(Options.LOCALSERVICE) || !dnsmasq.isWhole()) {
      return Reach.of(settings.get(Options.LOCALSERVICE), settings.get(Options.ALLOW_CLIENT));
    }
    boolean attachedOnly =
        dnsmasq.has("local-service")
            && !dnsmasq.has("except-interface")
            && !dnsmasq.has("listen-address");
    // A named device admits all who arrive through it, and no more is wanted then.
    if (dnsmasq.has("interface")) {
      return dnsmasq.has("listen-address") ? Reach.LOCAL_AND_LISTED : Reach.LOCAL;
    }
    return attachedOnly ? Reach.LOCAL : Reach.ANYBODY;
  }

  public int cacheSize() {
    int own = settings.get(Options.CACHESIZE);
    int size =
        hasDirectiveFor(Options.CACHESIZE)
            ? dnsmasq.number(Options.CACHESIZE.directive(), own)
            : own;
    // OpenWrt gives every dnsmasq this size, so it is no choice of the owner's.
    return size == OPENWRT_CACHE_SIZE ? own : Math.min(size, Syntax.MAX_CACHE_SIZE);
  }

  /** Whether both choose among the same default servers, and keep their answers alike. */
  public boolean cachesLike(Configuration other) {
    return defaultServers().equals(other.defaultServers())
        && usesResolvFile() == other.usesResolvFile()
        && resolvFiles().equals(other.resolvFiles())
        && isOn(Options.STRICT_ORDER) == other.isOn(Options.STRICT_ORDER)
        && settings.get(Options.CA_FILE).equals(other.settings.get(Options.CA_FILE))
        && (!settings.get(Options.DNSSEC) || validatesLike(other))
        && cacheRules().storesLike(other.cacheRules());
  }

  private boolean validatesLike(Configuration other) {
    return Objects.equals(anchors, other.anchors)
        && settings
            .get(Options.INSECURE_DOMAIN)
            .equals(other.settings.get(Options.INSECURE_DOMAIN));
  }

  public CacheRules cacheRules() {
    int maxTtl = dnsmasq.number("max-cache-ttl", 0);
    int minTtl = Math.min(dnsmasq.number("min-cache-ttl", 0), DNSMASQ_MOST_MIN_TTL);
    return new CacheRules(
        settings.get(Options.SERVE_STALE),
        staleFirst(),
        minTtl,
        maxTtl == 0 ? CacheRules.MAX_TTL : Math.max(minTtl, Math.min(maxTtl, CacheRules.MAX_TTL)),
        !dnsmasq.has("no-negcache"),
        dnsmasq.number("neg-ttl", 0),
        settings.get(Options.DNSSEC));
  }

  /** In seconds. To dnsmasq, 0 means without a limit. */
  private int staleFirst() {
    if (!hasDirectiveFor(Options.STALE_FIRST)) {
      return settings.get(Options.STALE_FIRST);
    }
    int seconds = dnsmasq.number(Options.STALE_FIRST.directive(), DNSMASQ_STALE_SECONDS);
    return seconds == 0 ? Integer.MAX_VALUE : seconds;
  }

  public List<ServerAddress> defaultServers() {
    return both(settings.get(Options.SERVER).defaults(), dnsmasq.defaultServers());
  }

  /** A default server of our own replaces those of dnsmasq's resolv-file too. */
  public boolean usesResolvFile() {
    List<ServerAddress> own = settings.get(Options.SERVER).defaults();
    if (!own.isEmpty() && own.get(0).isEncrypted()) {
      return false;
    }
    if (!inherits(Options.NORESOLV)) {
      return !settings.get(Options.NORESOLV);
    }
    return own.isEmpty() ? !dnsmasq.has("no-resolv") : !inherits(Options.RESOLVFILE);
  }

  public List<File> resolvFiles() {
    if (!hasDirectiveFor(Options.RESOLVFILE)) {
      return List.of(settings.get(Options.RESOLVFILE));
    }
    List<File> files = new ArrayList<>();
    for (String path : dnsmasq.values(Options.RESOLVFILE.directive())) {
      files.add(new File(path));
    }
    return files;
  }

  public @Nullable Name lanDomain() {
    Name own = settings.get(Options.DOMAIN).orElse(null);
    return own == null ? dnsmasq.hosts().domain() : own;
  }

  /** The lease file comes first, so that no hosts file can crowd its names out. */
  public List<HostsSource> hostsSources(Interfaces interfaces) {
    Name ownDomain = settings.get(Options.DOMAIN).orElse(null);
    Naming naming = Naming.own(lanDomain());
    List<HostsSource> sources = new ArrayList<>();
    File ownLeases = settings.get(Options.LEASEFILE).orElse(null);
    HostsSource leases =
        ownLeases == null
            ? dnsmasq.hosts().leases(ownDomain, interfaces)
            : new HostsSource(ownLeases, true, naming);
    if (leases != null) {
      sources.add(leases);
    }
    sources.addAll(dnsmasq.hosts().hostsFiles(ownDomain, interfaces));
    for (File path : settings.get(Options.ADDNHOSTS)) {
      sources.add(new HostsSource(path, false, naming));
    }
    return sources;
  }

  /** The names that exist by some other rule than a host's. */
  public List<Name> recordOwners() {
    List<Name> owners = new ArrayList<>(aliases.keySet());
    owners.addAll(dnsmasq.recordOwners());
    for (AddressRule address : settings.get(Options.ADDRESS)) {
      for (DomainPattern pattern :
          address.target().isEmpty() ? List.<DomainPattern>of() : address.patterns()) {
        owners.add(pattern.domain());
      }
    }
    return owners;
  }

  public List<Name> neverBlocked() {
    return settings.neverBlocked(lanDomain());
  }

  public RebindFilter.Rules rebindRules(boolean trustsAuthority) {
    DomainTable.Builder<Boolean> exempt = new DomainTable.Builder<>();
    dnsmasq.rebindOk().forEach(pattern -> exempt.put(pattern, true));
    settings
        .get(Options.REBIND_DOMAIN)
        .forEach(domain -> exempt.put(DomainPattern.of(domain), true));
    // The owner expects private addresses from a domain to which our file gives a server.
    settings
        .get(Options.SERVER)
        .byDomain()
        .forEach(
            (domain, servers) -> {
              if (!domain.isRoot() && !servers.isEmpty()) {
                exempt.put(DomainPattern.of(domain), true);
              }
            });
    boolean allowLocalhost = isOn(Options.REBIND_LOCALHOST);
    // dnsmasq 2.90 lets the shared range through, and Tailscale's names depend on that.
    return new RebindFilter.Rules(
        exempt.table(), allowLocalhost, inherits(Options.REBIND_PROTECTION), trustsAuthority);
  }

  /** What is wrong with the file of trust anchors. It refuses a reload, and fails gate64 check. */
  public List<Problem> anchorProblems() {
    return anchors == null ? List.of() : anchors.problems();
  }

  /** What gate64 cannot keep of dnsmasq's set-up. Some of it matters only to a DNS64. */
  public List<Problem> problems(boolean isDns64) {
    List<Problem> problems = new ArrayList<>();
    dnsmasq.findings().lost(isDns64).forEach(finding -> problems.add(finding.asProblem()));
    if (!dnsmasq.isWhole()) {
      problems.add(
          Problem.warning(
                  "dnsmasq",
                  "a file of dnsmasq's is missing, empty or unreadable, so gate64 serves only the devices and addresses that are named",
                  "see that gate64's user can read dnsmasq_conf and all that it includes")
              .about(settings.get(Options.DNSMASQ_CONF).orElseThrow()));
    }
    return problems;
  }
}
