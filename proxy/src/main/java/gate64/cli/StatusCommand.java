package gate64.cli;

import gate64.config.ConfigException;
import gate64.dns.text.Text;
import gate64.report.status.Json;
import gate64.report.status.JsonValue;
import gate64.report.status.StatusFile;
import gate64.system.WallClock;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** gate64 status: shows the status file of a running daemon. */
final class StatusCommand {

  private StatusCommand() {}

  static int run(Arguments arguments, PrintStream out)
      throws UsageException, ConfigException, IOException {
    File file = arguments.settingsOrDefaults().statusFile();
    boolean json = arguments.has("--json");
    if (arguments.has("--prometheus")) {
      if (json) {
        throw new UsageException("give either --json or --prometheus");
      }
      boolean live = StatusFile.isLive(file);
      out.print(Metrics.of(new JsonValue(live ? StatusFile.read(file) : null)));
      return live ? Main.SUCCESS : Main.FAILURE;
    }
    if (!StatusFile.isLive(file)) {
      out.print(
          json
              ? Json.write(Map.of("running", false))
              : Text.printable("gate64 is not running: no daemon keeps " + file) + "\n");
      return Main.FAILURE;
    }
    Map<String, Object> status = new LinkedHashMap<>(Map.of("running", true));
    try {
      status.putAll(StatusFile.read(file));
    } catch (IOException e) {
      throw new IOException(
          "the daemon is running, but its status cannot be read: " + Text.reason(e), e);
    }
    if (json) {
      out.print(Json.write(status));
    } else {
      describe(
          status,
          (label, text) ->
              out.println(Text.printable(label + " ".repeat(11 - label.length()) + text)));
    }
    return Main.SUCCESS;
  }

  private static void describe(Map<?, ?> status, BiConsumer<String, String> row) {
    Object outage = status.get("outage");
    if (outage instanceof String text && !text.isEmpty()) {
      row.accept("OUTAGE", text);
    }
    row.accept(
        "gate64",
        status.get("version")
            // A daemon that has run since before an upgrade may name none.
            + (status.containsKey("flavour") ? " (" + status.get("flavour") + ")" : "")
            + ", process "
            + status.get("pid")
            + ", "
            + status.get("transport")
            + " transport");
    row.accept("mode", status.get("mode") + " (configured: " + status.get("configured_mode") + ")");
    row.accept("reason", String.valueOf(status.get("reason")));
    List<?> prefixes = list(status.get("prefixes"));
    row.accept(
        "prefixes",
        prefixes.isEmpty()
            ? "none"
            : Text.join(prefixes) + " (from " + status.get("prefix_source") + ")");
    for (Object entry : list(status.get("translation"))) {
      row.accept(
          "nat64",
          map(entry).get("prefix")
              + " "
              + map(entry).get("state")
              + ": "
              + map(entry).get("detail"));
    }
    row.accept("listening", Text.join(list(status.get("listeners"))));
    List<?> upstreams = list(status.get("upstreams"));
    for (Object upstream : upstreams) {
      row.accept("upstream", describeUpstream(map(upstream)));
    }
    if (upstreams.isEmpty()) {
      row.accept("upstream", "none");
    }
    Map<?, ?> cache = map(status.get("cache"));
    row.accept(
        "cache",
        cache.get("entries")
            + " of "
            + cache.get("max_entries")
            + " entries, "
            + cache.get("bytes")
            + " of "
            + cache.get("max_bytes")
            + " bytes");
    row.accept("LAN names", String.valueOf(status.get("lan_names")));
    List<String> counters = new ArrayList<>();
    map(status.get("counters")).forEach((name, count) -> counters.add(name + " " + count));
    row.accept("counters", Text.join(counters));
    Map<?, ?> memory = map(status.get("memory"));
    row.accept(
        "memory",
        memory.get("resident_kib")
            + " KiB resident, "
            + memory.get("anonymous_kib")
            + " KiB of it anonymous");
    describeBlocking(new JsonValue(status), row);
    describePref64(map(status.get("pref64")), row);
    describeDnsmasq(map(status.get("dnsmasq")), row);
    for (Object warning : list(status.get("warnings"))) {
      if (!warning.equals(outage)) {
        row.accept("warning", String.valueOf(warning));
      }
    }
  }

  private static void describeBlocking(JsonValue status, BiConsumer<String, String> row) {
    JsonValue blocking = status.get("blocking");
    if (blocking.get("paused_until").isNumber()) {
      long seconds = blocking.get("paused_until").number() - WallClock.epochSeconds();
      row.accept(
          "blocking",
          "paused for " + Math.max(1, (seconds + 59) / 60) + " more min; gate64 resume ends that");
    }
    blocking.get("lists").items().forEach(list -> row.accept("list", describeList(list)));
    for (JsonValue group : blocking.get("groups").items()) {
      List<String> unknown = group.get("unknown_names").texts();
      row.accept(
          "group",
          group.get("name").text()
              + ": "
              + group.get("devices").text()
              + " devices"
              + (group.get("blocking").text().equals("true") ? "" : ", no blocking")
              + (unknown.isEmpty() ? "" : "; no lease or hosts file has " + Text.join(unknown)));
    }
  }

  private static String describeList(JsonValue list) {
    String problem = list.get("problem").text();
    List<String> groups = list.get("groups").texts();
    return list.get("name").text()
        + ": "
        + list.get("names").text()
        + " names"
        + (list.get("action").text().equals("allow") ? " allowed" : "")
        + (groups.isEmpty() ? "" : " for " + Text.join(groups))
        + ", "
        + list.get("skipped").text()
        + " lines skipped"
        + (list.get("age_seconds").isNumber()
            ? ", " + list.get("age_seconds").number() / 3600 + " h old"
            : "")
        + (problem.isEmpty() ? "" : " (" + problem + ")");
  }

  private static void describePref64(Map<?, ?> pref64, BiConsumer<String, String> row) {
    List<?> announced = list(pref64.get("announced"));
    for (Object entry : announced) {
      row.accept("pref64", map(entry).get("prefix") + " on " + map(entry).get("network"));
    }
    if (announced.isEmpty() && Objects.equals(pref64.get("enabled"), true)) {
      row.accept("pref64", "not announced: " + pref64.get("reason"));
    }
  }

  private static void describeDnsmasq(Map<?, ?> dnsmasq, BiConsumer<String, String> row) {
    if (!dnsmasq.isEmpty()) {
      row.accept(
          "dnsmasq",
          dnsmasq.get("conf") + "; done here: " + Text.join(list(dnsmasq.get("done_here"))));
    }
    for (Object file : list(dnsmasq.get("reading"))) {
      row.accept("dnsmasq", "still reading " + file + ", whose lines do not count yet");
    }
    for (Object entry : list(dnsmasq.get("handed_over"))) {
      Map<?, ?> line = map(entry);
      row.accept(
          "dnsmasq",
          "gets "
              + line.get("names")
              + ", because of "
              + line.get("directive")
              + " at "
              + line.get("where"));
    }
  }

  private static String describeUpstream(Map<?, ?> upstream) {
    Object problem = upstream.get("problem");
    return upstream.get("address")
        + " "
        + upstream.get("state")
        + ("".equals(problem) ? "" : " (" + problem + ")")
        + (upstream.get("rtt_ms") instanceof Long millis ? ", round trip " + millis + " ms" : "")
        + ", "
        + upstream.get("queries")
        + " queries, "
        + upstream.get("failures")
        + " failed"
        + (upstream.get("note") instanceof String note && !note.isEmpty() ? "; " + note : "");
  }

  private static List<?> list(@Nullable Object value) {
    return value instanceof List<?> list ? list : List.of();
  }

  private static Map<?, ?> map(@Nullable Object value) {
    return value instanceof Map<?, ?> map ? map : Map.of();
  }
}
