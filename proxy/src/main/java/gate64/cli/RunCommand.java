package gate64.cli;

import gate64.config.ConfigException;
import gate64.config.LastGood;
import gate64.daemon.Daemon;
import gate64.server.ListenException;
import gate64.system.Platform;
import io.netty.channel.EventLoop;
import java.io.File;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import sun.misc.Signal;
import sun.misc.SignalHandler;

/** gate64 run: starts the daemon, passes signals to it, and watches that it stays alive. */
final class RunCommand {
  private static final long HEARTBEAT_SECONDS = 15;
  private static final int MAX_MISSED_HEARTBEATS = 4;

  private RunCommand() {}

  static int run(Arguments arguments)
      throws UsageException, ConfigException, IOException, ListenException {
    File configFile = arguments.configFile();
    LastGood lastGood =
        new LastGood(
            arguments
                .one("--last-good", "a folder", text -> Optional.of(new File(text)))
                .orElse(null));
    // Until there is a daemon, a signal waits here. Unhandled, SIGHUP would end the process.
    BlockingQueue<String> signals = new ArrayBlockingQueue<>(16);
    SignalHandler enqueue = signal -> signals.offer(signal.getName());
    boolean deafToHangup = Signal.handle(new Signal("HUP"), enqueue) == SignalHandler.SIG_IGN;
    Signal.handle(new Signal("USR1"), enqueue);
    Signal.handle(new Signal("TERM"), enqueue);
    Signal.handle(new Signal("INT"), enqueue);
    Faults.prepareToDie();
    Thread.setDefaultUncaughtExceptionHandler((thread, error) -> Faults.die(error));

    LogQueue lines = new LogQueue();
    lines.start();
    try {
      Platform platform = Faults.newPlatform(lines::info, lines::warn);
      Daemon daemon = Daemon.start(lastGood.read(configFile), lastGood, platform);
      if (deafToHangup) {
        platform
            .log()
            .warn("SIGHUP is ignored, as under nohup, so it cannot reload the configuration");
      }
      serve(daemon, configFile, signals, platform);
      return Main.SUCCESS;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Main.FAILURE;
    } finally {
      lines.flush();
    }
  }

  private static void serve(
      Daemon daemon, File configFile, BlockingQueue<String> signals, Platform platform)
      throws InterruptedException {
    EventLoop loop = platform.transport().loop();
    AtomicInteger missedHeartbeats = new AtomicInteger();
    for (String signal;
        (signal = signals.poll(HEARTBEAT_SECONDS, TimeUnit.SECONDS)) == null
            || signal.equals("HUP")
            || signal.equals("USR1"); ) {
      if (loop.isShuttingDown()
          || (signal == null && missedHeartbeats.incrementAndGet() > MAX_MISSED_HEARTBEATS)) {
        Faults.die("the event loop has stopped");
      }
      if (signal == null) {
        loop.execute(() -> missedHeartbeats.set(0));
      } else if (signal.equals("HUP")) {
        loop.execute(() -> daemon.reload(configFile, () -> {}));
      } else {
        loop.execute(() -> daemon.applyChanges(configFile, () -> {}));
      }
    }
    CountDownLatch drained = new CountDownLatch(1);
    loop.execute(() -> daemon.drain(drained::countDown));
    if (!drained.await(4, TimeUnit.SECONDS)) {
      platform.log().warn("stopping with queries in flight");
    }
    CountDownLatch stopped = new CountDownLatch(1);
    loop.execute(() -> daemon.stop(stopped::countDown));
    platform
        .log()
        .info(
            stopped.await(2, TimeUnit.SECONDS)
                ? "stopped"
                : "stopped without removing the status file");
  }
}
