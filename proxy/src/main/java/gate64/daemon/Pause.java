package gate64.daemon;

import gate64.resolve.blocking.Grounds;
import gate64.system.Platform;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/** The times for which rules are lifted. They follow the monotonic clock, and outlast a reload. */
final class Pause {
  private final Clock clock;
  private final Log log;
  private final Runnable onChange;
  private final Map<String, Long> ends = new HashMap<>();
  private Clock.Timer nextEnd = Clock.Timer.NONE;

  Pause(Runnable onChange, Platform platform) {
    this.onChange = onChange;
    clock = platform.clock();
    log = platform.log();
  }

  /**
   * From now on, whatever was left of an earlier one. With 0 it ends.
   *
   * @param groups their names, or {@link Grounds#EVERYONE}
   */
  void set(Collection<String> groups, long seconds) {
    for (String group : groups) {
      String what = group.equals(Grounds.EVERYONE) ? "blocking" : "blocking for the group " + group;
      if (seconds > 0) {
        ends.put(group, clock.millis() + 1000 * seconds);
        log.info(what + " is paused for " + seconds / 60 + " min");
      } else if (ends.remove(group) != null) {
        log.info(what + " is resumed");
      }
    }
    nextEnd.cancel();
    if (!ends.isEmpty()) {
      nextEnd = clock.after(Collections.min(ends.values()) - clock.millis(), this::endDue);
    }
    onChange.run();
  }

  private void endDue() {
    Map<String, Long> due = ends();
    due.values().removeIf(end -> end > clock.millis());
    set(due.keySet(), 0);
  }

  /** A copy, by the group. */
  Map<String, Long> ends() {
    return new HashMap<>(ends);
  }
}
