package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.resolve.admission.Admission;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Cache;
import gate64.resolve.dnsmasq.DnsmasqRetry;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.dnsmasq.Echoes;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.upstream.Forwarder;
import gate64.upstream.LoopDetector;
import gate64.upstream.ServerGroup;
import gate64.upstream.UpstreamPool;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The last stages, from the cache to the servers. They hold the lookups in flight, so pipelines
 * share them until the configuration or the servers change.
 */
final class Forwarding {
  final Cache cache;
  final UpstreamServers servers;

  final Pools pools;
  final LoopDetector loops;
  private final Admission.Ledger ledger;

  /** Null without a dnsmasq to ask. */
  final DnsmasqRoute.@Nullable Access toDnsmasq;

  /** What is known of the servers, and of dnsmasq. */
  record Pools(UpstreamPool servers, UpstreamPool dnsmasq) {}

  Forwarding(
      Snapshot snapshot,
      UpstreamServers servers,
      Pools pools,
      AnswerStore store,
      Admission.Ledger ledger,
      Platform platform) {
    Configuration config = snapshot.configuration();
    this.servers = servers;

    this.pools = pools;
    this.ledger = ledger;

    Forwarder forwarder =
        new Forwarder(
            servers::serversFor,
            config.isOn(Options.STRICT_ORDER),
            pools.servers(),
            this::storeLate,
            platform);
    cache =
        new Cache(
            store,
            config.cacheRules(),
            platform.clock(),
            new Admission(ledger, platform.log(), forwarder));
    loops = forwarder.loops();
    forwarder.connectAhead();
    toDnsmasq =
        snapshot.settings().get(Options.DNSMASQ_SERVER).isEmpty()
            ? null
            : accessToDnsmasq(snapshot.interfaces(), platform);
  }

  private DnsmasqRoute.Access accessToDnsmasq(Interfaces interfaces, Platform platform) {
    ServerGroup group = new ServerGroup(Name.ROOT, servers.dnsmasq());
    Resolver forwarder =
        new Forwarder(query -> group, false, pools.dnsmasq(), (query, answer) -> {}, platform);
    Echoes echoes = servers.dnsmasqAsksUs() ? new Echoes(interfaces, forwarder) : null;
    Resolver dnsmasq = echoes == null ? forwarder : echoes;
    return new DnsmasqRoute.Access(
        new Admission(ledger, platform.log(), new DnsmasqRetry(platform.clock(), dnsmasq)),
        new Admission(ledger, platform.log(), dnsmasq),
        query -> echoes != null && echoes.isEcho(query));
  }

  /** Each default server by itself. */
  Map<ServerAddress, Resolver> defaultResolvers() {
    Map<ServerAddress, Resolver> resolvers = new LinkedHashMap<>();
    for (ServerAddress server : servers.defaults()) {
      resolvers.put(server, pools.servers().resolverFor(server));
    }
    return resolvers;
  }

  /** Whether DNS64 should ask for A while it waits for the answer to this AAAA query. */
  boolean asksEarly(Query aaaa) {
    return ledger.hasRoomToSpare() && !cache.hadRecords(aaaa);
  }

  private void storeLate(Query query, Answer answer) {
    cache.storeLate(query, answer);
  }
}
