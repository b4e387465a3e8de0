package gate64.cli;

import com.grack.nanojson.JsonObject;
import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.dns.text.Text;
import gate64.status.JsonText;
import gate64.status.JsonValue;
import gate64.status.Problem;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** gate64 status: shows what the running daemon is doing. */
final class StatusCommand {
  private final JsonValue status;
  private final PrintStream out;

  private StatusCommand(JsonValue status, PrintStream out) {
    this.status = status;
    this.out = out;
  }

  static int run(Arguments arguments, PrintStream out)
      throws UsageException, ConfigException, IOException {
    boolean json = arguments.has("--json");
    if (arguments.has("--prometheus") && json) {
      throw new UsageException("give either --json or --prometheus");
    }
    RunningDaemon daemon = arguments.daemon();
    if (arguments.has("--prometheus")) {
      return printMetrics(daemon, out);
    }
    if (!daemon.isRunning()) {
      out.print(
          json
              ? JsonText.of(Map.of("running", false))
              : Text.printable(daemon.notRunning()) + "\n");
      return Main.FAILURE;
    }
    JsonValue status = daemon.status();
    if (json) {
      JsonObject fields = new JsonObject(Map.of("running", true));
      fields.putAll(status.members());
      fields.remove("fingerprint");
      out.print(JsonText.of(fields));
    } else {
      new StatusCommand(status, out).describe();
    }
    return Main.SUCCESS;
  }

  /** A daemon that does not answer is down too. */
  private static int printMetrics(RunningDaemon daemon, PrintStream out) throws IOException {
    JsonValue status = JsonValue.NONE;
    try {
      status = daemon.isRunning() ? daemon.status() : status;
    } finally {
      out.print(Metrics.of(status));
    }
    return status.exists() ? Main.SUCCESS : Main.FAILURE;
  }

  private void row(String label, String text) {
    out.println(Text.printable(label + " ".repeat(11 - label.length()) + text));
  }

  /** Puts the members of the value in place of their paths, which stand in braces. */
  private static String fill(String template, JsonValue value) {
    StringBuilder text = new StringBuilder();
    for (String part : Text.split(template, '}')) {
      String literal = Text.before(part, '{');
      JsonValue member =
          part.equals(literal) ? JsonValue.NONE : value.get(part.substring(literal.length() + 1));
      text.append(literal).append(member.text()).append(Text.join(member.texts()));
    }
    return text.toString();
  }

  /** Nothing if the member at the path is missing or empty. */
  private static String fillIf(String path, String template, JsonValue value) {
    return fill("{" + path + "}", value).isEmpty() ? "" : fill(template, value);
  }

  private void rows(String label, String path, String template) {
    status.get(path).items().forEach(item -> row(label, fill(template, item)));
  }

  private void describe() {
    String outage = status.get("outage").text();
    if (!outage.isEmpty()) {
      row("OUTAGE", outage);
    }
    row("gate64", fill("{version} ({flavour}), process {pid}, {transport} transport", status));
    row("mode", fill("{mode} (configured: {configured_mode})", status));
    row("reason", status.get("reason").text());
    row(
        "prefixes",
        status.get("prefixes").items().isEmpty()
            ? "none"
            : fill("{prefixes} (from {prefix_source})", status));
    rows("nat64", "translation", "{prefix} {state}: {detail}");
    row("listening", fill("{listeners}", status));
    describeUpstreams();
    row(
        "cache",
        fill(
            "{entries} of {max_entries} entries, {bytes} of {max_bytes} bytes, {renewals} renewals",
            status.get("cache")));
    row("LAN names", status.get("lan_names").text());
    List<String> counters = new ArrayList<>();
    status.get("counters").members().forEach((name, count) -> counters.add(name + " " + count));
    row("counters", Text.join(counters));
    row(
        "memory",
        fill(
            "{resident_kib} KiB resident, {anonymous_kib} KiB of it anonymous",
            status.get("memory")));
    describeBlocking(status.get("blocking"));
    rows("pref64", "pref64.announced", "{prefix} on {network}");
    if (status.get("pref64.announced").items().isEmpty() && status.get("pref64.enabled").isTrue()) {
      row("pref64", fill("not announced: {pref64.reason}", status));
    }
    describeDnsmasq(status.get("dnsmasq"));
    for (JsonValue entry : status.get("problems").items()) {
      if (!entry.get("text").text().equals(outage)) {
        row("warning", Problem.of(entry).toString());
      }
    }
  }

  private void describeUpstreams() {
    List<JsonValue> servers = status.get("upstreams").items();
    for (JsonValue server : servers) {
      row(
          "upstream",
          fill("{address} {state}", server)
              + fillIf("problem", " ({problem})", server)
              + fillIf("rtt_ms", ", round trip {rtt_ms} ms", server)
              + fill(", {queries} queries, {failures} failed", server)
              + fillIf("note", "; {note}", server));
    }
    if (servers.isEmpty()) {
      row("upstream", "none");
    }
  }

  private void describeBlocking(JsonValue blocking) {
    if (blocking.get("paused_until").isNumber()) {
      row("blocking", pause(blocking));
    }
    if (blocking.get("safe_search").isTrue()) {
      row("blocking", "safe search for everyone");
    }
    if (blocking.get("next_change").isNumber()) {
      row("blocking", fill("the next change is due at {next_change_local}", blocking));
    }
    for (JsonValue list : blocking.get("lists").items()) {
      JsonValue age = list.get("age_seconds");
      row(
          "list",
          fill("{name}: {names} names", list)
              + (list.get("action").text().equals("allow") ? " allowed" : "")
              + fillIf("groups", " for {groups}", list)
              + fillIf(
                  "next_change_local",
                  list.get("active").isTrue()
                      ? ", until {next_change_local}"
                      : ", off until {next_change_local}",
                  list)
              + fill(", {skipped} lines skipped", list)
              + (age.isNumber() ? ", " + age.number() / 3600 + " h old" : "")
              + fillIf("problem", " ({problem})", list));
      list.get("skipped_lines")
          .items()
          .forEach(line -> row("", fill("skipped line {line}, '{text}': {reason}", line)));
    }
    for (JsonValue group : blocking.get("groups").items()) {
      row(
          "group",
          fill("{name}: {devices} devices", group)
              + fillIf("interfaces", " and all on {interfaces}", group)
              + (group.get("blocking").isTrue() ? "" : ", no blocking")
              + (group.get("safe_search").isTrue() ? ", safe search" : "")
              + (group.get("bedtime").isTrue()
                  ? ", bedtime" + fillIf("next_change_local", " until {next_change_local}", group)
                  : fillIf("next_change_local", ", next bedtime at {next_change_local}", group))
              + (group.get("paused_until").isNumber() ? ", " + pause(group) : ""));
    }
  }

  private String pause(JsonValue scope) {
    long seconds = scope.get("paused_until").number() - status.get("updated").number();
    return "paused for " + Math.max(1, (seconds + 59) / 60) + " more min; gate64 resume ends that";
  }

  private void describeDnsmasq(JsonValue dnsmasq) {
    if (dnsmasq.exists()) {
      row("dnsmasq", fill("{conf}; done here: {done_here}", dnsmasq));
    }
    rows("dnsmasq", "dnsmasq.handed_over", "gets {names}, because of {directive} at {where}");
  }
}
