package gate64.daemon;

import gate64.address.Endpoint;
import gate64.admission.Admission;
import gate64.cache.AnswerStore;
import gate64.config.ConfigException;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.log.Log;
import gate64.nat64.Nat64State;
import gate64.nat64.PrefixTracker;
import gate64.net.Platform;
import gate64.net.ServerAddress;
import gate64.server.AccessControl;
import gate64.server.ListenException;
import gate64.server.Listeners;
import gate64.server.Reception;
import gate64.text.Text;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Holds the settings in force, and adapts the stages as they or the surroundings change. */
public final class Daemon {
  private static final long LOOK_INTERVAL_MILLIS = 1000;

  private final Platform platform;
  private final Log log;
  private final Admission.Ledger ledger = new Admission.Ledger();
  private final Reception reception;
  private final Listeners listeners;
  private final StatusPublisher status;
  private Setup setup;
  private Surroundings.View view;
  private AnswerStore store;
  private Pipeline pipeline;
  private @Nullable PrefixTracker discovery;
  private Nat64State nat64 = Nat64State.forwarder("");
  private List<ServerAddress> defaultServers = List.of();
  private boolean looking;
  private boolean stopped;

  /** All methods, this one included, run on the event loop. */
  public Daemon(Setup setup, Platform platform) throws ListenException {
    this.platform = platform;
    this.setup = setup;
    log = platform.log();
    view = setup.view;
    store = newStore(setup.settings, platform);
    pipeline = new Pipeline(setup.settings, store, ledger, platform);
    reception = new Reception(platform, service(setup.settings, view, pipeline));
    listeners = new Listeners(reception, platform);
    listeners.update(setup.settings.listen(), view.interfaces(), true);
    status = new StatusPublisher(platform);
  }

  public void start() {
    adapt(true);
    log.info(
        "gate64 "
            + Version.NUMBER
            + " is ready, on the "
            + platform.transport().name()
            + " transport, "
            + describeListeners());
    platform.clock().after(LOOK_INTERVAL_MILLIS, this::lookAround);
  }

  private static AnswerStore newStore(Settings settings, Platform platform) {
    return new AnswerStore(
        settings.cacheSize(), platform.random().next64(), platform.random().next64());
  }

  private static Reception.Service service(
      Settings settings, Surroundings.View view, Pipeline pipeline) {
    AccessControl access =
        new AccessControl(settings.localService(), settings.allow(), view.interfaces());
    return new Reception.Service(access, pipeline.replies, settings.logQueries());
  }

  /** Reads the file again. Whatever goes wrong, the old settings stay. */
  public void reload(File configFile) {
    platform.<Runnable>offLoop(
        () -> {
          try {
            Setup loaded = new Setup(SettingsReader.readAgain(configFile, log::warn), log);
            return () -> switchTo(loaded);
          } catch (ConfigException e) {
            return () -> keepOldSettings(e.problems());
          }
        },
        Runnable::run);
  }

  private void keepOldSettings(List<String> problems) {
    problems.forEach(log::warn);
    log.warn("reload failed; keeping the old settings");
  }

  private void switchTo(Setup loaded) {
    boolean resized = loaded.settings.cacheSize() != store.capacity();
    AnswerStore nextStore;
    try {
      nextStore = resized ? newStore(loaded.settings, platform) : store;
      listeners.update(loaded.settings.listen(), loaded.view.interfaces(), true);
    } catch (ListenException e) {
      keepOldSettings(List.of(Text.reason(e)));
      return;
    }
    pipeline.retire();
    store = nextStore;
    store.clear();
    setup = loaded;
    view = loaded.view;
    pipeline = new Pipeline(setup.settings, store, ledger, platform);
    adapt(true);
    log.info("reloaded the configuration and emptied the cache; " + describeListeners());
    if (resized) {
      // Only a collection frees the old cache's block, once its last queries are done.
      platform.clock().after(10_000, System::gc);
    }
  }

  private void lookAround() {
    if (stopped) {
      return;
    }
    platform.clock().after(LOOK_INTERVAL_MILLIS, this::lookAround);
    if (!looking) {
      looking = true;
      Setup current = setup;
      platform.offLoop(() -> look(current), found -> onView(current, found));
    }
  }

  private Optional<Surroundings.View> look(Setup current) {
    try {
      return Optional.of(current.surroundings.look());
    } catch (RuntimeException e) {
      platform.faults().accept(e);
      return Optional.empty();
    }
  }

  private void onView(Setup lookedFor, Optional<Surroundings.View> found) {
    looking = false;
    if (lookedFor != setup || found.isEmpty() || stopped) {
      return;
    }
    boolean networkChanged = found.get().networkDiffersFrom(view);
    view = found.get();
    if (networkChanged || !listeners.isComplete()) {
      followAddresses();
    }
    adapt(networkChanged);
  }

  private void followAddresses() {
    Set<Endpoint> before = Set.copyOf(listeners.endpoints());
    try {
      listeners.update(setup.settings.listen(), view.interfaces(), false);
    } catch (ListenException e) {
      log.warn(Text.reason(e));
    }
    if (!before.equals(listeners.endpoints())) {
      log.info("now " + describeListeners());
      status.invalidate();
    }
  }

  private String describeListeners() {
    return listeners.endpoints().isEmpty()
        ? "waiting for an address to listen on"
        : "listening on " + Text.join(listeners.endpoints());
  }

  private void adapt(boolean networkChanged) {
    pipeline.setHosts(view.hosts());
    if (networkChanged) {
      reception.setService(service(setup.settings, view, pipeline));
      followRoutes(new Routes(setup.settings, view.resolvers(), view.interfaces(), platform));
      pipeline.setPrefixes(nat64.prefixes());
      status.invalidate();
    }
    followNat64();
  }

  private void followRoutes(Routes routes) {
    pipeline.setRoutes(routes);
    if (!routes.defaults().equals(defaultServers)) {
      defaultServers = routes.defaults();
      log.info(
          "upstream servers: " + (defaultServers.isEmpty() ? "none" : Text.join(defaultServers)));
    }
    // The tracker outlasts a reload, or each one would leave a moment without DNS64.
    Settings.Nat64 wanted = setup.settings.nat64();
    PrefixTracker earlier = discovery;
    if (wanted.mode() != Settings.Mode.DISCOVER) {
      discovery = null;
    } else if (earlier == null || !earlier.name().equals(wanted.discoveryName())) {
      discovery = new PrefixTracker(wanted.discoveryName(), platform.clock(), this::followNat64);
    }
    if (discovery != null) {
      discovery.setServers(routes.learnedResolvers());
    }
    if (earlier != null && earlier != discovery) {
      earlier.setServers(Map.of());
    }
  }

  private void followNat64() {
    Nat64State now = discovery == null ? view.translator() : discovery.state();
    if (!now.sameAs(nat64)) {
      nat64 = now;
      pipeline.setPrefixes(now.prefixes());
      log.info(
          (now.isDns64() ? "DNS64 with " + Text.join(now.prefixes()) : "plain forwarder")
              + ": "
              + now.reason());
      status.invalidate();
    }
    if (!stopped) {
      status.publish(setup.settings.statusFile(), reception.counters().queries(), this::report);
    }
  }

  private Map<String, Object> report() {
    StatusReport report = new StatusReport(platform, setup.settings.nat64().mode(), nat64);
    report.addListeners(listeners);
    report.addUpstreams(pipeline.forwarder.upstreams());
    report.addCache(store);
    report.addLoad(
        reception.counters(), ledger.total(), listeners.tcpConnections(), view.hosts().nameCount());
    return report.fields();
  }

  /** Takes the status file away, and then runs the task. */
  public void stop(Runnable then) {
    stopped = true;
    status.withdraw(then);
  }
}
