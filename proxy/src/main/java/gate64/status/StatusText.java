package gate64.status;

import com.grack.nanojson.JsonObject;
import java.util.HashMap;
import java.util.Map;
import java.util.StringJoiner;

/**
 * The status as text. Few of its members differ between two writes, and only those are made anew.
 */
final class StatusText {
  private static final String START = "{\n";
  private static final String BETWEEN = ",\n";
  private static final String END = "\n}\n";

  private final Map<String, String> texts = new HashMap<>();
  private JsonObject last = new JsonObject();

  /** The same as {@link JsonText#of} gives. The status must not be changed afterwards. */
  String of(JsonObject status) {
    JsonObject changed = new JsonObject();
    for (Map.Entry<String, Object> member : status.entrySet()) {
      if (member.getValue() == null || !member.getValue().equals(last.get(member.getKey()))) {
        changed.put(member.getKey(), member.getValue());
      }
    }
    last = status;
    String fresh = JsonText.of(changed);
    int start = START.length();
    for (String key : changed.keySet()) {
      // Only the outermost keys are indented so little.
      int end = fresh.indexOf(BETWEEN + "  \"", start);
      texts.put(key, fresh.substring(start, end < 0 ? fresh.length() - END.length() : end));
      start = end + BETWEEN.length();
    }
    StringJoiner whole = new StringJoiner(BETWEEN, START, END);
    for (String key : status.keySet()) {
      whole.add(texts.get(key));
    }
    return whole.toString();
  }
}
