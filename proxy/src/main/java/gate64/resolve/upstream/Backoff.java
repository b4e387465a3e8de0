package gate64.resolve.upstream;

import gate64.system.time.Clock;

/** When to try again something that has not worked: after 5 s, then at doubling intervals. */
final class Backoff {
  private static final long FIRST_MILLIS = 5000;
  private static final long LONGEST_MILLIS = 30_000;

  private final Clock clock;
  private long interval = FIRST_MILLIS;
  private long dueAt = Long.MIN_VALUE;

  Backoff(Clock clock) {
    this.clock = clock;
  }

  void restart() {
    interval = FIRST_MILLIS;
    dueAt = clock.millis() + interval;
  }

  void makeDue() {
    dueAt = Long.MIN_VALUE;
  }

  /** True once for each try. */
  boolean take() {
    if (clock.millis() < dueAt) {
      return false;
    }
    interval = Math.min(LONGEST_MILLIS, 2 * interval);
    dueAt = clock.millis() + interval;
    return true;
  }
}
