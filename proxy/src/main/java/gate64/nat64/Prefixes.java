package gate64.nat64;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.nat64.discovery.PrefixTracker;
import gate64.nat64.translator.KernelPath;
import gate64.nat64.translator.Nat64State;
import gate64.nat64.translator.Translator;
import gate64.nat64.translator.Uplink;
import gate64.nat64.verify.PrefixCheck;
import gate64.nat64.verify.ProbePlan;
import gate64.nat64.verify.SocketProber;
import gate64.status.Problem;
import gate64.system.Distribution;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which NAT64 prefixes are in force. It adds what only servers can tell to a snapshot:
 * discovery and verification.
 */
public final class Prefixes {
  /**
   * What one snapshot says.
   *
   * @param local the translators of this gateway, or the prefixes of the configuration
   * @param servers the default servers, once for each address
   * @param hasOwnDefault whether one of them is not the network's
   */
  public record Situation(
      Nat64Mode mode,
      boolean verifies,
      Nat64State local,
      Interfaces interfaces,
      RouteTable routes,
      List<ServerAddress> servers,
      boolean hasOwnDefault) {}

  private final Runnable onChange;
  private final Platform platform;
  private final Uplink uplink = new Uplink();
  private @Nullable PrefixTracker discovery;
  private Nat64State discovered = Nat64State.forwarder("");
  private Map<Nat64Prefix, PrefixCheck> checks = Map.of();
  private Nat64Mode mode = Nat64Mode.OFF;
  private boolean expected;
  private boolean hidesProvider;

  /**
   * @param onChange runs when {@link #choose} may give another result
   */
  public Prefixes(Runnable onChange, Platform platform) {
    this.onChange = onChange;
    this.platform = platform;
  }

  /** The tracker outlasts a reload, or each one would leave a moment without DNS64. */
  public void restartDiscovery(
      Nat64Mode wanted, Name name, Supplier<Map<ServerAddress, Resolver>> resolvers) {
    boolean discovers = wanted == Nat64Mode.DISCOVER;
    if (discovery != null && !(discovers && discovery.name().equals(name))) {
      discovery.stop();
      discovery = null;
    }
    if (discovers) {
      if (discovery == null) {
        discovery = new PrefixTracker(name, platform.clock(), this::onRound);
      }
      discovery.ask(resolvers.get());
    }
  }

  private void onRound() {
    if (discovery != null && !discovery.state().sameAs(discovered)) {
      onChange.run();
    }
  }

  /**
   * Decides the state of NAT64.
   *
   * @param networkChanged whether the settings or the routes have, so that a cure may have been
   *     applied
   */
  public Nat64State choose(Situation now, boolean networkChanged) {
    Nat64State state = now.local();
    if (discovery != null) {
      discovered = discovery.state();
      // A CLAT keeps the prefix that it started with, so the resolvers know better.
      state = discovered.isDns64() || !state.isDns64() ? discovered : state;
    }
    // A translator that restarts may take its files and its device away meanwhile.
    expected = discovery != null || state.expected() || (expected && mode == now.mode());
    mode = now.mode();
    follow(now.verifies() ? state.prefixes() : List.of(), state, now);
    List<Nat64Prefix> faulty = new ArrayList<>();
    checks.forEach(
        (prefix, check) -> {
          if (networkChanged) {
            check.probeSoon();
          }
          if (check.verdict().fails()) {
            faulty.add(prefix);
          }
        });
    if (mode == Nat64Mode.AUTO && !faulty.isEmpty()) {
      state = state.without(faulty, String.join("; ", Text.ofEach(faults())));
    }
    hidesProvider =
        mode == Nat64Mode.AUTO
            && !state.isDns64()
            && now.routes().isIpv6Only()
            && now.hasOwnDefault();
    return expected ? state.expecting() : state;
  }

  private void follow(List<Nat64Prefix> prefixes, Nat64State state, Situation now) {
    RouteTable routes = now.routes();
    List<ServerAddress> servers = now.servers();
    Uplink.UplinkState wan = uplink.follow(routes, servers);
    Map<Nat64Prefix, PrefixCheck> next = new LinkedHashMap<>();
    for (Nat64Prefix prefix : prefixes) {
      Translator translator = state.translatorOf(prefix);
      PrefixCheck check = checks.get(prefix);
      if (check == null || !Objects.equals(check.translator(), translator)) {
        check = new PrefixCheck(translator, new SocketProber(platform), platform.clock(), onChange);
      }
      check.follow(
          ProbePlan.of(prefix, translator, servers, now.interfaces(), routes),
          translator == null
              ? null
              : KernelPath.firstFault(translator, routes, wan, state.notForwarding()),
          wan == Uplink.UplinkState.DOWN);
      next.put(prefix, check);
    }
    for (PrefixCheck check : checks.values()) {
      if (!next.containsValue(check)) {
        check.stop();
      }
    }
    checks = next;
  }

  /** Lets the queries that reach the stage start probes. */
  public Resolver watch(Resolver stage) {
    if (checks.isEmpty()) {
      return stage;
    }
    List<PrefixCheck> all = List.copyOf(checks.values());
    return (query, callback) -> {
      stage.resolve(query, callback);
      for (int i = 0; i < all.size(); i++) {
        all.get(i).onQuery(query.receivedAt());
      }
    };
  }

  public Map<Nat64Prefix, PrefixCheck> checks() {
    return checks;
  }

  private List<Problem> faults() {
    List<Problem> faults = new ArrayList<>();
    checks.forEach(
        (prefix, check) -> {
          Translator translator = check.translator();
          Problem fault = check.verdict().fault();
          if (fault != null) {
            faults.add(
                fault.withText(
                    (translator == null ? "the NAT64 of " + prefix : translator.name())
                        + " does not translate: "
                        + fault.text()));
          }
        });
    return faults;
  }

  public List<Problem> problems() {
    List<Problem> problems = faults();
    String effect =
        mode == Nat64Mode.AUTO
            ? "DNS64 is suspended, since "
            : "DNS64 goes on in mode '" + mode + "', but ";
    problems.replaceAll(fault -> fault.withText(effect + fault.text()));
    if (hidesProvider) {
      problems.add(
          Problem.warning(
              "dns64",
              "the WAN has no IPv4, and an upstream of your own hides the provider's NAT64 from clients and from 464xlat",
              Distribution.howToSet("dns64", "mode", "discover")));
    }
    return problems;
  }
}
