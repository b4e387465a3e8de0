package gate64.status;

import com.grack.nanojson.JsonObject;
import com.grack.nanojson.JsonParser;
import com.grack.nanojson.JsonParserException;
import gate64.dns.text.Text;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A part of a JSON document. Whatever is missing or of another type comes out empty. */
public record JsonValue(@Nullable Object value) {
  public static final JsonValue NONE = new JsonValue(null);

  public static JsonValue parse(String text) throws IOException {
    try {
      return new JsonValue(JsonParser.object().from(text));
    } catch (JsonParserException e) {
      throw new IOException("malformed JSON: " + e.getMessage(), e);
    }
  }

  public boolean exists() {
    return value != null;
  }

  /** A dot in the path leads into a member. */
  public JsonValue get(String path) {
    Object found = value;
    for (String key : Text.split(path, '.')) {
      found = found instanceof Map<?, ?> map ? map.get(key) : null;
    }
    return new JsonValue(found);
  }

  public JsonObject members() {
    return value instanceof JsonObject object ? object : new JsonObject();
  }

  public List<JsonValue> items() {
    return value instanceof List<?> list ? list.stream().map(JsonValue::new).toList() : List.of();
  }

  public List<String> texts() {
    return items().stream().map(JsonValue::text).toList();
  }

  public String text() {
    return value instanceof String || value instanceof Number || value instanceof Boolean
        ? value.toString()
        : "";
  }

  public boolean isTrue() {
    return value instanceof Boolean flag && flag;
  }

  public boolean isNumber() {
    return value instanceof Number;
  }

  /** -1 if it is none. */
  public long number() {
    return value instanceof Number number ? number.longValue() : -1;
  }
}
