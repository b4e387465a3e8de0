package gate64.daemon;

import gate64.config.ConfigException;
import gate64.config.Configuration;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.resolve.blocking.BlockLists;
import gate64.resolve.server.AccessControl;
import gate64.resolve.server.Arrivals;
import gate64.resolve.server.ListenException;
import gate64.resolve.server.Listeners;
import gate64.resolve.server.Reception;
import gate64.system.Platform;
import gate64.system.log.Log;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Holds the settings in force, and adapts the stages as they or the surroundings change. */
public final class Daemon {
  private static final long TICK_MILLIS = 1000;
  // By then the queries that began under a view are answered.
  private static final long LINGER_MILLIS = 4000;

  private final Platform platform;
  private final Log log;
  private final Reception reception;
  private final Listeners listeners;
  private final StatusPublisher status;
  private final Lookout lookout;
  private final Nat64Follower nat64;
  private final Arrivals arrivals = new Arrivals();
  private final Warnings warnings;

  private final BlockLists lists;
  private final Pipelines pipelines;
  private Setup setup;
  private View view;

  private boolean stopped;

  /** All methods, this one included, run on the event loop. */
  public Daemon(Setup setup, Platform platform) throws ListenException {
    this(setup, platform, true);
  }

  /** Without finished replies, every query passes all the stages. */
  Daemon(Setup setup, Platform platform, boolean keepsReplies) throws ListenException {

    this.platform = platform;
    this.setup = setup;
    log = platform.log();
    view = setup.view;
    lists = new BlockLists(platform, this::onListsChanged);
    pipelines = new Pipelines(view.plan(), lists, keepsReplies, platform);
    reception = new Reception(platform, service());
    listeners = new Listeners(reception, platform);
    listeners.update(view.plan().listen(), view.interfaces(), true);
    status = new StatusPublisher(platform);
    lookout = new Lookout(platform, lists, this::onView);
    nat64 = new Nat64Follower(platform, this::onNat64);
    warnings = new Warnings(log);
  }

  public void start() {
    lists.follow(view.plan().settings.blocking());
    followNetwork();
    followRest();
    log.info(
        "gate64 "
            + Version.NUMBER
            + " is ready, on the "
            + platform.transport().name()
            + " transport, "
            + describeListeners());
    platform.clock().after(TICK_MILLIS, this::tick);
  }

  private Reception.Service service() {
    Configuration plan = view.plan();
    arrivals.follow(view.interfaces(), view.routes());
    AccessControl access =
        new AccessControl(plan.listen(), plan.reach(), plan.settings.allow(), arrivals);
    return new Reception.Service(access, pipelines.current().replies, plan.logQueries());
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
    warnings.setFailedReload(problems);
    followRest();
  }

  private void switchTo(Setup loaded) {
    try {
      listeners.update(loaded.view.plan().listen(), loaded.view.interfaces(), true);
    } catch (ListenException e) {
      loaded.view.freeAllBut(view);
      keepOldSettings(List.of(Text.reason(e)));
      return;
    }
    setup = loaded;
    warnings.setFailedReload(List.of());
    lists.follow(loaded.view.plan().settings.blocking());
    adopt(loaded.view);
    log.info("reloaded the configuration and emptied the cache; " + describeListeners());
  }

  private void tick() {
    if (!stopped) {
      platform.clock().after(TICK_MILLIS, this::tick);
      lookout.look(setup, view);
      if (!listeners.isComplete()) {
        followAddresses();
      }
      publish();
    }
  }

  private void onView(Setup lookedFor, View found) {
    if (lookedFor != setup || stopped) {
      freeLater(found);
      return;
    }
    boolean newPlan = found.plan() != view.plan();
    adopt(found);
    if (newPlan) {
      log.info("followed a change in dnsmasq's files, and emptied the cache");
    }
  }

  private void adopt(View found) {
    View earlier = view;
    view = found;
    if (found.plan() != earlier.plan()) {
      pipelines.setPlan(found.plan());
    }
    if (found.plan() != earlier.plan() || found.networkDiffersFrom(earlier)) {
      followAddresses();
      followNetwork();
    }
    if (found.plan() != earlier.plan() || found.hosts() != earlier.hosts()) {
      freeLater(earlier);
    }
    followRest();
  }

  private void freeLater(View replaced) {
    View successor = view;
    platform.clock().after(LINGER_MILLIS, () -> replaced.freeAllBut(successor));
  }

  private void followAddresses() {
    List<String> problems = listeners.problems();
    Set<Endpoint> before = Set.copyOf(listeners.endpoints());
    try {
      listeners.update(view.plan().listen(), view.interfaces(), false);
    } catch (ListenException e) {
      log.warn(Text.reason(e));
    }
    if (!before.equals(listeners.endpoints())) {
      log.info("now " + describeListeners());
      status.invalidate();
    }
    if (!problems.equals(listeners.problems())) {
      status.invalidate();
    }
  }

  private String describeListeners() {
    return listeners.endpoints().isEmpty()
        ? "waiting for an address to listen on"
        : "listening on " + Text.join(listeners.endpoints());
  }

  private void followNetwork() {
    Routes routes = new Routes(view.plan(), view.resolvers(), view.interfaces(), platform);
    pipelines.setRoutes(routes);
    pipelines.current().setNat64(nat64.state(), view.interfaces());
    nat64.setRoutes(view.plan().settings.nat64(), routes, view.translator());
  }

  private void followRest() {
    reception.setService(service());
    pipelines.current().setHosts(view.hosts(), view.interfaces());
    nat64.setTranslator(view.translator());
    status.invalidate();
    publish();
  }

  private void onNat64() {
    pipelines.current().setNat64(nat64.state(), view.interfaces());
    status.invalidate();
    publish();
  }

  private void onListsChanged() {
    pipelines.current().forgetReplies();
    status.invalidate();
  }

  private void publish() {
    if (!stopped) {
      Settings settings = view.plan().settings;
      status.publish(
          settings.statusFile(),
          reception.counters().queries(),
          pipelines.condition() + listeners.tcpConnections(),
          this::report);
      reception.activity().update(settings.statusFile(), settings.keepQueries());
    }
  }

  Map<String, Object> report() {
    StatusReport report = new StatusReport(platform, view, nat64.state());
    report.addListeners(listeners);
    report.addStages(pipelines);
    report.addLoad(reception, pipelines.lasting().ledger().total(), listeners.tcpConnections());
    report.addFeatures(pipelines.current().blocking);
    report.addWarnings(warnings, listeners.problems(), lists.problems());
    return report.fields();
  }

  /** Takes the status file away, and then runs the task. */
  public void stop(Runnable then) {
    stopped = true;
    lists.close();
    reception.activity().stop();
    status.withdraw(then);
  }
}
