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
import gate64.resolve.upstream.UpstreamPool;
import gate64.system.Platform;
import gate64.system.log.Log;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/**
 * The last stages, from the cache to the servers. They hold the lookups in flight, so pipelines
 * share them until the configuration or the servers change.
 */
final class Forwarding {
  final Cache cache;

  /** Null without a dnsmasq to ask. */
  final DnsmasqRoute.@Nullable Ways toDnsmasq;

  /** What is known of the servers, and of dnsmasq, under one configuration. */
  record Pools(UpstreamPool servers, UpstreamPool dnsmasq) {}

  Forwarding(
      Snapshot snapshot,
      UpstreamServers servers,
      Pools pools,
      AnswerStore store,
      Admission.Ledger ledger,
      Platform platform) {
    Settings settings = snapshot.settings();
    Interfaces interfaces = snapshot.interfaces();
    Clock clock = platform.clock();
    Log log = platform.log();

    Forwarder forwarder =
        new Forwarder(
            servers::serversFor,
            servers.all(),
            pools.servers(),
            interfaces,
            this::storeLate,
            platform);
    cache = new Cache(store, settings.serveStale(), clock, new Admission(ledger, log, forwarder));
    forwarder.connectAhead();

    Resolver dnsmasq =
        new Forwarder(
            query -> servers.dnsmasq(),
            servers.dnsmasq(),
            pools.dnsmasq(),
            interfaces,
            (query, answer) -> {},
            platform);
    toDnsmasq =
        settings.dnsmasq().server() == null
            ? null
            : new DnsmasqRoute.Ways(
                new Admission(ledger, log, new DnsmasqRetry(clock, dnsmasq)),
                new Admission(ledger, log, dnsmasq));
  }

  private void storeLate(Query query, Answer answer) {
    cache.storeLate(query, answer);
  }
}
