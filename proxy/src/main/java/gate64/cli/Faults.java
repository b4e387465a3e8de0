package gate64.cli;

import gate64.dns.text.Text;
import gate64.system.KernelRandom;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.Workers;
import gate64.system.files.Inotify;
import gate64.system.log.Log;
import gate64.system.net.Descriptors;
import gate64.system.net.Transport;
import gate64.system.time.Clock;
import gate64.system.time.SystemClock;
import java.io.File;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What happens when something unexpected is thrown. */
final class Faults implements Consumer<Throwable> {
  private static final int RESERVE_BYTES = 16 * 1024;

  @SuppressWarnings("UnusedVariable") // Dropping it leaves room for the last words.
  private static byte @Nullable [] reserve;

  private Consumer<Throwable> survivable = error -> {};

  /** The event loop, real time and the workers, with every thread's faults leading here. */
  static Platform newPlatform(Consumer<String> info, Consumer<String> warnings) throws IOException {
    Faults faults = new Faults();
    NettyLogger.install(faults);
    Transport transport = Transport.best();
    Clock clock = new SystemClock(transport.loop(), faults);
    Log log = new Log(clock, info, warnings);
    faults.survivable = log::bug;
    Workers workers = new Workers();
    return new Platform(
        transport,
        clock,
        new SystemClock(workers.of(Worker.FILES), faults),
        workers,
        new Inotify(),
        new File("/"),
        Descriptors.ofThisProcess(),
        new KernelRandom(),
        log,
        faults);
  }

  /** After an Error nothing can be trusted, so we exit and let the supervisor start afresh. */
  @Override
  public void accept(Throwable error) {
    // Netty wraps what its decoders throw.
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      if (cause instanceof Error) {
        die(cause);
      }
    }
    survivable.accept(error);
  }

  /** Does ahead what halting would need memory for: the JVM sets its shutdown up on first use. */
  static void prepareToDie() {
    Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
    reserve = new byte[RESERVE_BYTES];
  }

  /** Ends the process, even without memory and even if nobody reads its output. */
  static void die(Object cause) {
    try {
      reserve = null;
      String reason = cause.toString();
      // From a thread of its own, because a full pipe must not keep us from exiting.
      Thread lastWords =
          new Thread(() -> System.err.println("gate64: fatal: " + Text.printable(reason)));
      lastWords.start();
      lastWords.join(1000);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      Runtime.getRuntime().halt(Main.FAILURE);
    }
  }
}
