package gate64.cli;

import com.grack.nanojson.JsonObject;
import gate64.dns.text.Text;
import gate64.status.JsonValue;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;

/** The status in Prometheus's text format. It names no client and no domain. */
final class Metrics {
  /**
   * @param series gives the part of the status behind each series
   * @param value empty to leave the series out
   * @param labels each label, and the path of its value in that part
   */
  private record Metric(
      String name,
      String help,
      Function<JsonValue, List<JsonValue>> series,
      Function<JsonValue, String> value,
      String... labels) {}

  private static final Function<JsonValue, List<JsonValue>> ONE = List::of;

  private static final String[] SERVER = {"server", "address"};
  private static final String[] LIST = {"list", "name", "file", "file"};

  private static final Metric UP =
      new Metric("up", "Whether the daemon runs and answers.", ONE, status -> bit(status.exists()));
  private static final List<Metric> TABLE =
      List.of(
          UP,
          new Metric(
              "build_info",
              "The version and the flavour.",
              ONE,
              status -> "1",
              "version",
              "version",
              "flavour",
              "flavour"),
          new Metric("outage", "Whether no public name can be looked up.", ONE, isSet("outage")),
          new Metric(
              "warnings",
              "The warnings in the status.",
              ONE,
              status -> "" + status.get("warnings").items().size()),
          new Metric(
              "problems",
              "The problems, by check and severity.",
              Metrics::problems,
              at("count"),
              "check",
              "check",
              "severity",
              "severity"),
          new Metric("dns64", "Whether addresses are synthesized.", ONE, is("mode", "dns64")),
          new Metric(
              "status_timestamp_seconds",
              "When the daemon gave these figures.",
              ONE,
              at("updated")),
          new Metric(
              "resident_memory_bytes",
              "The daemon's resident memory.",
              ONE,
              status -> "" + 1024 * status.get("memory.resident_kib").number()),
          new Metric("queries_total", "The queries answered.", ONE, at("counters.queries")),
          new Metric(
              "answers_total",
              "The answers, by where they came from.",
              counters("counters", "local cache upstream synthesized blocked"),
              at("count"),
              "source",
              "key"),
          new Metric(
              "responses_total",
              "The answers, by response code.",
              counters("counters", "noerror nxdomain servfail refused formerr notimp badvers"),
              at("count"),
              "rcode",
              "key"),
          new Metric(
              "queries_in_flight", "The queries that wait for upstream.", ONE, at("in_flight")),
          new Metric("cache_entries", "The entries in the cache.", ONE, at("cache.entries")),
          new Metric(
              "cache_renewals_total",
              "The queries sent to renew entries.",
              ONE,
              at("cache.renewals")),
          new Metric(
              "dnssec_verdicts_total",
              "The answers validated, by verdict.",
              counters("dnssec", "secure insecure bogus"),
              at("count"),
              "verdict",
              "key"),
          new Metric(
              "upstream_down",
              "Whether the server fails.",
              each("upstreams"),
              is("state", "down"),
              SERVER),
          new Metric(
              "upstream_queries_total",
              "The queries sent to the server.",
              each("upstreams"),
              at("queries"),
              SERVER),
          new Metric(
              "upstream_failures_total",
              "The queries that failed at the server.",
              each("upstreams"),
              at("failures"),
              SERVER),
          new Metric(
              "upstream_round_trip_seconds",
              "The server's usual round trip.",
              each("upstreams"),
              server -> server.get("rtt_ms").isNumber() ? server.get("rtt_ms").text() + "e-3" : "",
              SERVER),
          new Metric(
              "blocking_paused",
              "Whether blocking is paused.",
              ONE,
              isSet("blocking.paused_until")),
          new Metric(
              "list_names", "The names in the list.", each("blocking.lists"), at("names"), LIST),
          new Metric(
              "list_problem",
              "Whether the list has a problem.",
              each("blocking.lists"),
              isSet("problem"),
              LIST),
          new Metric(
              "list_age_seconds",
              "The time since the list's file changed.",
              each("blocking.lists"),
              at("age_seconds"),
              LIST));

  private Metrics() {}

  /** The status has no value if no daemon answers. */
  static String of(JsonValue status) {
    StringBuilder text = new StringBuilder();
    for (Metric metric : status.exists() ? TABLE : List.of(UP)) {
      String name = "gate64_" + metric.name;
      text.append("# HELP " + name + " " + metric.help + "\n");
      text.append("# TYPE " + name + (name.endsWith("_total") ? " counter\n" : " gauge\n"));
      // The format forbids two series with the same labels, as two accounts at one provider have.
      Map<String, Integer> seen = new HashMap<>();
      for (JsonValue part : metric.series.apply(status)) {
        String value = metric.value.apply(part);
        int count = seen.merge(labels(metric, part, ""), 1, Integer::sum);
        if (!value.isEmpty()) {
          text.append(
              name
                  + labels(metric, part, count == 1 ? "" : " (" + count + ")")
                  + " "
                  + value
                  + "\n");
        }
      }
    }
    return text.toString();
  }

  private static String labels(Metric metric, JsonValue part, String suffix) {
    StringJoiner labels = new StringJoiner(",", "{", "}").setEmptyValue("");
    for (int i = 0; i < metric.labels.length; i += 2) {
      String value = Text.printable(part.get(metric.labels[i + 1]).text()) + (i == 0 ? suffix : "");
      labels.add(
          metric.labels[i] + "=\"" + value.replace("\\", "\\\\").replace("\"", "\\\"") + "\"");
    }
    return labels.toString();
  }

  private static String bit(boolean value) {
    return value ? "1" : "0";
  }

  private static Function<JsonValue, List<JsonValue>> each(String path) {
    return status -> status.get(path).items();
  }

  private static Function<JsonValue, String> at(String path) {
    return part -> part.get(path).text();
  }

  private static Function<JsonValue, String> is(String path, String text) {
    return part -> bit(part.get(path).text().equals(text));
  }

  private static Function<JsonValue, String> isSet(String path) {
    return part -> bit(!part.get(path).text().isEmpty());
  }

  private static Function<JsonValue, List<JsonValue>> counters(String group, String keys) {
    return status ->
        Text.words(keys).stream()
            .filter(key -> status.get(group).exists())
            .map(
                key ->
                    new JsonValue(
                        Map.of("key", key, "count", status.get(group + "." + key).number())))
            .toList();
  }

  private static List<JsonValue> problems(JsonValue status) {
    Map<Map<String, String>, Integer> counts = new LinkedHashMap<>();
    for (JsonValue problem : status.get("problems").items()) {
      counts.merge(
          Map.of("check", problem.get("check").text(), "severity", problem.get("severity").text()),
          1,
          Integer::sum);
    }
    List<JsonValue> series = new ArrayList<>();
    counts.forEach(
        (labels, count) -> {
          JsonObject entry = new JsonObject(labels);
          entry.put("count", count);
          series.add(new JsonValue(entry));
        });
    return series;
  }
}
