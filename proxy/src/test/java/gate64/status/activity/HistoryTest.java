package gate64.status.activity;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.query.Source;
import gate64.status.JsonText;
import gate64.testing.Dns;
import gate64.testing.Json;
import gate64.testing.ManualClock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class HistoryTest {
  private final ManualClock clock = new ManualClock();
  private final Map<Source, Long> totals = new EnumMap<>(Source.class);
  private final History history = new History(clock, source -> totals.getOrDefault(source, 0L));

  private Object field(String key) {
    return Dns.call(() -> Json.members(JsonText.of(history.report()))).get(key);
  }

  @Test
  void holdsTheLastDayOldestFirstAsAPlainListWould() {
    Random random = new Random(24);
    List<Long> expected = new ArrayList<>(Collections.nCopies(144, 0L));
    for (int step = 0; step < 400; step++) {
      for (int half = 0; half < 2; half++) {
        long queries = random.nextInt(1000);
        totals.merge(Source.BLOCKED, queries, Long::sum);
        expected.set(143, expected.get(143) + queries);
        assertEquals(expected.toString(), field("blocked").toString());
        clock.advance(300_000);
      }
      expected.remove(0);
      expected.add(0L);
    }
    for (String source : List.of("local", "cache", "upstream", "synthesized")) {
      assertEquals(Collections.nCopies(144, 0).toString(), field(source).toString());
    }
  }

  @Test
  void saysWhenTheLastStepEndsAndForgetsADayWithoutALook() {
    long start = clock.epochSeconds();
    totals.put(Source.CACHE, 5L);
    clock.advance(599_000);
    assertEquals("600", field("step_seconds").toString());
    assertEquals("" + (start + 600), field("until").toString());
    clock.advance(24 * 3600_000L);
    assertEquals("" + (start + 24 * 3600 + 600), field("until").toString());
    assertEquals(Collections.nCopies(144, 0).toString(), field("cache").toString());
  }
}
