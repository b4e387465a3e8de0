package gate64.config;

import gate64.config.dnsmasq.DnsmasqSetup;
import gate64.config.dnsmasq.OwnChoices;
import gate64.dns.address.Endpoint;
import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.DomainTable;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.resolve.cache.CacheRules;
import gate64.resolve.rebind.RebindFilter;
import gate64.resolve.rules.AddressRule;
import gate64.resolve.rules.DomainRules;
import gate64.resolve.rules.Rule;
import gate64.resolve.server.ListenRules;
import gate64.resolve.server.Reach;
import gate64.resolve.zones.BuiltInZones;
import gate64.resolve.zones.HostsSource;
import gate64.resolve.zones.Naming;
import gate64.system.files.FileSource;
import gate64.system.net.Interfaces;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * gate64's settings together with dnsmasq's. Lists add up, and a single option that gate64's file
 * sets wins.
 */
public final class Configuration {
  private static final int DNSMASQ_STALE_SECONDS = 86_400;
  private static final int DNSMASQ_MOST_MIN_TTL = 3600;

  public final Settings settings;
  public final DnsmasqSetup dnsmasq;
  public final DomainRules rules;
  public final Map<Name, ResourceRecord> aliases;

  /** Reads dnsmasq's files, if the settings name any. */
  public static Configuration read(Settings settings, FileSource files) {
    DnsmasqSetup dnsmasq = ownRules(settings);
    dnsmasq.read(files.withCopies(settings.dnsmasq().copies()));
    return new Configuration(settings, dnsmasq);
  }

  private Configuration(Settings settings, DnsmasqSetup dnsmasq) {
    this.settings = settings;
    this.dnsmasq = dnsmasq;
    for (Name zone : settings.zones().builtInEnabled() ? BuiltInZones.ALL : List.<Name>of()) {
      if (!settings.zones().disabled().contains(zone) && !dnsmasq.forwardedZones().contains(zone)) {
        dnsmasq.rules().put(DomainPattern.of(zone), Rule.of(Rule.Kind.BUILT_IN, true));
      }
    }
    rules =
        new DomainRules(
            dnsmasq.rules().table(), dnsmasq.blockLists().isEmpty() ? null : this::isLanDomain);
    aliases = dnsmasq.hosts().aliases();
    settings
        .zones()
        .aliases()
        .forEach(
            (alias, target) ->
                aliases.put(alias, ResourceRecord.pointing(alias, Types.CNAME, 0, target)));
  }

  /** A set-up with gate64's own rules, to which dnsmasq's lines can be added. */
  private static DnsmasqSetup ownRules(Settings settings) {
    DomainTable.Builder<Rule> rules = new DomainTable.Builder<>();
    ServerRules servers = settings.upstreams().servers();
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
    for (AddressRule address : settings.zones().addresses()) {
      for (DomainPattern pattern : address.patterns()) {
        address.rules().forEach(rule -> rules.put(pattern, rule));
      }
    }
    Name lan = settings.zones().lanDomain();
    if (lan != null) {
      rules.put(DomainPattern.of(lan), Rule.of(Rule.Kind.LAN_DOMAIN, true));
    }
    return new DnsmasqSetup(
        settings.dnsmasq().conf(),
        new OwnChoices(settings.dnsmasq().server() != null, servers.byDomain()),
        rules);
  }

  private boolean isLanDomain(Name domain) {
    return domain.equals(lanDomain())
        || dnsmasq.hosts().isLanDomain(domain)
        || domain.isAtOrBelow(BuiltInZones.ARPA)
        || BuiltInZones.ALL.contains(domain);
  }

  private boolean inherits(String option) {
    return dnsmasq.isFollowed() && !settings.given().contains(option);
  }

  /** Whether dnsmasq's directive counts, in place of our option. */
  public boolean inheritsFlag(String option, String directive) {
    return inherits(option) && dnsmasq.has(directive);
  }

  /** A line that is unknown may be a restriction, so only a whole set-up opens unnamed devices. */
  public ListenRules listen() {
    ListenRules own = settings.listen();
    if (!dnsmasq.isFollowed()) {
      return own;
    }
    int port =
        inherits("port") && !own.addresses().isEmpty() ? own.addresses().get(0).port() : own.port();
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
    if (!inherits("localservice") || !dnsmasq.isWhole()) {
      return Reach.of(settings.localService(), settings.allow());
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
    return inheritsFlag("cachesize", "cache-size")
        ? Math.min(
            dnsmasq.number("cache-size", settings.cacheSize()), SettingsReader.maxCacheSize())
        : settings.cacheSize();
  }

  public CacheRules cacheRules() {
    int maxTtl = dnsmasq.number("max-cache-ttl", 0);
    int minTtl = Math.min(dnsmasq.number("min-cache-ttl", 0), DNSMASQ_MOST_MIN_TTL);
    return new CacheRules(
        settings.serveStale(),
        staleFirst(),
        minTtl,
        maxTtl == 0 ? CacheRules.MAX_TTL : Math.max(minTtl, Math.min(maxTtl, CacheRules.MAX_TTL)),
        !dnsmasq.has("no-negcache"),
        dnsmasq.number("neg-ttl", 0));
  }

  public boolean strictOrder() {
    return settings.upstreams().strictOrder() || inheritsFlag("strict_order", "strict-order");
  }

  /** In seconds. To dnsmasq, 0 means without a limit. */
  private int staleFirst() {
    if (!inheritsFlag("stale_first", "use-stale-cache")) {
      return settings.staleFirst();
    }
    int seconds = dnsmasq.number("use-stale-cache", DNSMASQ_STALE_SECONDS);
    return seconds == 0 ? Integer.MAX_VALUE : seconds;
  }

  public boolean logQueries() {
    return settings.logQueries() || inheritsFlag("logqueries", "log-queries");
  }

  public List<ServerAddress> defaultServers() {
    return both(settings.upstreams().servers().defaults(), dnsmasq.defaultServers());
  }

  /** A default server of our own replaces those of dnsmasq's resolv-file too. */
  public boolean usesResolvFile() {
    List<ServerAddress> own = settings.upstreams().servers().defaults();
    if (!own.isEmpty() && own.get(0).isEncrypted()) {
      return false;
    }
    if (!inherits("noresolv")) {
      return !settings.upstreams().noResolv();
    }
    return own.isEmpty() ? !dnsmasq.has("no-resolv") : !inherits("resolvfile");
  }

  public List<File> resolvFiles() {
    if (!inheritsFlag("resolvfile", "resolv-file")) {
      return List.of(settings.upstreams().resolvFile());
    }
    List<File> files = new ArrayList<>();
    for (String path : dnsmasq.values("resolv-file")) {
      files.add(new File(path));
    }
    return files;
  }

  public @Nullable Name lanDomain() {
    Name own = settings.zones().lanDomain();
    return own == null ? dnsmasq.hosts().domain() : own;
  }

  /** The lease file comes first, so that no hosts file can crowd its names out. */
  public List<HostsSource> hostsSources(Interfaces interfaces) {
    Name ownDomain = settings.zones().lanDomain();
    Naming naming = Naming.own(lanDomain());
    List<HostsSource> sources = new ArrayList<>();
    File ownLeases = settings.leaseFile();
    HostsSource leases =
        ownLeases == null
            ? dnsmasq.hosts().leases(ownDomain, interfaces)
            : new HostsSource(ownLeases, true, naming);
    if (leases != null) {
      sources.add(leases);
    }
    sources.addAll(dnsmasq.hosts().hostsFiles(ownDomain, interfaces));
    for (File path : settings.hostsPaths()) {
      sources.add(new HostsSource(path, false, naming));
    }
    return sources;
  }

  /** The names that exist by some other rule than a host's. */
  public List<Name> recordOwners() {
    List<Name> owners = new ArrayList<>(aliases.keySet());
    owners.addAll(dnsmasq.recordOwners());
    for (AddressRule address : settings.zones().addresses()) {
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

  public boolean filtersRebinding() {
    return settings.rebind().enabled() || inheritsFlag("rebind_protection", "stop-dns-rebind");
  }

  public RebindFilter.Rules rebindRules(boolean trustsAuthority) {
    DomainTable.Builder<Boolean> exempt = new DomainTable.Builder<>();
    dnsmasq.rebindOk().forEach(pattern -> exempt.put(pattern, true));
    settings.rebind().domains().forEach(domain -> exempt.put(DomainPattern.of(domain), true));
    // The owner expects private addresses from a domain to which our file gives a server.
    settings
        .upstreams()
        .servers()
        .byDomain()
        .forEach(
            (domain, servers) -> {
              if (!domain.isRoot() && !servers.isEmpty()) {
                exempt.put(DomainPattern.of(domain), true);
              }
            });
    boolean allowLocalhost =
        settings.rebind().allowLocalhost()
            || inheritsFlag("rebind_localhost", "rebind-localhost-ok");
    // dnsmasq 2.90 lets the shared range through, and Tailscale's names depend on that.
    return new RebindFilter.Rules(
        exempt.table(), allowLocalhost, inherits("rebind_protection"), trustsAuthority);
  }
}
