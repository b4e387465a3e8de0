package gate64.daemon;

import gate64.config.Settings;
import gate64.resolve.admission.Admission;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Cache;
import gate64.resolve.dnsmasq.DnsmasqRetry;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.resolve.upstream.Forwarder;
import gate64.resolve.upstream.ServerPaths;
import gate64.resolve.upstream.UpstreamPool;
import gate64.system.Platform;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/**
 * The last stages, from the cache to the servers. They hold the lookups in flight, so pipelines
 * share them until the configuration or the servers change.
 */
final class Forwarding {
  final Cache cache;
  final ServerPaths paths;
  private final Admission.Ledger ledger;

  /** Null without a dnsmasq to ask. */
  final DnsmasqRoute.@Nullable Ways toDnsmasq;

  /** What is known of the servers, and of dnsmasq, under one configuration. */
  record Pools(UpstreamPool servers, UpstreamPool dnsmasq) {}

  Forwarding(
      Snapshot snapshot,
      UpstreamServers servers,
      ServerPaths paths,
      Pools pools,
      AnswerStore store,
      Admission.Ledger ledger,
      Platform platform) {
    Settings settings = snapshot.settings();
    this.paths = paths;
    this.ledger = ledger;
    Clock clock = platform.clock();
    Log log = platform.log();

    Forwarder forwarder =
        new Forwarder(
            servers::serversFor, servers.all(), pools.servers(), paths, this::storeLate, platform);
    cache =
        new Cache(
            store,
            settings.serveStale(),
            snapshot.configuration().staleFirst(),
            clock,
            new Admission(ledger, log, forwarder));
    forwarder.connectAhead();

    Resolver dnsmasq =
        new Forwarder(
            query -> servers.dnsmasq(),
            servers.dnsmasq(),
            pools.dnsmasq(),
            paths,
            (query, answer) -> {},
            platform);
    toDnsmasq =
        settings.dnsmasq().server() == null
            ? null
            : new DnsmasqRoute.Ways(
                new Admission(ledger, log, new DnsmasqRetry(clock, dnsmasq)),
                new Admission(ledger, log, dnsmasq));
  }

  /** Whether DNS64 should ask for A while it waits for the answer to this AAAA query. */
  boolean asksEarly(Query aaaa) {
    return ledger.hasRoomToSpare() && !cache.hadRecords(aaaa);
  }

  private void storeLate(Query query, Answer answer) {
    cache.storeLate(query, answer);
  }
}
