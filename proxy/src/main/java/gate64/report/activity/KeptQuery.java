package gate64.report.activity;

import gate64.report.status.Json;

/**
 * A row of the last queries. Each text may be empty.
 *
 * @param verdict "blocked", "allowed" or "rebind"
 */
public record KeptQuery(
    AnsweredQuery query, String device, String group, String verdict, String reason) {
  /** The offset turns the clock's milliseconds into those of Unix time. */
  void appendJson(StringBuilder text, long id, long clockOffset) {
    text.append("{\"time\":").append((query.answeredAt() + clockOffset) / 1000);
    append(text, "client", query.client().toString());
    append(text, "name", query.nameText());
    append(text, "type", query.typeText());
    append(text, "outcome", query.outcome());
    append(text, "source", query.source().label());
    text.append(",\"ms\":").append(query.millis()).append(",\"id\":").append(id);
    append(text, "device", device);
    append(text, "group", group);
    append(text, "verdict", verdict);
    append(text, "reason", reason);
    text.append('}');
  }

  private static void append(StringBuilder text, String key, String value) {
    if (!value.isEmpty()) {
      Json.string(value, text.append(",\"").append(key).append("\":"));
    }
  }
}
