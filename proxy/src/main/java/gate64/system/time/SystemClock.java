package gate64.system.time;

import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Real time, with timers on the event loop or on a worker. */
public final class SystemClock implements Clock {
  private final ScheduledExecutorService thread;
  private final Consumer<Throwable> faults;

  public SystemClock(ScheduledExecutorService thread, Consumer<Throwable> faults) {
    this.thread = thread;
    this.faults = faults;
  }

  @Override
  public long millis() {
    return System.nanoTime() / 1_000_000;
  }

  @Override
  public long epochSeconds() {
    return System.currentTimeMillis() / 1000;
  }

  @Override
  public Timer after(long delayMillis, Runnable task) {
    ScheduledFuture<?> scheduled =
        thread.schedule(() -> run(task), delayMillis, TimeUnit.MILLISECONDS);
    return () -> scheduled.cancel(false);
  }

  // The executor would hide what a task throws in a future that nobody reads.
  private void run(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      faults.accept(e);
    }
  }
}
