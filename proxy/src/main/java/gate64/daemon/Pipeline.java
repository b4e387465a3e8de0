package gate64.daemon;

import gate64.admission.Admission;
import gate64.cache.AnswerStore;
import gate64.cache.Cache;
import gate64.config.Settings;
import gate64.dns64.Dns64;
import gate64.dns64.Nat64Prefix;
import gate64.net.Platform;
import gate64.rebind.RebindFilter;
import gate64.replies.FinishedReplies;
import gate64.stage.Resolver;
import gate64.time.Clock;
import gate64.upstream.Forwarder;
import gate64.wire.Name;
import gate64.zones.LanHosts;
import gate64.zones.LocalNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The way of a query, for one configuration. A reload builds a new one. */
final class Pipeline {
  final Forwarder forwarder;
  final Cache cache;
  final LocalNames localNames;
  final Dns64 dns64;
  final FinishedReplies replies;
  private final UpstreamPrefixes upstreamPrefixes;
  private final Settings settings;

  /** Builds the stages from the last to the first; Reception stands before them all. */
  Pipeline(Settings settings, AnswerStore store, Admission.Ledger ledger, Platform platform) {
    this.settings = settings;
    Clock clock = platform.clock();
    Settings.Rebind rebind = settings.rebind();
    upstreamPrefixes = new UpstreamPrefixes(clock, this::forgetReplies);

    forwarder = new Forwarder(settings.upstreams().caFile(), platform);
    Resolver admission = new Admission(ledger, platform.log(), forwarder);
    cache = new Cache(store, settings.serveStale(), clock, admission);
    forwarder.onLateAnswer(cache::storeLate);
    Resolver filtered =
        rebind.enabled()
            ? new RebindFilter(
                rebindExemptions(settings),
                rebind.allowLocalhost(),
                upstreamPrefixes,
                platform.log(),
                cache)
            : cache;
    localNames = new LocalNames(settings.zones(), clock, filtered);
    dns64 = new Dns64(settings.nat64().rules(), clock, localNames);
    replies =
        new FinishedReplies(
            settings.cacheSize(), query -> dns64.serves(query) ? 1 : 0, clock, dns64);
  }

  /** A domain with a server of its own is one that the user expects private addresses from. */
  private static List<Name> rebindExemptions(Settings settings) {
    List<Name> exempt = new ArrayList<>(settings.rebind().domains());
    settings
        .upstreams()
        .servers()
        .byDomain()
        .forEach(
            (domain, servers) -> {
              if (!domain.isRoot() && !servers.isEmpty()) {
                exempt.add(domain);
              }
            });
    return exempt;
  }

  private void forgetReplies() {
    replies.clear();
  }

  void setHosts(LanHosts hosts) {
    if (localNames.setHosts(hosts)) {
      replies.clear();
    }
  }

  void setRoutes(Routes routes) {
    forwarder.setRoutes(routes.byDomain(), routes.interfaces());
    if (settings.rebind().enabled()) {
      upstreamPrefixes.follow(routes.defaultResolvers());
    }
  }

  void setPrefixes(List<Nat64Prefix> prefixes) {
    dns64.setPrefixes(prefixes);
    replies.clear();
    upstreamPrefixes.setOwn(dns64.allPrefixes());
  }

  /** Queries in flight still finish, and connections close once they are idle. */
  void retire() {
    cache.retire();
    upstreamPrefixes.follow(Map.of());
  }
}
