package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.config.LastGood;
import gate64.config.Settings;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.nat64.translator.Nat64State;
import gate64.resolve.dnsmasq.RelayedClients;
import gate64.server.ListenException;
import gate64.server.ListenRules;
import gate64.server.Listeners;
import gate64.server.Reception;
import gate64.status.Problem;
import gate64.status.ProblemLog;
import gate64.status.activity.Activity;
import gate64.status.control.ControlSocket;
import gate64.status.service.ServiceLink;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;

/** Serves with the pipeline of the latest snapshot. Once started, it lives on the event loop. */
public final class Daemon {
  private static final long LISTEN_RETRY_MILLIS = 1000;
  private static final long DRAIN_MILLIS = 50;
  // So long may the last queries hold up a restart.
  private static final long SUCCESSOR_MILLIS = 200;

  private final Platform platform;
  private final Log log;
  private final ChangeMonitor monitor;
  private final ServiceLink link;
  private final Activity activity;
  private final StatusPublisher status;
  private final ProblemLog problemLog;
  private final Listeners listeners;
  private final PipelineBuilder builder;
  private final LastGood lastGood;
  private Pipeline pipeline;
  // Of two daemons that hand over to each other, only one can have this listener.
  private boolean mayListenForDnsmasq;
  private long reloads;
  private String reloadedFile = "";
  private List<Problem> reloadRefusal = List.of();
  private Clock.Timer listenRetry = Clock.Timer.NONE;

  /** Returns once it listens. */
  public static Daemon start(Settings settings, Platform platform)
      throws ListenException, InterruptedException {
    return start(settings, LastGood.NONE, platform, true);
  }

  /** Also keeps a copy of each configuration that it takes. */
  public static Daemon start(Settings settings, LastGood lastGood, Platform platform)
      throws ListenException, InterruptedException {
    return start(settings, lastGood, platform, true);
  }

  /** Without finished replies, every query passes all the stages. */
  static Daemon start(Settings settings, LastGood lastGood, Platform platform, boolean keepsReplies)
      throws ListenException, InterruptedException {
    ServiceLink link = ServiceLink.fromEnvironment(platform);
    try {
      ChangeMonitor monitor =
          platform
              .workers()
              .of(Worker.FILES)
              .submit(() -> new ChangeMonitor(settings, link, platform))
              .get();
      return platform
          .transport()
          .loop()
          .submit(() -> new Daemon(monitor, link, lastGood, keepsReplies, platform))
          .get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof ListenException refused) {
        throw refused;
      }
      throw new IllegalStateException(e.getCause());
    }
  }

  private Daemon(
      ChangeMonitor monitor,
      ServiceLink link,
      LastGood lastGood,
      boolean keepsReplies,
      Platform platform)
      throws ListenException {
    this.link = link;
    this.lastGood = lastGood;
    mayListenForDnsmasq = !link.hasPredecessor();
    this.monitor = monitor;
    this.platform = platform;
    log = platform.log();
    activity = new Activity(platform.clock());
    status =
        new StatusPublisher(
            new Published(),
            activity,
            new ControlSocket(
                (words, reply) -> new Requests(this, platform).handle(words, reply), platform),
            platform);
    problemLog = new ProblemLog(log);
    listeners =
        new Listeners(
            new Reception(this::service, activity, status, platform),
            link::boundPort,
            status,
            platform);

    Snapshot first = monitor.first();
    listeners.update(listenRules(first), first.interfaces(), true);
    builder =
        new PipelineBuilder(
            first, keepsReplies, link.isSteered(), status, this::onLearned, platform);
    pipeline = builder.build(first);
    tellService();
    logNat64();
    retryListeningIfNeeded();
    if (link.hasPredecessor()) {
      status.awaitPredecessor(this::takeOver);
    }
    keepAsLastGood();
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

  private void takeOver() {
    mayListenForDnsmasq = true;
    updateListeners(snapshot());
    status.writeAndThen(link::tookOver);
  }

  private ListenRules listenRules(Snapshot snapshot) {
    ListenRules rules = snapshot.configuration().listen();
    return mayListenForDnsmasq && snapshot.service().hasClosedDnsmasq()
        ? rules.with(RelayedClients.LISTENER)
        : rules;
  }

  private void tellService() {
    link.pref64Is(snapshot().pref64Status().prefix());
    if (snapshot().configuration().dnsmasq.isWhole()) {
      link.dnsmasqNeeds(snapshot().configuration().dnsmasq.need());
    }
  }

  private void keepAsLastGood() {
    Settings settings = snapshot().settings();
    platform.worker(Worker.STATUS).execute(() -> lastGood.keep(settings));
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
    tellService();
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
    List<Problem> problems = listeners.problems();
    Set<Endpoint> before = Set.copyOf(listeners.endpoints());
    try {
      listeners.update(listenRules(wanted), wanted.interfaces(), false);
    } catch (ListenException e) {
      throw new IllegalStateException("only a start or a reload is refused", e);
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

  Pipeline pipeline() {
    return pipeline;
  }

  PipelineBuilder builder() {
    return builder;
  }

  /** Every problem that stands, the gravest first. */
  private Set<Problem> problems() {
    List<Problem> found = new ArrayList<>();
    Problem outage = Outage.of(pipeline);
    if (outage != null) {
      found.add(outage);
    }
    for (Problem cause : reloadRefusal) {
      found.add(
          cause.withText("the last reload failed, so the old settings stay: " + cause.text()));
    }
    for (Problem cause : snapshot().settings().refusal()) {
      found.add(
          cause.withText(
              "the file is broken, so its last good version is in force: " + cause.text()));
    }
    found.addAll(lastGood.problems());
    found.addAll(pipeline.forwarding.loops.problems());
    found.addAll(pipeline.forwarding.pools.servers().problems());
    found.addAll(pipeline.forwarding.servers.problems());
    if (pipeline.forwarding.validation != null) {
      found.addAll(pipeline.forwarding.validation.fitness.problems(snapshot().nat64().isDns64()));
    }
    found.addAll(Outage.ofDnsmasq(pipeline));
    found.addAll(listeners.problems());
    found.addAll(link.problems());
    found.addAll(builder.prefixes().problems());
    found.addAll(snapshot().problems(platform.clock().epochSeconds()));
    found.addAll(pipeline.service.devices().problems());
    found.addAll(status.problems());
    found.replaceAll(snapshot().settings()::locate);
    return new LinkedHashSet<>(found);
  }

  /** The status. Every problem in it has been logged. */
  JsonObject report() {
    Set<Problem> problems = problems();
    problemLog.update(problems);
    StatusReport report = new StatusReport(pipeline, builder, platform);
    report.addListeners(listeners);
    report.addActivity(activity);
    report.addService(link);
    report.addReloads(
        reloads,
        reloadedFile,
        reloadRefusal.isEmpty() ? snapshot().settings().refusal() : reloadRefusal);
    report.addProblems(problems);
    return report.fields();
  }

  /** Runs the task once the status file shows the present state. */
  void publish(Runnable then) {
    status.writeAndThen(then);
  }

  /** Runs the task once the snapshot shows the present state of the machine. */
  void lookNow(Runnable then) {
    monitor.lookNow(then);
  }

  void flush() {
    builder.forgetAnswers();
    apply(builder.rebuild());
  }

  /** Reads the file again, and empties the cache. Whatever goes wrong, the old settings stay. */
  public void reload(File configFile, Runnable then) {
    reload(configFile, true, then);
  }

  /** The same, but it keeps the cached answers that the changes do not concern. */
  public void applyChanges(File configFile, Runnable then) {
    reload(configFile, false, then);
  }

  private void reload(File configFile, boolean flushes, Runnable then) {
    monitor.reload(
        configFile,
        refusal -> {
          reloads++;
          reloadedFile = configFile.getAbsolutePath();
          reloadRefusal = refusal;
          if (!refusal.isEmpty()) {
            problemLog.startAfresh();
          } else if (flushes) {
            // The new pipeline has yet to see a query.
            builder.store().clear();
          }
          status.writeNow();
          link.reloaded(refusal);
          if (refusal.isEmpty()) {
            log.info(
                "reloaded the configuration"
                    + (flushes ? " and emptied the cache; " : "; ")
                    + describeListeners());
          } else {
            log.warn("reload failed; keeping the old settings");
          }
          then.run();
        });
  }

  /**
   * Runs the task once the queries in flight are answered. That is worth the wait only where new
   * ones go to dnsmasq or to a successor by now.
   */
  public void drain(Runnable then) {
    if (!link.isSteered()) {
      then.run();
      return;
    }
    platform.clock().after(SUCCESSOR_MILLIS, this::letGo);
    awaitIdle(then);
  }

  /** Leaves to a successor what only one daemon can have. */
  private void letGo() {
    stopListeningForDnsmasq();
    status.withdraw(() -> {});
  }

  private void stopListeningForDnsmasq() {
    mayListenForDnsmasq = false;
    if (snapshot().service().hasClosedDnsmasq()) {
      updateListeners(snapshot());
    }
  }

  private void awaitIdle(Runnable then) {
    platform
        .clock()
        .after(
            DRAIN_MILLIS,
            () -> {
              if (builder.queriesInFlight() == 0) {
                then.run();
              } else {
                awaitIdle(then);
              }
            });
  }

  /** Takes the status file away, and then runs the task. */
  public void stop(Runnable then) {
    monitor.stop();
    stopListeningForDnsmasq();
    listenRetry.cancel();
    builder.close();
    status.withdraw(then);
  }

  private final class Published implements StatusPublisher.StatusSource {
    @Override
    public Settings settings() {
      return snapshot().settings();
    }

    @Override
    public JsonObject status() {
      return report();
    }

    @Override
    public void logProblems() {
      problemLog.update(problems());
    }
  }

  private final class Changes implements ChangeMonitor.SnapshotListener {
    @Override
    public void onChange(Snapshot next) {
      boolean reconfigured = next.configuration() != snapshot().configuration();
      if (reconfigured
          || next.interfaces() != snapshot().interfaces()
          || next.service().hasClosedDnsmasq() != snapshot().service().hasClosedDnsmasq()) {
        updateListeners(next);
      }
      apply(builder.build(next));
      if (reconfigured) {
        log.info("followed a change in dnsmasq's files");
      }
    }

    @Override
    public void onReload(Snapshot next) throws ListenException {
      listeners.update(listenRules(next), next.interfaces(), true);
      retryListeningIfNeeded();
      reloadRefusal = List.of();
      problemLog.startAfresh();
      apply(builder.build(next));
      keepAsLastGood();
    }

    @Override
    public void onControlSocketGone() {
      status.writeNow();
    }
  }
}
