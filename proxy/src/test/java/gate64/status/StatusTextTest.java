package gate64.status;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.grack.nanojson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The text that is put together from earlier pieces. */
class StatusTextTest {
  private static Object value(Random random, int depth) {
    return switch (random.nextInt(depth < 3 ? 7 : 4)) {
      case 0 -> null;
      case 1 -> random.nextInt(2);
      case 2 -> List.of(",\n  \"k0\": \u00e9", "::1", "").get(random.nextInt(3));
      case 3 -> List.of();
      case 4 -> Arrays.asList(value(random, depth + 1), value(random, depth + 1));
      default -> object(random, depth + 1, random.nextInt(3));
    };
  }

  private static JsonObject object(Random random, int depth, int members) {
    JsonObject object = new JsonObject();
    for (int i = 0; i < members; i++) {
      object.put("k" + i, value(random, depth));
    }
    return object;
  }

  @Test
  void isTheSameAsATextMadeWhole() {
    Random random = new Random(37);
    StatusText text = new StatusText();
    for (int i = 0; i < 2000; i++) {
      JsonObject status = object(random, 0, 1 + random.nextInt(6));
      assertEquals(JsonText.of(status), text.of(status));
      assertEquals(JsonText.of(status), text.of(status));
    }
  }
}
