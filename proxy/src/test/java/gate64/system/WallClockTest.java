package gate64.system;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;

class WallClockTest {
  @Test
  void believesTheJvmUntil2038AndTheKernelFromThenOn() {
    long year2039 = 2_177_452_800L;
    Queue<Long> bootTimes =
        new ArrayDeque<>(List.of(1_800_000_000L, year2039, -1L, 1_700_000_000L));
    WallClock clock = new WallClock(bootTimes::remove);
    assertEquals(1_800_000_011L, clock.correct(1_800_000_011L, 10));
    assertEquals(1_800_000_500L, clock.correct(1_800_000_500L, 500));
    assertEquals(year2039 + 600, clock.correct(-1237, 600));
    assertEquals(year2039 + 600, clock.correct(7, 600));
    assertEquals(year2039 + 601, clock.correct(7, 601));
    assertEquals(1_700_000_700L, clock.correct(1_700_000_700L, 700));
  }
}
