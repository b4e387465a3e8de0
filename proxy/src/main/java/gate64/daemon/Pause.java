package gate64.daemon;

import gate64.system.Platform;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/** The time for which nothing is blocked. It follows the monotonic clock, and outlasts a reload. */
final class Pause {
  private final Clock clock;
  private final Log log;
  private final Runnable onChange;
  private Clock.Timer end = Clock.Timer.NONE;
  private long endsAt;
  private boolean isActive;

  Pause(Runnable onChange, Platform platform) {
    this.onChange = onChange;
    clock = platform.clock();
    log = platform.log();
  }

  /** From now on, whatever was left of an earlier one. With 0 it ends. */
  void set(long seconds) {
    end.cancel();
    if (seconds > 0 || isActive) {
      log.info(
          seconds > 0 ? "blocking is paused for " + seconds / 60 + " min" : "blocking is resumed");
    }
    isActive = seconds > 0;
    endsAt = clock.millis() + 1000 * seconds;
    end = isActive ? clock.after(1000 * seconds, () -> set(0)) : Clock.Timer.NONE;
    onChange.run();
  }

  boolean isActive() {
    return isActive;
  }

  /** As Unix time; null without a pause. */
  @Nullable Long until() {
    return isActive ? clock.epochSeconds() + (endsAt - clock.millis()) / 1000 : null;
  }
}
