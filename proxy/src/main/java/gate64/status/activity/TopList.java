package gate64.status.activity;

import com.grack.nanojson.JsonArray;
import com.grack.nanojson.JsonObject;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * The most frequent keys of the last 24 hours, in bounded memory. An hour with more keys than fit
 * loses its rarest (the method of Misra and Gries), so a count can be too low, but never too high.
 */
final class TopList {
  private static final long HOUR_MILLIS = 3_600_000;
  private static final int HOURS = 24;
  private static final int KEYS_OF_THIS_HOUR = 256;
  private static final int KEYS_OF_AN_ENDED_HOUR = 32;
  private static final int SHOWN = 10;

  private static final class Tally {
    long count;
    long weight;
  }

  private final Map<Object, Tally> thisHour = new HashMap<>();
  private final ArrayDeque<Map<Object, Long>> endedHours = new ArrayDeque<>(0);
  private long hourEndsAt;

  TopList(long now) {
    hourEndsAt = now + HOUR_MILLIS;
  }

  void count(Object key, long now) {
    endHours(now);
    Tally tally = thisHour.get(key);
    if (tally == null && thisHour.size() == KEYS_OF_THIS_HOUR) {
      thisHour.values().removeIf(each -> --each.weight == 0);
      return;
    }
    if (tally == null) {
      tally = new Tally();
      thisHour.put(key, tally);
    }
    tally.count++;
    tally.weight++;
  }

  private void endHours(long now) {
    for (; now >= hourEndsAt; hourEndsAt += HOUR_MILLIS) {
      endedHours.add(highest(counts(), KEYS_OF_AN_ENDED_HOUR));
      thisHour.clear();
      if (endedHours.size() == HOURS) {
        endedHours.remove();
      }
    }
  }

  private Map<Object, Long> counts() {
    Map<Object, Long> counts = new HashMap<>();
    thisHour.forEach((key, tally) -> counts.put(key, tally.count));
    return counts;
  }

  private static Map<Object, Long> highest(Map<Object, Long> counts, int limit) {
    List<Map.Entry<Object, Long>> sorted = new ArrayList<>(counts.entrySet());
    sorted.sort((one, other) -> Long.compare(other.getValue(), one.getValue()));
    Map<Object, Long> highest = new LinkedHashMap<>();
    sorted
        .subList(0, Math.min(limit, sorted.size()))
        .forEach(each -> highest.put(each.getKey(), each.getValue()));
    return highest;
  }

  /** An array of objects with "name" and "queries", the highest first. */
  JsonArray toJson(long now) {
    endHours(now);
    Map<Object, Long> day = counts();
    endedHours.forEach(hour -> hour.forEach((key, count) -> day.merge(key, count, Long::sum)));
    JsonArray entries = new JsonArray();
    highest(day, SHOWN)
        .forEach(
            (key, count) -> {
              JsonObject entry = new JsonObject();
              entry.put("name", key.toString().toLowerCase(Locale.ROOT));
              entry.put("queries", count);
              entries.add(entry);
            });
    return entries;
  }
}
