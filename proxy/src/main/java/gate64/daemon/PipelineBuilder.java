package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.lan.devices.Devices;
import gate64.lan.devices.Neighbours;
import gate64.lan.devices.Sightings;
import gate64.lists.BlockingRules;
import gate64.nat64.Prefixes;
import gate64.nat64.discovery.PrefixTrust;
import gate64.resolve.admission.Admission;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Renewals;
import gate64.resolve.dnssec.Verdicts;
import gate64.resolve.rebind.UpstreamPrefixes;
import gate64.server.Arrivals;
import gate64.status.StatusChanges;
import gate64.system.Platform;
import gate64.system.time.Moment;
import gate64.upstream.ServerPaths;
import gate64.upstream.UpstreamPool;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Builds the pipeline for each snapshot. It holds all that outlasts one, and alone decides what
 * must be forgotten. Finished replies never outlast one.
 */
final class PipelineBuilder {
  private final boolean keepsReplies;
  private final boolean steered;
  private final StatusChanges status;
  private final Prefixes prefixes;
  private final Runnable onLearned;
  private final Platform platform;
  private final Admission.Ledger ledger;
  private final UpstreamPrefixes upstreamPrefixes;
  private final Pause pause;
  private final ScheduleTimer schedules;
  private final Sightings sightings;
  private @Nullable Neighbours neighbours;
  private Arrivals arrivals = new Arrivals();
  private AnswerStore store;
  private @Nullable Renewals renewals;
  private @Nullable Verdicts verdicts;
  private Forwarding.Pools pools;
  private @Nullable Forwarding forwarding;
  private @Nullable UpstreamServers servers;
  // As it was read, without what Prefixes adds.
  private Snapshot latest;
  private List<ServerAddress> defaultServers = List.of();
  private Set<ServerAddress> cachedFrom = Set.of();

  /**
   * @param onLearned runs when servers may have told something about NAT64 or their addresses,
   *     which needs {@link #rebuild}
   */
  PipelineBuilder(
      Snapshot first,
      boolean keepsReplies,
      boolean steered,
      StatusChanges status,
      Runnable onLearned,
      Platform platform) {
    this.keepsReplies = keepsReplies;
    this.steered = steered;
    this.status = status;
    this.platform = platform;
    // A tracker may call at once, in the middle of a build.
    Runnable later = () -> platform.onLoop(onLearned);
    this.onLearned = later;
    prefixes = new Prefixes(later, platform);
    ledger =
        new Admission.Ledger(platform.descriptors().querySockets().limit(), status::loadChanged);
    upstreamPrefixes = new UpstreamPrefixes(platform.clock(), later);
    pause = new Pause(later, platform);
    schedules = new ScheduleTimer(later, platform.clock());
    sightings = new Sightings(status::stateChanged);
    latest = first;
    store = newStore(first);
    pools = newPools(first);
  }

  Pipeline rebuild() {
    return build(latest);
  }

  Pipeline build(Snapshot read) {
    Settings settings = read.settings();
    boolean reconfigured = read.configuration() != latest.configuration();
    if (servers == null || !read.hasSameServersAs(latest)) {
      UpstreamServers earlier = servers;
      servers = new UpstreamServers(read, steered, platform);
      if (reconfigured && earlier != null) {
        reconfigure(read, earlier, servers);
      }
      forwarding = null;
      followDefaults(servers.defaults());
      prefixes.discoverWith(
          settings.get(Options.DISCOVERY_NAME),
          prefixTrust(read.configuration()),
          servers::learnedResolvers);
    }
    Snapshot snapshot =
        read.withNat64(
            prefixes.choose(
                new Prefixes.Situation(
                    settings.get(Options.MODE),
                    settings.get(Options.VERIFY_TRANSLATOR),
                    read.nat64(),
                    read.interfaces(),
                    read.routes(),
                    pools.servers().located(servers.defaults()),
                    servers.hasOwnDefault() || settings.get(Options.DNSSEC),
                    read.configuration().listen().servedDevices(read.interfaces()),
                    read.service().withheldDevices()),
                reconfigured,
                read.routes() != latest.routes()));
    latest = read;
    ServerPaths paths = snapshot.paths(new ServerNames(snapshot, servers, platform.clock()));
    pools.servers().keep(servers.all(), paths);
    pools.dnsmasq().keep(servers.dnsmasq(), paths);
    pools.dnsmasq().expectQueriesBack(servers.dnsmasqAsksUs());
    if (forwarding == null) {
      if (renewals == null && settings.get(Options.PREFETCH)) {
        renewals = new Renewals(store, () -> status.loadChanged(ledger.total()), platform.clock());
      }
      forwarding =
          new Forwarding(read, servers, pools, store, renewals, ledger, this::verdicts, platform);
      upstreamPrefixes.ask(
          read.configuration().isOn(Options.REBIND_PROTECTION)
              ? forwarding.defaultResolvers()
              : Map.of());
    }
    arrivals = arrivals.next(read.interfaces(), read.routes());
    Moment moment =
        new Moment(platform.clock().millis(), platform.clock().epochSeconds(), read.zone());
    schedules.follow(settings.blocking().schedules(), moment);
    Pipeline pipeline =
        new Pipeline(
            snapshot,
            forwarding,
            prefixes,
            upstreamPrefixes,
            new Pipeline.Clients(arrivals, devices(read), moment, pause.ends()),
            keepsReplies ? store.capacity() : 0,
            platform);
    if (renewals != null) {
      renewals.goThrough(new RenewalGate(pipeline), snapshot.nat64().isDns64());
    }
    return pipeline;
  }

  private @Nullable PrefixTrust prefixTrust(Configuration config) {
    List<Name> domains = config.settings.get(Options.TRUST_DOMAIN);
    return domains.isEmpty()
        ? null
        : new PrefixTrust(domains, Objects.requireNonNull(config.anchors), platform);
  }

  private Devices devices(Snapshot snapshot) {
    BlockingRules rules = snapshot.settings().blocking();
    if (!Devices.needNeighbours(rules.groups())) {
      closeNeighbours();
    } else if (neighbours == null) {
      neighbours = new Neighbours(status::stateChanged, platform);
    }
    return new Devices(
        rules.groups(),
        rules.exemptClients(),
        new Devices.Lan(
            snapshot.hosts(), snapshot.nameHolders(), snapshot.interfaces(), arrivals::deviceOf),
        neighbours,
        sightings,
        platform.clock());
  }

  void close() {
    schedules.cancel();
    endRenewals();
    pools.servers().release();
    closeNeighbours();
  }

  private void closeNeighbours() {
    if (neighbours != null) {
      neighbours.close();
    }
    neighbours = null;
  }

  Pause pause() {
    return pause;
  }

  /** Also those that are on their way. The next pipeline starts without any. */
  void forgetAnswers() {
    store.retireCaches();
    store.clear();
    forwarding = null;
  }

  private void endRenewals() {
    if (renewals != null) {
      renewals.close();
    }
    renewals = null;
  }

  /** Keeps the cached answers that the same servers would give again. */
  private void reconfigure(Snapshot next, UpstreamServers earlier, UpstreamServers now) {
    store.retireCaches();
    boolean validates = next.settings().get(Options.DNSSEC);
    if (!next.configuration().cachesLike(latest.configuration())) {
      store.clear();
      cachedFrom = Set.of();
    } else if (now.hasDomainServers() || earlier.hasDomainServers() || validates) {
      store.removeIf(query -> !now.routesLike(earlier, query));
    }
    if (!next.settings().get(Options.PREFETCH)) {
      endRenewals();
    } else if (renewals != null) {
      renewals.forgetGroups();
    }
    if (!next.settings().get(Options.CA_FILE).equals(pools.servers().caFile())) {
      pools.servers().release();
      pools = newPools(next);
      upstreamPrefixes.ask(Map.of());
    }
    int size = next.configuration().cacheSize();
    if (size != store.capacity() || AnswerStore.entryBytes(size, validates) != store.maxBytes()) {
      endRenewals();
      store = newStore(next);
      // Only a collection frees the old cache's block, once its last queries are done.
      platform.clock().after(10_000, System::gc);
    }
  }

  private AnswerStore newStore(Snapshot snapshot) {
    return new AnswerStore(
        snapshot.configuration().cacheSize(),
        snapshot.settings().get(Options.DNSSEC),
        platform.random().next64(),
        platform.random().next64());
  }

  private Forwarding.Pools newPools(Snapshot snapshot) {
    File caFile = snapshot.settings().get(Options.CA_FILE);
    return new Forwarding.Pools(
        new UpstreamPool(caFile, status::stateChanged, onLearned, platform),
        new UpstreamPool(caFile, status::stateChanged, onLearned, platform));
  }

  private void followDefaults(List<ServerAddress> defaults) {
    // Losing servers is an outage, and no change of provider: the cached answers are needed then.
    if (!cachedFrom.containsAll(defaults)) {
      if (!cachedFrom.isEmpty()) {
        forgetAnswers();
      }
      cachedFrom = Set.copyOf(defaults);
    }
    if (!defaults.equals(defaultServers)) {
      defaultServers = defaults;
      platform
          .log()
          .info("upstream servers: " + (defaults.isEmpty() ? "none" : Text.join(defaults)));
    }
  }

  Prefixes prefixes() {
    return prefixes;
  }

  List<ServerAddress> defaultServers() {
    return defaultServers;
  }

  AnswerStore store() {
    return store;
  }

  Verdicts verdicts() {
    verdicts = verdicts == null ? new Verdicts() : verdicts;
    return verdicts;
  }

  long renewalsSent() {
    return renewals == null ? 0 : renewals.sent();
  }

  int queriesInFlight() {
    return ledger.total();
  }
}
