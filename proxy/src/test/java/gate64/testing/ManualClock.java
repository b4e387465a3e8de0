package gate64.testing;

import gate64.system.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.TreeSet;
import java.util.concurrent.Executor;

/** Time that passes only when a test says so. */
public final class ManualClock implements Clock {
  private record Task(long due, long order, Runnable work) {}

  private final TreeSet<Task> tasks =
      new TreeSet<>(Comparator.comparingLong(Task::due).thenComparingLong(Task::order));
  private long now = 1_000_000;
  private long scheduled;
  private long epochAtZero = Instant.now().getEpochSecond() - now / 1000;

  @Override
  public synchronized long millis() {
    return now;
  }

  @Override
  public synchronized long epochSeconds() {
    return epochAtZero + now / 1000;
  }

  public synchronized void moveWallClock(long seconds) {
    epochAtZero += seconds;
  }

  @Override
  public synchronized Timer after(long delayMillis, Runnable work) {
    Task task = new Task(now + Math.max(0, delayMillis), scheduled++, work);
    tasks.add(task);
    return () -> {
      synchronized (this) {
        tasks.remove(task);
      }
    };
  }

  /** The same time, with timers that are handed to that executor when they fall due. */
  public Clock withTimersOn(Executor thread) {
    return new Clock() {
      @Override
      public long millis() {
        return ManualClock.this.millis();
      }

      @Override
      public long epochSeconds() {
        return ManualClock.this.epochSeconds();
      }

      @Override
      public Timer after(long delayMillis, Runnable work) {
        return ManualClock.this.after(delayMillis, () -> thread.execute(work));
      }
    };
  }

  /** Runs what falls due, in order, on the caller's thread. */
  public void advance(long millis) {
    long end = millis() + millis;
    for (Runnable work; (work = nextBefore(end)) != null; ) {
      work.run();
    }
  }

  private synchronized Runnable nextBefore(long end) {
    Task task = tasks.isEmpty() || tasks.first().due() > end ? null : tasks.pollFirst();
    now = task == null ? end : task.due();
    return task == null ? null : task.work();
  }
}
