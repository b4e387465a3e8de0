package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.dns.domains.SuffixMap;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.dnssec.TrustAnchors;
import gate64.dnssec.Validator;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Cache;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.dnssec.Dnssec;
import gate64.resolve.dnssec.ServerFitness;
import gate64.resolve.dnssec.SignatureFilter;
import gate64.resolve.dnssec.Verdicts;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.Comparator;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.Predicate;

/** Puts DNSSEC's stages around one set of servers. It exists only while that option is on. */
final class ValidationSetup {
  /** The stage between the cache and the servers. */
  final Dnssec stage;

  final ServerFitness fitness;
  private final Dnssec.Context context;

  ValidationSetup(
      Configuration config,
      Forwarding forwarding,
      Resolver forwarder,
      AnswerStore store,
      Verdicts verdicts,
      Platform platform) {
    TrustAnchors anchors = Objects.requireNonNull(config.anchors);
    UpstreamServers servers = forwarding.servers;
    SuffixMap<Name> insecure = SuffixMap.of(config.settings.get(Options.INSECURE_DOMAIN));
    Predicate<Query> checks = query -> servers.validates(query) && !insecure.covers(query.name());
    Clock clock = platform.clock();
    fitness =
        new ServerFitness(
            forwarding.defaultResolvers(),
            anchors.byZone().keySet().stream()
                .filter(zone -> checks.test(Query.own(zone, Types.DNSKEY, true, 0)))
                .min(Comparator.comparingInt(Name::length))
                .orElse(null),
            () -> new Validator(anchors, checks, platform),
            forwarding.pools.servers().onStateChange(),
            clock);
    Resolver unchecked =
        (query, callback) ->
            forwarder.resolve(query, said -> callback.accept(Dnssec.unchecked(said, clock)));
    context =
        new Dnssec.Context(
            servers::validates,
            new Validator(anchors, checks, platform),
            new Cache(store, config.cacheRules(), null, clock, unchecked),
            fitness,
            verdicts,
            platform);
    stage = new Dnssec(context, (query, answer) -> false, forwarder);
  }

  SignatureFilter filterAbove(Resolver next) {
    return new SignatureFilter(context.isValidated(), next);
  }

  /**
   * The way through dnsmasq goes round the cache, so it has stages of its own.
   *
   * @param isOwn tells dnsmasq's own records from those that it has forwarded
   */
  DnsmasqRoute.Access above(DnsmasqRoute.Access access, BiPredicate<Query, Answer> isOwn) {
    return new DnsmasqRoute.Access(
        filterAbove(new Dnssec(context, isOwn, access.retrying())),
        access.failFast(),
        access.returns(),
        access.keepsPrivate());
  }

  /** A query with DO and CD was a validator's, ours or a client's, so both get its late answer. */
  void storeLate(Query query, Answer said, Cache cache) {
    stage.take(query, said, answer -> cache.storeLate(query, answer));
    boolean isForKeys = query.type() == Types.DS || query.type() == Types.DNSKEY;
    if (query.checkingDisabled() && !isForKeys && context.isValidated().test(query)) {
      Query checked = query.withDnssec(false, true);
      stage.take(checked, said, answer -> cache.storeLate(checked, answer));
    }
  }
}
