package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.SuffixMap;
import gate64.dns.query.Resolver;
import gate64.dns.rules.DomainRules;
import gate64.dns.wire.Header;
import gate64.lan.devices.Devices;
import gate64.lan.hosts.LanHosts;
import gate64.nat64.Nat64Mode;
import gate64.nat64.Prefixes;
import gate64.resolve.aliases.Aliases;
import gate64.resolve.blocking.Blocking;
import gate64.resolve.blocking.FileBlocks;
import gate64.resolve.blocking.Grounds;
import gate64.resolve.blocking.LanNames;
import gate64.resolve.dns64.Dns64;
import gate64.resolve.dns64.Site;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.dnsmasq.RelayedClients;
import gate64.resolve.edits.AnswerEdits;
import gate64.resolve.local.LocalNames;
import gate64.resolve.multicast.MulticastDomain;
import gate64.resolve.rebind.RebindFilter;
import gate64.resolve.rebind.UpstreamPrefixes;
import gate64.resolve.replies.FinishedReplies;
import gate64.server.AccessControl;
import gate64.server.Arrivals;
import gate64.server.QueryRecorder;
import gate64.server.Reception;
import gate64.system.Platform;
import gate64.system.log.Log;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import gate64.system.time.Moment;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The way of a query, for one snapshot. Queries in flight finish on the one that they began on. */
final class Pipeline {
  final Snapshot snapshot;
  final Reception.Service service;
  final FinishedReplies replies;

  final DnsmasqRoute route;
  final Forwarding forwarding;
  final Grounds grounds;
  final Blocking blocking;
  private final Clock clock;

  /** What decides how a client is treated, beside the snapshot. */
  record Clients(Arrivals arrivals, Devices devices, Moment moment, Map<String, Long> pauses) {}

  /** Builds the stages from the last to the first; Reception stands before them all. */
  Pipeline(
      Snapshot snapshot,
      Forwarding forwarding,
      Prefixes inForce,
      UpstreamPrefixes upstreamPrefixes,
      Clients clients,
      int repliesKept,
      Platform platform) {
    this.snapshot = snapshot;
    this.forwarding = forwarding;
    DomainRules rules = forwarding.servers.rules();
    Configuration config = snapshot.configuration();
    Settings settings = config.settings;
    LanHosts hosts = snapshot.hosts();
    List<Nat64Prefix> prefixes = snapshot.nat64().prefixes();
    clock = platform.clock();
    Rebinding rebinding =
        new Rebinding(
            config, upstreamPrefixes.after(settings.dns64().allPrefixes(prefixes)), platform.log());

    Resolver filtered =
        rebinding.filterUpstream(
            AnswerEdits.before(
                forwarding.upstream, config.dnsmasq.bogus(), config.dnsmasq.number("max-ttl", 0)));
    FileBlocks ofDnsmasq = new FileBlocks(rules, hosts.blockListsOfDnsmasq());
    route =
        new DnsmasqRoute(
            config.dnsmasq.scope(),
            rules,
            hosts,
            query -> !ofDnsmasq.fileOf(query.name()).isEmpty(),
            rebinding.filterDnsmasq(toDnsmasq()),
            filtered);
    grounds =
        new Grounds(
            settings.blocking(),
            snapshot.lists(),
            new FileBlocks(rules, hosts.blockLists()),
            new LanNames(
                SuffixMap.of(config.neverBlocked()),
                config::isLanDomain,
                rules,
                hosts,
                snapshot.interfaces(),
                clock),
            config.aliases,
            clients.moment(),
            clients.pauses());
    blocking = new Blocking(grounds, clock, ownNames(route));
    Dns64 dns64 =
        new Dns64(
            settings.dns64(),
            prefixes,
            site(snapshot, inForce),
            forwarding::asksEarly,
            clock,
            blocking);
    replies = new FinishedReplies(repliesKept, clock, dns64);
    Resolver first =
        snapshot.service().hasClosedDnsmasq() ? new RelayedClients(dns64, replies) : replies;
    AccessControl access =
        new AccessControl(
            config.listen(),
            config.reach(),
            settings.get(Options.ALLOW_CLIENT),
            clients.arrivals());
    QueryRecorder recorder =
        new QueryRecorder(
            settings.get(Options.KEEP_QUERIES), config.isOn(Options.LOGQUERIES), clients.devices());
    service =
        new Reception.Service(
            access,
            inForce.watch(first),
            forwarding.returns,
            prefixes,
            clients.devices(),
            recorder);
  }

  private DnsmasqRoute.@Nullable Access toDnsmasq() {
    if (forwarding.toDnsmasq == null || forwarding.validation == null) {
      return forwarding.toDnsmasq;
    }
    DnsmasqRoute.Scope scope = snapshot.configuration().dnsmasq.scope();
    // dnsmasq passes upstream's AA on, so that bit counts only while it has names that we lack.
    boolean knowsMore = snapshot.hosts().lacksSomeOfDnsmasq() || scope.hasUnknownRules();
    return forwarding.validation.above(
        forwarding.toDnsmasq,
        (query, answer) -> scope.hasRecord(query) || (knowsMore && answer.has(Header.AA)));
  }

  /** The stages from blocking down to the gateway's own names. */
  Resolver blockingAbove(Resolver next) {
    return new Blocking(grounds, clock, ownNames(next));
  }

  /** The same stages as they are outside a pause. */
  Resolver withoutPausesAbove(Resolver next) {
    return new Blocking(grounds.withoutPauses(), clock, ownNames(next));
  }

  /** The stages that answer from the gateway's own names and rules. */
  private Resolver ownNames(Resolver next) {
    Configuration config = snapshot.configuration();
    Resolver localNames =
        new LocalNames(
            config.settings.zones(),
            forwarding.servers.rules(),
            config.recordOwners(),
            snapshot.hosts(),
            snapshot.interfaces(),
            dnsmasqNames(config, route),
            clock,
            next);
    return new MulticastDomain(new Aliases(config.aliases, localNames));
  }

  private static LocalNames.DnsmasqNames dnsmasqNames(Configuration config, DnsmasqRoute route) {
    return route.forLocalNames(
        config.hasDirectiveFor(Options.DOMAINNEEDED),
        config.hasDirectiveFor(Options.LOCALISE_QUERIES),
        config.dnsmasq.localTtl());
  }

  private static Site site(Snapshot snapshot, Prefixes inForce) {
    Configuration config = snapshot.configuration();
    Interfaces interfaces = snapshot.interfaces();
    // Behind another resolver, every client's query comes from the gateway itself.
    boolean sparesGateway =
        config.settings.get(Options.MODE) == Nat64Mode.AUTO
            && snapshot.nat64().outsideOnly()
            && !config.listen().servesLoopbackAlone();
    return new Site(
        interfaces.addresses(),
        interfaces.subnets(),
        config.lanDomain(),
        sparesGateway,
        snapshot.remotePrefixes(),
        snapshot.publicPrefixes(),
        snapshot.nat64().expected(),
        config.settings.get(Options.DNSSEC),
        inForce.withheld(),
        config.dnsmasq.scope()::isInSet);
  }

  /** Puts rebind protection where the configuration wants it. */
  private record Rebinding(Configuration config, RebindFilter.KnownPrefixes prefixes, Log log) {
    Resolver filterUpstream(Resolver next) {
      return config.isOn(Options.REBIND_PROTECTION) ? filter(next, false) : next;
    }

    /** Where dnsmasq filters by itself, what it lets through is what the owner wants. */
    DnsmasqRoute.@Nullable Access filterDnsmasq(DnsmasqRoute.@Nullable Access access) {
      return access != null
              && config.isOn(Options.REBIND_PROTECTION)
              && !config.dnsmasq.has("stop-dns-rebind")
          ? new DnsmasqRoute.Access(
              filter(access.retrying(), true),
              filter(access.failFast(), true),
              access.returns(),
              access.keepsPrivate())
          : access;
    }

    private Resolver filter(Resolver next, boolean trustsAuthority) {
      return new RebindFilter(config.rebindRules(trustsAuthority), prefixes, log, next);
    }
  }
}
