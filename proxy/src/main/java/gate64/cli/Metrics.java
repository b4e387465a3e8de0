package gate64.cli;

import gate64.dns.text.Text;
import gate64.report.activity.Source;
import gate64.report.status.JsonValue;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;

/** The status in Prometheus's text format. It names no client and no domain. */
final class Metrics {
  private final StringBuilder text = new StringBuilder();
  private final Set<String> series = new HashSet<>();
  private String name = "";

  private Metrics() {}

  /** The status has no value if no daemon runs. */
  static String of(JsonValue status) {
    Metrics metrics = new Metrics();
    metrics.family("up", "Whether the daemon runs.").add(status.exists());
    if (status.exists()) {
      metrics.health(status);
      metrics.queries(status);
      metrics.upstreams(status.get("upstreams").items());
      metrics.blocking(status.get("blocking"));
    }
    return metrics.text.toString();
  }

  private void health(JsonValue status) {
    family("build_info", "The version and the flavour.")
        .add("1", "version", status.get("version").text(), "flavour", status.get("flavour").text());
    family("outage", "Whether no public name can be looked up.")
        .add(!status.get("outage").text().isEmpty());
    family("warnings", "The warnings in the status.")
        .add(Integer.toString(status.get("warnings").items().size()));
    family("dns64", "Whether addresses are synthesized.")
        .add(status.get("mode").text().equals("dns64"));
    family("status_timestamp_seconds", "When the daemon wrote these figures.")
        .add(status.get("updated").text());
    family("resident_memory_bytes", "The daemon's resident memory.")
        .add(Long.toString(1024 * status.get("memory").get("resident_kib").number()));
  }

  private void queries(JsonValue status) {
    JsonValue counters = status.get("counters");
    family("queries_total", "The queries answered.").add(counters.get("queries").text());
    family("answers_total", "The answers, by where they came from.");
    for (Source source : Source.values()) {
      add(counters.get(source.label()).text(), "source", source.label());
    }
    family("responses_total", "The answers, by response code.");
    for (String rcode : Text.words("noerror nxdomain servfail refused formerr notimp badvers")) {
      add(counters.get(rcode).text(), "rcode", rcode);
    }
    family("queries_in_flight", "The queries that wait for upstream.")
        .add(status.get("in_flight").text());
    family("cache_entries", "The entries in the cache.")
        .add(status.get("cache").get("entries").text());
  }

  private void upstreams(List<JsonValue> servers) {
    family("upstream_down", "Whether the server fails.");
    servers.forEach(
        each ->
            add(
                each.get("state").text().equals("down") ? "1" : "0",
                "server",
                each.get("address").text()));
    family("upstream_queries_total", "The queries sent to the server.");
    servers.forEach(each -> add(each.get("queries").text(), "server", each.get("address").text()));
    family("upstream_failures_total", "The queries that failed at the server.");
    servers.forEach(each -> add(each.get("failures").text(), "server", each.get("address").text()));
    family("upstream_round_trip_seconds", "The server's usual round trip.");
    servers.forEach(
        each ->
            add(
                each.get("rtt_ms").isNumber() ? each.get("rtt_ms").text() + "e-3" : "",
                "server",
                each.get("address").text()));
  }

  private void blocking(JsonValue blocking) {
    List<JsonValue> lists = blocking.get("lists").items();
    family("blocking_paused", "Whether blocking is paused.")
        .add(blocking.get("paused_until").isNumber());
    family("list_names", "The names in the list.");
    lists.forEach(each -> addList(each.get("names").text(), each));
    family("list_problem", "Whether the list has a problem.");
    lists.forEach(each -> addList(each.get("problem").text().isEmpty() ? "0" : "1", each));
    family("list_age_seconds", "The time since the list's file changed.");
    lists.forEach(each -> addList(each.get("age_seconds").text(), each));
  }

  private void addList(String value, JsonValue list) {
    add(value, "list", list.get("name").text(), "file", list.get("file").text());
  }

  private Metrics family(String shortName, String help) {
    name = "gate64_" + shortName;
    text.append("# HELP ").append(name).append(' ').append(help).append('\n');
    text.append("# TYPE ").append(name).append(name.endsWith("_total") ? " counter\n" : " gauge\n");
    return this;
  }

  private void add(boolean value) {
    add(value ? "1" : "0");
  }

  /** Leaves out an empty value, and a series that is there already, which the format forbids. */
  private void add(String value, String... labelsAndValues) {
    StringJoiner labels = new StringJoiner(",", "{", "}").setEmptyValue("");
    for (int i = 0; i < labelsAndValues.length; i += 2) {
      labels.add(
          labelsAndValues[i]
              + "=\""
              + Text.printable(labelsAndValues[i + 1]).replace("\\", "\\\\").replace("\"", "\\\"")
              + "\"");
    }
    if (!value.isEmpty() && series.add(name + labels)) {
      text.append(name).append(labels).append(' ').append(value).append('\n');
    }
  }
}
