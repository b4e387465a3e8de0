package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Settings;
import gate64.resolve.admission.Admission;
import gate64.resolve.blocking.BlockLists;
import gate64.resolve.blocking.Blocking;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Cache;
import gate64.resolve.dns64.Dns64;
import gate64.resolve.dns64.Site;
import gate64.resolve.dnsmasq.DnsmasqRetry;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.rebind.RebindFilter;
import gate64.resolve.rebind.UpstreamPrefixes;
import gate64.resolve.replies.FinishedReplies;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.resolve.upstream.Forwarder;
import gate64.resolve.zones.Aliases;
import gate64.resolve.zones.LanHosts;
import gate64.resolve.zones.LocalNames;
import gate64.resolve.zones.MulticastDomain;
import gate64.system.Platform;
import gate64.system.nat64.Nat64State;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The way of a query. A change of the settings or of the servers builds a new one. */
final class Pipeline {
  /** What outlasts a pipeline. */
  record Lasting(
      AnswerStore store,
      Admission.Ledger ledger,
      Forwarder forwarder,
      Forwarder toDnsmasq,
      BlockLists lists) {}

  final FinishedReplies replies;
  final Blocking blocking;
  private final Configuration plan;
  private final Lasting lasting;
  private final Platform platform;
  private final UpstreamPrefixes upstreamPrefixes;
  private final Cache cache;
  private final DnsmasqRoute route;
  private final LocalNames localNames;
  private final Dns64 dns64;

  /** Builds the stages from the last to the first; Reception stands before them all. */
  Pipeline(Configuration plan, Lasting lasting, boolean keepsReplies, Platform platform) {
    this.plan = plan;
    this.lasting = lasting;
    this.platform = platform;
    Clock clock = platform.clock();
    Settings settings = plan.settings;
    upstreamPrefixes = new UpstreamPrefixes(clock, this::forgetReplies);

    cache = new Cache(lasting.store(), settings.serveStale(), clock, admitted(lasting.forwarder()));
    Resolver filtered = plan.filtersRebinding() ? filtered(cache, false) : cache;
    route = new DnsmasqRoute(plan.dnsmasq.scope(), plan.rules, waysToDnsmasq(), filtered);
    blocking = new Blocking(settings.blocking(), lasting.lists(), plan.neverBlocked(), route);
    localNames =
        new LocalNames(
            settings.zones(), plan.rules, plan.recordOwners(), dnsmasqNames(), clock, blocking);
    Resolver aliases = new Aliases(plan.aliases, localNames);
    dns64 = new Dns64(settings.nat64().rules(), clock, new MulticastDomain(aliases));
    replies =
        new FinishedReplies(
            keepsReplies ? lasting.store().capacity() : 0, this::rulesFor, clock, dns64);

    lasting.forwarder().onLateAnswer(cache::storeLate);
  }

  private Resolver admitted(Resolver next) {
    return new Admission(lasting.ledger(), platform.log(), next);
  }

  private Resolver filtered(Resolver next, boolean trustsAuthority) {
    return new RebindFilter(
        plan.rebindRules(trustsAuthority), upstreamPrefixes, platform.log(), next);
  }

  private DnsmasqRoute.@Nullable Ways waysToDnsmasq() {
    if (plan.settings.dnsmasq().server() == null) {
      return null;
    }
    Resolver patient = admitted(new DnsmasqRetry(platform.clock(), lasting.toDnsmasq()));
    Resolver prompt = admitted(lasting.toDnsmasq());
    // Where dnsmasq filters by itself, what it lets through is what the owner wants.
    return plan.filtersRebinding() && !plan.dnsmasq.has("stop-dns-rebind")
        ? new DnsmasqRoute.Ways(filtered(patient, true), filtered(prompt, true))
        : new DnsmasqRoute.Ways(patient, prompt);
  }

  private LocalNames.Dnsmasq dnsmasqNames() {
    return route.forLocalNames(
        plan.inheritsFlag("domainneeded", "domain-needed"),
        plan.inheritsFlag("localise_queries", "localise-queries"),
        plan.dnsmasq.localTtl());
  }

  private int rulesFor(Query query) {
    return (dns64.serves(query) ? 1 : 0) | (blocking.exempts(query) ? 2 : 0);
  }

  void forgetReplies() {
    replies.clear();
  }

  void setHosts(LanHosts hosts, Interfaces interfaces) {
    localNames.setHosts(hosts, interfaces);
    route.setHosts(hosts);
    blocking.setHostsLists(hosts.blockLists());
    forgetReplies();
  }

  void setRoutes(Routes routes) {
    lasting.forwarder().setRoutes(routes::serversFor, routes.all(), routes.interfaces());
    lasting.toDnsmasq().setRoutes(query -> routes.dnsmasq(), routes.dnsmasq(), routes.interfaces());
    if (plan.filtersRebinding()) {
      upstreamPrefixes.follow(routes.defaultResolvers());
    }
  }

  void setNat64(Nat64State nat64, Interfaces interfaces) {
    // Behind another resolver, every client's query comes from the gateway itself.
    boolean sparesGateway = nat64.outsideOnly() && !plan.listen().servesLoopbackAlone();
    dns64.setSite(
        new Site(interfaces.addresses(), interfaces.subnets(), plan.lanDomain()), sparesGateway);
    dns64.setPrefixes(nat64.prefixes());
    upstreamPrefixes.setOwn(dns64.allPrefixes());
    forgetReplies();
  }

  /** Queries in flight still finish, and connections close once they are idle. */
  void retire() {
    cache.retire();
    upstreamPrefixes.follow(Map.of());
  }
}
