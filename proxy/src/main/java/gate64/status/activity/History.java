package gate64.status.activity;

import com.grack.nanojson.JsonObject;
import gate64.dns.query.Source;
import gate64.status.JsonText;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The queries of the last 24 hours, by source. It reads the daemon's totals as each step ends, so a
 * query costs it nothing. Steps follow the monotonic clock: a router sets its time after the start.
 */
final class History {
  static final int STEP_SECONDS = 600;
  static final int STEPS = 24 * 3600 / STEP_SECONDS;

  private static final long STEP_MILLIS = STEP_SECONDS * 1000L;
  private static final int ENDED_STEPS = STEPS - 1;

  private final Clock clock;
  private final ToLongFunction<Source> totals;
  private final List<Series> series = new ArrayList<>();
  private long stepEndsAt;
  private int oldest;

  History(Clock clock, ToLongFunction<Source> totals) {
    this.clock = clock;
    this.totals = totals;
    stepEndsAt = clock.millis() + STEP_MILLIS;
    for (Source source : Source.values()) {
      series.add(new Series(source));
    }
    clock.after(STEP_MILLIS, this::endStep);
  }

  private void endStep() {
    series.forEach(Series::endStep);
    oldest = (oldest + 1) % ENDED_STEPS;
    stepEndsAt += STEP_MILLIS;
    clock.after(stepEndsAt - clock.millis(), this::endStep);
  }

  JsonObject report() {
    JsonObject fields = new JsonObject();
    fields.put("step_seconds", STEP_SECONDS);
    fields.put("until", clock.epochSeconds() + (stepEndsAt - clock.millis() + 999) / 1000);
    for (Series each : series) {
      fields.put(each.label, each.toJson());
    }
    return fields;
  }

  private final class Series {
    private final Source source;
    private final String label;
    private final int[] ring = new int[ENDED_STEPS];
    private long totalBefore;
    // The status is written every few seconds, and these change but once a step.
    private JsonText.@Nullable Numbers endedSteps;

    Series(Source source) {
      this.source = source;
      label = source.label();
    }

    void endStep() {
      long total = totals.applyAsLong(source);
      ring[oldest] = (int) Math.min(total - totalBefore, Integer.MAX_VALUE);
      totalBefore = total;
      endedSteps = null;
    }

    List<Number> toJson() {
      if (endedSteps == null) {
        StringJoiner counts = new StringJoiner(",");
        for (int i = 0; i < ENDED_STEPS; i++) {
          counts.add(Integer.toString(ring[(oldest + i) % ENDED_STEPS]));
        }
        endedSteps = new JsonText.Numbers(counts.toString());
      }
      return List.of(endedSteps, totals.applyAsLong(source) - totalBefore);
    }
  }
}
