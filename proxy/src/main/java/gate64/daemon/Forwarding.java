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
import gate64.resolve.cache.Renewals;
import gate64.resolve.dnsmasq.DnsmasqRetry;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.dnsmasq.ReturnedQueries;
import gate64.resolve.dnssec.SignatureFilter;
import gate64.resolve.dnssec.Verdicts;
import gate64.resolve.privacy.PrivateNames;
import gate64.system.Platform;
import gate64.upstream.Forwarder;
import gate64.upstream.LoopDetector;
import gate64.upstream.ServerGroup;
import gate64.upstream.UpstreamPool;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The last stages, from the cache to the servers. They hold the lookups in flight, so pipelines
 * share them until the configuration or the servers change.
 */
final class Forwarding {
  /** The first of these stages. */
  final Resolver upstream;

  private final Cache cache;
  private final Forwarder forwarder;
  final UpstreamServers servers;

  final Pools pools;
  final LoopDetector loops;
  private final Admission.Ledger ledger;

  /** Null without DNSSEC, as is the filter. */
  final @Nullable ValidationSetup validation;

  private final @Nullable SignatureFilter filter;

  /** Null without a dnsmasq to ask. */
  final DnsmasqRoute.@Nullable Access toDnsmasq;

  /** Null unless dnsmasq sends queries back. */
  final @Nullable ReturnedQueries returns;

  /** What is known of the servers, and of dnsmasq. */
  record Pools(UpstreamPool servers, UpstreamPool dnsmasq) {}

  Forwarding(
      Snapshot snapshot,
      UpstreamServers servers,
      Pools pools,
      AnswerStore store,
      @Nullable Renewals renewals,
      Admission.Ledger ledger,
      Supplier<Verdicts> verdicts,
      Platform platform) {
    Configuration config = snapshot.configuration();
    this.servers = servers;

    this.pools = pools;
    this.ledger = ledger;

    forwarder =
        new Forwarder(
            this::serversFor,
            config.isOn(Options.STRICT_ORDER),
            pools.servers(),
            this::storeLate,
            platform);
    validation =
        config.settings.get(Options.DNSSEC)
            ? new ValidationSetup(config, this, forwarder, store, verdicts.get(), platform)
            : null;
    cache =
        new Cache(
            store,
            config.cacheRules(),
            renewals,
            platform.clock(),
            new Admission(
                ledger, platform.log(), validation == null ? forwarder : validation.stage));
    filter = validation == null ? null : validation.filterAbove(cache);
    upstream = new PrivateNames(servers::hasServerFor, filter == null ? cache : filter);
    returns =
        servers.dnsmasqAsksUs()
            ? new ReturnedQueries(
                servers.rules(),
                config.dnsmasq.has("dnssec"),
                platform.random().next64(),
                pools.servers().onStateChange(),
                upstream)
            : null;
    loops = forwarder.loops();
    forwarder.connectAhead();
    testServers(() -> {});
    toDnsmasq =
        snapshot.settings().get(Options.DNSMASQ_SERVER).isEmpty()
            ? null
            : accessToDnsmasq(platform);
  }

  private ServerGroup serversFor(Query query) {
    ServerGroup group = servers.serversFor(query);
    return validation != null && servers.validates(query)
        ? validation.fitness.narrow(group)
        : group;
  }

  /** Tests whether the servers' answers can be validated, if they need to be. */
  void testServers(Runnable then) {
    if (validation == null) {
      then.run();
    } else {
      validation.fitness.test(then);
    }
  }

  private DnsmasqRoute.Access accessToDnsmasq(Platform platform) {
    ServerGroup group = new ServerGroup(Name.ROOT, servers.dnsmasq());
    Resolver dnsmasq =
        new Forwarder(query -> group, false, pools.dnsmasq(), (query, answer) -> {}, platform);
    return new DnsmasqRoute.Access(
        new Admission(ledger, platform.log(), new DnsmasqRetry(platform.clock(), dnsmasq)),
        new Admission(ledger, platform.log(), dnsmasq),
        returns,
        servers.hasOnlyPrivateDefaults());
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
    return ledger.hasRoomToSpare()
        && !cache.hadRecords(filter == null ? aaaa : filter.widened(aaaa));
  }

  /** False if clients need the room, or no server may be asked. */
  boolean renew(Query query, Runnable onEnd) {
    Consumer<@Nullable Answer> store =
        answer -> {
          if (answer != null && !answer.isFailure()) {
            cache.storeRenewed(query, answer);
          }
          onEnd.run();
        };
    return ledger.hasRoomToSpare()
        && forwarder.renew(
            validation == null ? query : validation.stage.upstreamQuery(query),
            said -> {
              if (validation == null || said == null) {
                store.accept(said);
              } else {
                validation.stage.take(query, said, store);
              }
            });
  }

  private void storeLate(Query query, Answer answer) {
    if (validation == null) {
      cache.storeLate(query, answer);
    } else {
      validation.storeLate(query, answer, cache);
    }
  }
}
