package gate64.nat64;

import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.nat64.discovery.PrefixTracker;
import gate64.nat64.discovery.PrefixTrust;
import gate64.nat64.translator.Nat64State;
import gate64.nat64.translator.Uplink;
import gate64.status.Problem;
import gate64.system.net.RouteTable;
import gate64.system.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs discovery (RFC 7050) for as long as the provider's translator is the one to use. */
final class ProviderPrefixes {
  private final Clock clock;
  private final Runnable onChange;
  private Name name = Ipv4OnlyArpa.NAME;
  private Supplier<Map<ServerAddress, Resolver>> resolvers = Map::of;
  private @Nullable PrefixTrust trust;
  private boolean hasNewResolvers;
  private @Nullable PrefixTracker tracker;
  private Nat64State discovered = Nat64State.forwarder("");

  ProviderPrefixes(Clock clock, Runnable onChange) {
    this.clock = clock;
    this.onChange = onChange;
  }

  /** The tracker outlasts a reload, or each one would leave a moment without DNS64. */
  void askAnew(
      Name wanted, @Nullable PrefixTrust required, Supplier<Map<ServerAddress, Resolver>> servers) {
    if (!wanted.equals(name) || !Objects.equals(required, trust)) {
      stop();
    }
    trust = required;
    name = wanted;
    resolvers = servers;
    hasNewResolvers = true;
  }

  /** The local state, or in its place what discovery has found. */
  Nat64State apply(Prefixes.Situation now) {
    Nat64State local = now.local();
    if (!isWanted(now)) {
      stop();
      return local;
    }
    if (tracker == null) {
      tracker = new PrefixTracker(name, trust, clock, this::onRound);
      hasNewResolvers = true;
    }
    PrefixTracker running = tracker;
    if (hasNewResolvers) {
      hasNewResolvers = false;
      running.ask(resolvers.get());
    }
    discovered = running.state();
    // A CLAT keeps the prefix that it started with, so the resolvers know better. Without a prefix
    // from them, the reason that counts is why the owner's own translator is not in use.
    boolean localCounts = local.isDns64() || (now.mode() == Nat64Mode.AUTO && local.expected());
    Nat64State state = localCounts && !discovered.isDns64() ? local : discovered;
    // DS-Lite looks like a CLAT, and may never bring a prefix.
    return now.mode() == Nat64Mode.DISCOVER || !now.routes().hasIpv4Default()
        ? state.expecting()
        : state;
  }

  /** Without IPv4, an upstream of the owner's, or validation, would hide the provider's DNS64. */
  private boolean isWanted(Prefixes.Situation now) {
    RouteTable routes = now.routes();
    boolean isWanDown = routes.defaultRoute(false) == null;
    return now.mode() == Nat64Mode.DISCOVER
        || (now.mode() == Nat64Mode.AUTO
            && !now.local().isDns64()
            && now.hidesDns64()
            && routes.isComplete()
            && Uplink.lacksOwnIpv4(routes, now.interfaces())
            && (tracker != null || !isWanDown));
  }

  List<Problem> problems() {
    return tracker == null || tracker.refusal().isEmpty()
        ? List.of()
        : List.of(
            Problem.failure(
                "discovery",
                tracker.refusal(),
                "see what gate64 discover --trust DOMAIN says; if the provider does not sign its"
                    + " translator's name, remove trust_domain"));
  }

  private void onRound() {
    if (tracker != null && !tracker.state().sameAs(discovered)) {
      onChange.run();
    }
  }

  private void stop() {
    if (tracker != null) {
      tracker.stop();
      tracker = null;
    }
  }
}
