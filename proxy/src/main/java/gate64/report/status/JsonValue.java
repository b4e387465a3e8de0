package gate64.report.status;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A part of what {@link JsonReader} has read. Whatever is missing or of another type comes out
 * empty.
 */
public record JsonValue(@Nullable Object value) {
  public static final JsonValue NONE = new JsonValue(null);

  public boolean exists() {
    return value != null;
  }

  public JsonValue get(String key) {
    return new JsonValue(value instanceof Map<?, ?> map ? map.get(key) : null);
  }

  /** The name of an object's first member. */
  public String firstKey() {
    return value instanceof Map<?, ?> map && !map.isEmpty()
        ? map.keySet().iterator().next().toString()
        : "";
  }

  public List<JsonValue> items() {
    return value instanceof List<?> list ? list.stream().map(JsonValue::new).toList() : List.of();
  }

  public List<String> texts() {
    return items().stream().map(JsonValue::text).toList();
  }

  public String text() {
    return value instanceof String || value instanceof Long || value instanceof Boolean
        ? value.toString()
        : "";
  }

  public boolean isNumber() {
    return value instanceof Long;
  }

  /** -1 if it is none. */
  public long number() {
    return value instanceof Long number ? number : -1;
  }
}
