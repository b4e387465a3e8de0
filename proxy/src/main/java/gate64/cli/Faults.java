package gate64.cli;

import gate64.log.Log;
import gate64.net.Descriptors;
import gate64.net.KernelRandom;
import gate64.net.LoopClock;
import gate64.net.Platform;
import gate64.net.Transport;
import gate64.net.Workers;
import gate64.text.Text;
import gate64.time.Clock;
import java.io.IOException;
import java.util.function.Consumer;

/** What happens when something unexpected is thrown. */
final class Faults implements Consumer<Throwable> {
  private Consumer<Throwable> survivable = error -> {};

  /** The event loop, real time and the workers, with every thread's faults leading here. */
  static Platform newPlatform(Consumer<String> info, Consumer<String> warnings) throws IOException {
    Faults faults = new Faults();
    NettyLogger.install(faults);
    Transport transport = Transport.best();
    Clock clock = new LoopClock(transport.loop(), faults);
    Log log = new Log(clock, info, warnings);
    faults.survivable = log::bug;
    return new Platform(
        transport,
        clock,
        new Workers(),
        Descriptors.ofThisProcess(),
        new KernelRandom(),
        log,
        faults);
  }

  /** After an Error nothing can be trusted, so we exit and let the supervisor start afresh. */
  @Override
  public void accept(Throwable error) {
    if (error instanceof Error) {
      die(error.toString());
    }
    survivable.accept(error);
  }

  static void die(String reason) {
    try {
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
