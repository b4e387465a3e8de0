package gate64.daemon;

import gate64.system.time.Clock;
import gate64.system.time.Moment;
import gate64.system.time.Span;
import java.util.List;

/**
 * Says when a bedtime or a list's schedule starts or ends, and when the wall clock has been set.
 */
final class ScheduleTimer {
  // No event tells that the clock was set, as when a router first reaches its time server.
  private static final long RECHECK_MILLIS = 10_000;
  private static final long LAST_SECOND_MILLIS = 100;
  private static final long MAX_DRIFT_SECONDS = 1;

  private final Runnable onChange;
  private final Clock clock;
  private Clock.Timer timer = Clock.Timer.NONE;

  ScheduleTimer(Runnable onChange, Clock clock) {
    this.onChange = onChange;
    this.clock = clock;
  }

  /** For the stages that were built at that moment. Without a change to come, it sets no timer. */
  void follow(List<List<Span>> schedules, Moment built) {
    timer.cancel();
    long change = built.firstChange(schedules);
    if (change != Moment.NEVER) {
      await(change, built);
    }
  }

  private void await(long change, Moment built) {
    long now = clock.epochSeconds();
    long drift = now - built.epochSeconds() - (clock.millis() - built.millis()) / 1000;
    if (now >= change || Math.abs(drift) > MAX_DRIFT_SECONDS) {
      onChange.run();
    } else {
      long millis = Math.min(RECHECK_MILLIS, 1000 * (change - now - 1));
      timer = clock.after(Math.max(LAST_SECOND_MILLIS, millis), () -> await(change, built));
    }
  }

  void cancel() {
    timer.cancel();
  }
}
