package gate64.status.activity;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.status.JsonText;
import gate64.testing.Command;
import org.junit.jupiter.api.Test;

class TopListTest {
  private static final long HOUR = 3_600_000;

  @Test
  void aFrequentKeyOutlastsCountlessRareOnesAndIsNeverOvercounted() {
    TopList top = new TopList(0);
    for (int i = 0; i < 100_000; i++) {
      top.count(i % 10 == 0 ? "often" : "rare" + i, i * 100L);
    }
    Command.assertContains(
        JsonText.onOneLine(top.toJson(3 * HOUR)), "[{\"name\":\"often\",\"queries\":10000},");
  }

  @Test
  void forgetsAfterADay() {
    TopList top = new TopList(0);
    top.count("a", 0);
    top.count("a", 5 * HOUR);
    assertEquals("[{\"name\":\"a\",\"queries\":2}]", JsonText.onOneLine(top.toJson(24 * HOUR - 1)));
    assertEquals("[{\"name\":\"a\",\"queries\":1}]", JsonText.onOneLine(top.toJson(24 * HOUR)));
    assertEquals("[]", JsonText.onOneLine(top.toJson(29 * HOUR)));
  }
}
