package gate64.daemon;

import gate64.config.Settings;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.report.activity.Activity;
import gate64.report.service.ServiceLink;
import gate64.resolve.server.ListenException;
import gate64.resolve.server.Listeners;
import gate64.resolve.server.Reception;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.log.Log;
import gate64.system.nat64.Nat64State;
import gate64.system.time.Clock;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;

/** Serves with the pipeline of the latest snapshot. Once started, it lives on the event loop. */
public final class Daemon {
  private static final long LISTEN_RETRY_MILLIS = 1000;
  private static final long DRAIN_MILLIS = 200;

  private final Platform platform;
  private final Log log;
  private final ChangeMonitor monitor;
  private final ServiceLink link;
  private final Activity activity;
  private final StatusPublisher status;
  private final Warnings warnings;
  private final Listeners listeners;
  private final PipelineBuilder builder;
  private Pipeline pipeline;
  private String reloadedFile = "";
  private Clock.Timer listenRetry = Clock.Timer.NONE;

  /** Returns once it listens. */
  public static Daemon start(Settings settings, Platform platform)
      throws ListenException, InterruptedException {
    return start(settings, platform, true);
  }

  /** Without finished replies, every query passes all the stages. */
  static Daemon start(Settings settings, Platform platform, boolean keepsReplies)
      throws ListenException, InterruptedException {
    try {
      ChangeMonitor monitor =
          platform
              .workers()
              .of(Worker.FILES)
              .submit(() -> new ChangeMonitor(settings, platform))
              .get();
      return platform
          .transport()
          .loop()
          .submit(() -> new Daemon(monitor, keepsReplies, platform))
          .get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof ListenException refused) {
        throw refused;
      }
      throw new IllegalStateException(e.getCause());
    }
  }

  private Daemon(ChangeMonitor monitor, boolean keepsReplies, Platform platform)
      throws ListenException {
    link = ServiceLink.fromEnvironment(platform);
    this.monitor = monitor;
    this.platform = platform;
    log = platform.log();
    activity = new Activity(platform.clock(), log);
    status = new StatusPublisher(this::statusContent, activity, platform);
    warnings = new Warnings(log);
    listeners =
        new Listeners(
            new Reception(this::service, activity, status, platform),
            link::boundPort,
            status,
            platform);

    Snapshot first = monitor.first();
    listeners.update(first.configuration().listen(), first.interfaces(), true);
    builder =
        new PipelineBuilder(
            first, keepsReplies, link.isSteered(), status, this::onLearned, platform);
    pipeline = builder.build(first);
    link.pref64Is(snapshot().pref64Status().prefix());
    logNat64();
    retryListeningIfNeeded();
    status.writeNow();
    monitor.start(new Changes());
    log.info(
        "gate64 "
            + Version.NUMBER
            + " is ready, on the "
            + platform.transport().name()
            + " transport, "
            + describeListeners());
    link.start(status::stateChanged);
    new Readiness(() -> pipeline, link, platform.clock()).await();
  }

  private Snapshot snapshot() {
    return pipeline.snapshot;
  }

  private Reception.Service service() {
    return pipeline.service;
  }

  private void onLearned() {
    apply(builder.rebuild());
  }

  /** Every change ends here. */
  private void apply(Pipeline next) {
    Nat64State earlier = snapshot().nat64();
    pipeline = next;
    link.pref64Is(snapshot().pref64Status().prefix());
    Nat64State nat64 = snapshot().nat64();
    if (!nat64.prefixes().equals(earlier.prefixes()) || !nat64.reason().equals(earlier.reason())) {
      logNat64();
    }
    status.writeNow();
  }

  private void logNat64() {
    Nat64State nat64 = snapshot().nat64();
    log.info(
        (nat64.isDns64() ? "DNS64 with " + Text.join(nat64.prefixes()) : "plain forwarder")
            + ": "
            + nat64.reason());
  }

  private void updateListeners(Snapshot wanted) {
    List<String> problems = listeners.problems();
    Set<Endpoint> before = Set.copyOf(listeners.endpoints());
    try {
      listeners.update(wanted.configuration().listen(), wanted.interfaces(), false);
    } catch (ListenException e) {
      log.warn(Text.reason(e));
    }
    boolean moved = !before.equals(listeners.endpoints());
    if (moved) {
      log.info("now " + describeListeners());
    }
    if (moved || !problems.equals(listeners.problems())) {
      status.stateChanged();
    }
    retryListeningIfNeeded();
  }

  /** No event tells when a port is free again, or when a new IPv6 address can be bound. */
  private void retryListeningIfNeeded() {
    listenRetry.cancel();
    link.listenersAre(listeners.endpoints(), snapshot().interfaces());
    if (!listeners.isComplete()) {
      listenRetry = platform.clock().after(LISTEN_RETRY_MILLIS, () -> updateListeners(snapshot()));
    }
  }

  private String describeListeners() {
    return listeners.endpoints().isEmpty()
        ? "waiting for an address to listen on"
        : "listening on " + Text.join(listeners.endpoints());
  }

  private StatusPublisher.Content statusContent() {
    return new StatusPublisher.Content(snapshot().settings(), report());
  }

  Map<String, Object> report() {
    StatusReport report =
        new StatusReport(platform, snapshot(), Outage.of(pipeline, platform.clock()));
    report.addTranslation(builder.prefixes());
    report.addListeners(listeners);
    report.addStages(builder, pipeline);
    report.addLoad(activity, builder.queriesInFlight(), listeners.tcpConnections());
    report.addService(link);
    report.addBlocking(builder, pipeline);
    report.addFeatures();
    report.addReloads(warnings, reloadedFile);
    report.addWarnings(warnings, listeners.problems());
    return report.fields();
  }

  /** Reads the file again. Whatever goes wrong, the old settings stay. */
  public void reload(File configFile) {
    reloadedFile = configFile.getAbsolutePath();
    monitor.reload(configFile);
  }

  /**
   * Runs the task once the queries in flight are answered. That is worth the wait only where new
   * ones go to dnsmasq by now.
   */
  public void drain(Runnable then) {
    if (!link.isSteered()) {
      then.run();
      return;
    }
    platform
        .clock()
        .after(
            DRAIN_MILLIS,
            () -> {
              if (builder.queriesInFlight() == 0) {
                then.run();
              } else {
                drain(then);
              }
            });
  }

  /** Takes the status file away, and then runs the task. */
  public void stop(Runnable then) {
    monitor.stop();
    listenRetry.cancel();
    builder.close();
    status.withdraw(snapshot().settings().statusFile(), then);
  }

  private final class Changes implements ChangeMonitor.Listener {
    @Override
    public void onChange(Snapshot next) {
      boolean reconfigured = next.configuration() != snapshot().configuration();
      if (reconfigured || next.interfaces() != snapshot().interfaces()) {
        updateListeners(next);
      }
      apply(builder.build(next));
      if (reconfigured) {
        log.info("followed a change in dnsmasq's files, and emptied the cache");
      }
    }

    @Override
    public boolean onReload(Snapshot next) {
      try {
        listeners.update(next.configuration().listen(), next.interfaces(), true);
      } catch (ListenException e) {
        onFailedReload(List.of(Text.reason(e)));
        return false;
      }
      retryListeningIfNeeded();
      warnings.noteReload(List.of());
      apply(builder.build(next));
      log.info("reloaded the configuration and emptied the cache; " + describeListeners());
      link.reloaded(List.of());
      return true;
    }

    @Override
    public void onPause(long seconds) {
      builder.pause().set(seconds);
    }

    @Override
    public void onFailedReload(List<String> problems) {
      problems.forEach(log::warn);
      log.warn("reload failed; keeping the old settings");
      warnings.noteReload(problems);
      link.reloaded(problems);
      status.writeNow();
    }
  }
}
