package gate64.system.time;

import com.grack.nanojson.JsonObject;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One instant on the monotonic clock and on the wall clock, and what schedules say of it. */
public final class Moment {
  public static final long NEVER = Long.MAX_VALUE;
  private static final int SECONDS_A_DAY = 86_400;

  private final long millis;
  private final long epochSeconds;
  private final LocalZone zone;
  // Every group and every status asks again.
  private final Map<List<Span>, Long> changes = new HashMap<>();

  public Moment(long millis, long epochSeconds, LocalZone zone) {
    this.millis = millis;
    this.epochSeconds = epochSeconds;
    this.zone = zone;
  }

  public long millis() {
    return millis;
  }

  public long epochSeconds() {
    return epochSeconds;
  }

  public boolean isIn(List<Span> schedule) {
    return holds(schedule, epochSeconds);
  }

  private boolean holds(List<Span> schedule, long time) {
    for (Span span : schedule) {
      if (span.contains(weekday(time), secondOfDay(time) / 60)) {
        return true;
      }
    }
    return false;
  }

  /** From 0 for Monday. The first day of 1970 was a Thursday. */
  private int weekday(long time) {
    return Math.floorMod(Math.floorDiv(time + zone.offsetAt(time), SECONDS_A_DAY) + 3, 7);
  }

  private int secondOfDay(long time) {
    return Math.floorMod(time + zone.offsetAt(time), SECONDS_A_DAY);
  }

  /** The Unix time at which the schedule next starts or ends, or {@link #NEVER}. */
  public long nextChange(List<Span> schedule) {
    return schedule.isEmpty() ? NEVER : changes.computeIfAbsent(schedule, this::findChange);
  }

  private long findChange(List<Span> schedule) {
    boolean holdsNow = isIn(schedule);
    // Two weeks, as summer time may skip a short span once.
    for (long at = epochSeconds; at < epochSeconds + 15 * SECONDS_A_DAY; ) {
      int second = secondOfDay(at);
      long next = zone.nextTransition(at);
      for (Span span : schedule) {
        for (int minute : new int[] {span.start(), span.end()}) {
          next = Math.min(next, at + 1 + Math.floorMod(60 * minute - second - 1, SECONDS_A_DAY));
        }
      }
      at = next;
      if (holds(schedule, at) != holdsNow) {
        return at;
      }
    }
    return NEVER;
  }

  /**
   * The same on the monotonic clock. It is never late, though the wall clock gives whole seconds.
   */
  public long millisOfNextChange(List<Span> schedule) {
    long change = nextChange(schedule);
    return change == NEVER ? NEVER : millis + 1000 * (change - epochSeconds - 1);
  }

  /** The first change of any of them. */
  public long firstChange(List<List<Span>> schedules) {
    long first = NEVER;
    for (List<Span> schedule : schedules) {
      first = Math.min(first, nextChange(schedule));
    }
    return first;
  }

  /** Adds the first change to an object of the status. */
  public void addNextChange(List<List<Span>> schedules, JsonObject status) {
    long first = firstChange(schedules);
    status.put("next_change", first == NEVER ? null : first);
    status.put("next_change_local", first == NEVER ? "" : describe(first));
  }

  /** A Unix time as a schedule would give it, such as "sun 21:00". */
  private String describe(long time) {
    int minute = secondOfDay(time) / 60;
    return Span.DAYS.get(weekday(time)).substring(0, 3)
        + " "
        + twoDigits(minute / 60)
        + ":"
        + twoDigits(minute % 60);
  }

  private static String twoDigits(int number) {
    return (number < 10 ? "0" : "") + number;
  }
}
