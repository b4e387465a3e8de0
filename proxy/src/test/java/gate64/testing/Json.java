package gate64.testing;

import com.grack.nanojson.JsonArray;
import com.grack.nanojson.JsonObject;
import gate64.status.JsonValue;
import java.util.Map;

/** JSON as plain maps and lists, with every number a Long. */
public final class Json {
  private Json() {}

  @SuppressWarnings("unchecked")
  public static Map<String, Object> members(String text) {
    return (Map<String, Object>) plain(Dns.call(() -> JsonValue.parse(text)).value());
  }

  private static Object plain(Object value) {
    if (value instanceof JsonObject object) {
      object.replaceAll((key, member) -> plain(member));
    } else if (value instanceof JsonArray array) {
      array.replaceAll(Json::plain);
    }
    return value instanceof Number number ? (Object) number.longValue() : value;
  }
}
