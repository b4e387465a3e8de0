package gate64.nat64;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Answer;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.nat64.discovery.PrefixTrust;
import gate64.nat64.translator.KernelPath;
import gate64.nat64.translator.Nat64State;
import gate64.nat64.translator.Translator;
import gate64.nat64.translator.Uplink;
import gate64.nat64.verify.ArrivalCheck;
import gate64.nat64.verify.ClientTraffic;
import gate64.nat64.verify.PathVerdict;
import gate64.nat64.verify.PrefixCheck;
import gate64.nat64.verify.ProbePlan;
import gate64.nat64.verify.SocketProber;
import gate64.nat64.verify.Traffic;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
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
   * @param hidesDns64 whether one of them is not the network's, or validation keeps it from
   *     synthesizing
   * @param served the devices through which clients ask
   * @param closed those of them that the translator is closed to
   */
  public record Situation(
      Nat64Mode mode,
      boolean verifies,
      Nat64State local,
      Interfaces interfaces,
      RouteTable routes,
      List<ServerAddress> servers,
      boolean hidesDns64,
      Set<String> served,
      List<String> closed) {}

  private final Runnable onChange;
  private final Platform platform;
  private final Uplink uplink = new Uplink();
  private final ProviderPrefixes provider;
  private final TranslatorAbsence absence;
  private final OtherRoutersLans otherLans;
  private Map<Nat64Prefix, PrefixCheck> checks = Map.of();
  // The latest check of each translator, also of one that has stopped.
  private final Map<String, PrefixCheck> byTranslator = new HashMap<>();
  private Nat64Mode mode = Nat64Mode.OFF;
  private boolean expected;
  private DeviceClients withheld = DeviceClients.NONE;

  /**
   * @param onChange runs when {@link #choose} may give another result
   */
  public Prefixes(Runnable onChange, Platform platform) {
    this.onChange = onChange;
    this.platform = platform;
    provider = new ProviderPrefixes(platform.clock(), onChange);
    absence = new TranslatorAbsence(platform.clock(), onChange);
    otherLans = new OtherRoutersLans(platform, onChange);
  }

  /** Takes the name and the servers that discovery is to ask, if it is needed. */
  public void discoverWith(
      Name name, @Nullable PrefixTrust trust, Supplier<Map<ServerAddress, Resolver>> resolvers) {
    provider.askAnew(name, trust, resolvers);
  }

  /** Decides the state of NAT64. New settings or routes may be a cure, so a probe follows them. */
  public Nat64State choose(Situation now, boolean reconfigured, boolean rerouted) {
    Nat64State state = provider.apply(now);
    absence.follow(now.local(), reconfigured);
    // A translator that restarts may take its files and its device away meanwhile.
    expected = now.local().expected() || (expected && mode == now.mode());
    boolean isExpected = expected || state.expected();
    mode = now.mode();
    if (!now.verifies()) {
      byTranslator.clear();
    }
    follow(now.verifies() ? state.prefixes() : List.of(), state, now);
    otherLans.follow(checks, now);
    Set<String> devices = new HashSet<>(now.closed());
    devices.addAll(otherLans.withheldDevices());
    withheld = new DeviceClients(devices, now.interfaces(), now.routes());
    List<Nat64Prefix> unfit = new ArrayList<>();
    List<String> reasons = new ArrayList<>();
    checks.forEach(
        (prefix, check) -> {
          if (reconfigured || rerouted) {
            check.probeSoon();
          }
          Problem fault = fault(prefix, check);
          if (fault != null || otherLans.reachesNoClient(prefix)) {
            unfit.add(prefix);
            reasons.add(fault != null ? fault.toString() : otherLans.reason(prefix));
          }
        });
    if (mode == Nat64Mode.AUTO && !unfit.isEmpty()) {
      state = state.without(unfit, String.join("; ", reasons));
    }
    return isExpected ? state.expecting() : state;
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
        check = newCheck(translator);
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

  private PrefixCheck newCheck(@Nullable Translator translator) {
    String device = translator == null ? "" : translator.device();
    ClientTraffic traffic =
        new ClientTraffic(
            () -> device.isEmpty() ? Traffic.NONE : Traffic.read(platform.root(), device),
            platform.clock());
    PrefixCheck check =
        new PrefixCheck(
            translator, traffic, new SocketProber(platform), platform.clock(), onChange);
    PrefixCheck earlier = translator == null ? null : byTranslator.put(translator.name(), check);
    if (earlier != null) {
      check.succeed(earlier);
    }
    return check;
  }

  /** The clients that get no synthesis, though a prefix is in force. */
  public DeviceClients withheld() {
    return withheld;
  }

  /** Lets the queries that reach the stage start probes, and counts the addresses handed out. */
  public Resolver watch(Resolver stage) {
    if (checks.isEmpty()) {
      return stage;
    }
    List<PrefixCheck> all = List.copyOf(checks.values());
    List<ClientTraffic> counted = new ArrayList<>();
    for (PrefixCheck check : all) {
      if (check.translator() != null && !check.translator().device().isEmpty()) {
        counted.add(check.traffic());
      }
    }
    return (query, callback) -> {
      boolean counts =
          !counted.isEmpty()
              && query.type() == Types.AAAA
              && !query.client().isLoopback()
              && !query.client().equals(query.gateway())
              && !query.name().equals(Ipv4OnlyArpa.NAME);
      stage.resolve(query, counts ? counting(counted, callback) : callback);
      for (int i = 0; i < all.size(); i++) {
        all.get(i).onQuery(query.receivedAt());
      }
      if (otherLans.isConcerned(query)) {
        otherLans.checks().forEach(check -> check.onQuery(query.receivedAt()));
      }
    };
  }

  private Consumer<Answer> counting(List<ClientTraffic> counted, Consumer<Answer> callback) {
    return answer -> {
      for (int i = 0; answer.source() == Source.SYNTHESIZED && i < counted.size(); i++) {
        counted.get(i).onHandOut(platform.clock().millis());
      }
      callback.accept(answer);
    };
  }

  public Map<Nat64Prefix, PrefixCheck> checks() {
    return checks;
  }

  /** A prefix that reaches no client does not work, whatever the gateway's own probes find. */
  public PathVerdict verdict(Nat64Prefix prefix, PrefixCheck check) {
    PathVerdict verdict = check.verdict();
    return !verdict.fails() && otherLans.reachesNoClient(prefix)
        ? PathVerdict.notChecked(otherLans.reason(prefix))
        : verdict;
  }

  /** Tests everything at once, as the doctor wants. */
  public void probeNow() {
    checks.values().forEach(PrefixCheck::probeNow);
    otherLans.probeNow();
  }

  public boolean isPending() {
    return absence.isPending()
        || (absence.isStarting() && checks.values().stream().anyMatch(PrefixCheck::hasKernelFault))
        || checks.values().stream().anyMatch(PrefixCheck::isPending)
        || otherLans.checks().stream().anyMatch(ArrivalCheck::isPending);
  }

  private static @Nullable Problem fault(Nat64Prefix prefix, PrefixCheck check) {
    Translator translator = check.translator();
    Problem fault = check.verdict().fault();
    return fault == null
        ? null
        : fault.withText(
            (translator == null ? "the NAT64 of " + prefix : translator.name())
                + " does not translate: "
                + fault.text());
  }

  public List<Problem> problems() {
    List<Problem> problems = new ArrayList<>(absence.problems());
    problems.addAll(provider.problems());
    String effect =
        mode == Nat64Mode.AUTO
            ? "DNS64 is suspended, since "
            : "DNS64 goes on in mode '" + mode + "', but ";
    checks.forEach(
        (prefix, check) -> {
          Problem fault = fault(prefix, check);
          if (fault != null && !(absence.isStarting() && check.hasKernelFault())) {
            problems.add(fault.withText(effect + fault.text()));
          }
          Problem unrouted = otherLans.problem(prefix);
          if (unrouted != null) {
            problems.add(unrouted.withText("clients get no DNS64, since " + unrouted.text()));
          }
        });
    return problems;
  }
}
