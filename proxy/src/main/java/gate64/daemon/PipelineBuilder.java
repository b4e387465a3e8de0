package gate64.daemon;

import gate64.config.Settings;
import gate64.dns.text.Text;
import gate64.report.status.StatusChanges;
import gate64.resolve.admission.Admission;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.discovery.PrefixTracker;
import gate64.resolve.rebind.UpstreamPrefixes;
import gate64.resolve.server.Arrivals;
import gate64.resolve.upstream.UpstreamPool;
import gate64.system.Platform;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Builds the pipeline for each snapshot. It holds all that outlasts one, and alone decides what
 * must be forgotten. Finished replies never outlast one.
 */
final class PipelineBuilder {
  private final boolean keepsReplies;
  private final StatusChanges status;
  private final Runnable onDiscovery;
  private final Platform platform;
  private final Admission.Ledger ledger;
  private final UpstreamPrefixes upstreamPrefixes;
  private Arrivals arrivals = new Arrivals();
  private AnswerStore store;
  private Forwarding.Pools pools;
  private @Nullable Forwarding forwarding;
  private @Nullable PrefixTracker discovery;
  private Snapshot latest;
  private List<ServerAddress> defaultServers = List.of();
  private Set<ServerAddress> cachedFrom = Set.of();

  /**
   * @param onDiscovery runs when discovery may have learned something, which needs a new pipeline
   */
  PipelineBuilder(
      Snapshot first,
      boolean keepsReplies,
      StatusChanges status,
      Runnable onDiscovery,
      Platform platform) {
    this.keepsReplies = keepsReplies;
    this.status = status;
    this.platform = platform;
    // A tracker may call at once, in the middle of a build.
    this.onDiscovery = () -> platform.onLoop(onDiscovery);
    ledger =
        new Admission.Ledger(platform.descriptors().querySockets().limit(), status::loadChanged);
    upstreamPrefixes = new UpstreamPrefixes(platform.clock(), this.onDiscovery);
    latest = first;
    store = newStore(first);
    pools = newPools(first);
  }

  Pipeline build(Snapshot read) {
    if (read.configuration() != latest.configuration()) {
      forgetAll(read);
    }
    Forwarding last =
        forwarding != null && read.hasSameServersAs(latest) ? forwarding : newForwarding(read);
    forwarding = last;
    latest = discovery == null ? read : read.withNat64(discovery.state());
    arrivals = arrivals.next(read.interfaces(), read.routes());
    return new Pipeline(
        latest, last, upstreamPrefixes, arrivals, keepsReplies ? store.capacity() : 0, platform);
  }

  private void forgetAll(Snapshot next) {
    store.clear();
    cachedFrom = Set.of();
    pools = newPools(next);
    if (next.configuration().cacheSize() != store.capacity()) {
      store = newStore(next);
      // Only a collection frees the old cache's block, once its last queries are done.
      platform.clock().after(10_000, System::gc);
    }
  }

  private AnswerStore newStore(Snapshot snapshot) {
    return new AnswerStore(
        snapshot.configuration().cacheSize(),
        platform.random().next64(),
        platform.random().next64());
  }

  private Forwarding.Pools newPools(Snapshot snapshot) {
    File caFile = snapshot.settings().upstreams().caFile();
    return new Forwarding.Pools(
        new UpstreamPool(caFile, status::stateChanged, platform),
        new UpstreamPool(caFile, status::stateChanged, platform));
  }

  private Forwarding newForwarding(Snapshot snapshot) {
    UpstreamServers servers = new UpstreamServers(snapshot, platform);
    List<ServerAddress> defaults = servers.defaults();
    // Having no server is an outage, and no change of provider: the stale answers are needed then.
    if (!defaults.isEmpty()) {
      if (!cachedFrom.isEmpty() && !cachedFrom.equals(Set.copyOf(defaults))) {
        store.clear();
      }
      cachedFrom = Set.copyOf(defaults);
    }
    if (!defaults.equals(defaultServers)) {
      defaultServers = defaults;
      platform
          .log()
          .info("upstream servers: " + (defaults.isEmpty() ? "none" : Text.join(defaults)));
    }
    upstreamPrefixes.ask(
        snapshot.configuration().filtersRebinding() ? servers.defaultResolvers() : Map.of());
    restartDiscovery(snapshot.settings().nat64(), servers);
    return new Forwarding(snapshot, servers, pools, store, ledger, platform);
  }

  /** The tracker outlasts a reload, or each one would leave a moment without DNS64. */
  private void restartDiscovery(Settings.Nat64 wanted, UpstreamServers servers) {
    boolean discovers = wanted.mode() == Settings.Mode.DISCOVER;
    if (discovery != null && !(discovers && discovery.name().equals(wanted.discoveryName()))) {
      discovery.ask(Map.of());
      discovery = null;
    }
    if (discovers) {
      if (discovery == null) {
        discovery = new PrefixTracker(wanted.discoveryName(), platform.clock(), this::onRound);
      }
      discovery.ask(servers.learnedResolvers());
    }
  }

  private void onRound() {
    if (discovery != null && !discovery.state().sameAs(latest.nat64())) {
      onDiscovery.run();
    }
  }

  AnswerStore store() {
    return store;
  }

  Forwarding.Pools pools() {
    return pools;
  }

  int queriesInFlight() {
    return ledger.total();
  }
}
