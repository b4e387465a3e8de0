package gate64.status.activity;

import com.grack.nanojson.JsonAppendableWriter;
import gate64.dns.text.Text;

/**
 * A row of the last queries. Each text may be empty.
 *
 * @param verdict "blocked", "allowed" or "rebind"
 */
public record KeptQuery(
    AnsweredQuery query, String device, String group, String verdict, String reason) {

  /** The offset turns the clock's milliseconds into those of Unix time. */
  void writeTo(JsonAppendableWriter json, long id, long clockOffset) {
    json.object().value("time", (query.answeredAt() + clockOffset) / 1000);
    write(json, "client", query.client().toString());
    write(json, "name", query.nameText());
    write(json, "type", query.typeText());
    write(json, "outcome", query.outcome());
    write(json, "source", query.source().label());
    json.value("ms", query.millis()).value("id", id);
    write(json, "device", device);
    write(json, "group", group);
    write(json, "verdict", verdict);
    write(json, "reason", reason);
    json.end();
  }

  private static void write(JsonAppendableWriter json, String key, String value) {
    if (!value.isEmpty()) {
      json.value(key, Text.printable(value));
    }
  }
}
