package gate64.cli;

import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.dns.text.Text;
import gate64.status.JsonText;
import gate64.status.JsonValue;
import gate64.status.StatusFile;
import gate64.system.files.FileStamp;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** gate64 queries: shows the queries that the daemon keeps. */
final class QueriesCommand {
  private static final long FOLLOW_MILLIS = 500;
  private static final List<String> COLUMNS =
      List.of(
          "client", "device", "group", "name", "type", "outcome", "source", "verdict", "reason");

  private final RunningDaemon daemon;
  private final List<String> words;
  private final boolean json;
  private final PrintStream out;

  private QueriesCommand(Arguments arguments, PrintStream out)
      throws UsageException, ConfigException, IOException {
    this.out = out;
    daemon = arguments.daemon();
    words = Text.words(String.join(" ", arguments.operands()).toLowerCase(Locale.ROOT));
    json = arguments.has("--json");
  }

  static int run(List<String> options, PrintStream out)
      throws UsageException, ConfigException, IOException {
    Arguments arguments =
        new Arguments(options, Integer.MAX_VALUE, "--config=", "--json", "--follow", "--top");
    if (arguments.has("--top") && (arguments.has("--follow") || !arguments.operands().isEmpty())) {
      throw new UsageException("--top takes neither --follow nor a text");
    }
    QueriesCommand command = new QueriesCommand(arguments, out);
    if (arguments.has("--follow")) {
      command.follow();
    } else {
      command.printOnce(arguments.has("--top"));
    }
    return Main.SUCCESS;
  }

  private JsonValue read(JsonValue status) throws IOException {
    if (status.get("keep_queries").number() <= 0) {
      throw new IOException(
          "no queries are kept; set option keep_queries '500' in the main section, and reload");
    }
    return StatusFile.read(StatusFile.queriesBeside(daemon.statusFile()));
  }

  private void printOnce(boolean top) throws IOException {
    JsonValue kept = read(daemon.ask("publish"));
    List<JsonValue> rows = top ? List.of() : matching(kept, -1);
    if (json) {
      List<Object> newestFirst = new ArrayList<>();
      rows.forEach(row -> newestFirst.add(0, row.value()));
      Map<String, Object> fields = new LinkedHashMap<>(Map.of("queries", newestFirst));
      for (String key :
          words.isEmpty() ? List.of("top_devices", "top_blocked") : List.<String>of()) {
        fields.put(key, Objects.requireNonNullElse(kept.get(key).value(), List.of()));
      }
      out.print(JsonText.of(fields));
    } else if (top) {
      printTop("devices that asked most in the last 24 hours", kept.get("top_devices"));
      printTop("names blocked most", kept.get("top_blocked"));
    } else {
      rows.forEach(row -> out.println(line(row)));
    }
  }

  private void printTop(String title, JsonValue entries) {
    out.println(title + ":");
    for (JsonValue entry : entries.items()) {
      String count = entry.get("queries").text();
      out.println(
          " ".repeat(Math.max(0, 9 - count.length()))
              + count
              + "  "
              + Text.printable(entry.get("name").text()));
    }
  }

  /** Ends when nobody reads the output, or when the daemon ends. */
  private void follow() throws IOException {
    long pid = -1;
    long lastId = -1;
    FileStamp shown = null;
    while (!out.checkError()) {
      FileStamp stamp = FileStamp.of(StatusFile.queriesBeside(daemon.statusFile()));
      if (shown == null || !stamp.sameAs(shown) || !daemon.isRunning()) {
        JsonValue status = daemon.ask(shown == null ? "publish" : "status");
        long nowPid = status.get("pid").number();
        for (JsonValue row : matching(read(status), nowPid == pid ? lastId : -1)) {
          out.println(json ? JsonText.onOneLine(row.value()) : line(row));
          lastId = row.get("id").number();
        }
        pid = nowPid;
        shown = stamp;
      }
      RunningDaemon.sleep(FOLLOW_MILLIS);
    }
  }

  /** Those after that ID which have every word somewhere, the oldest first. */
  private List<JsonValue> matching(JsonValue kept, long afterId) {
    List<JsonValue> rows = new ArrayList<>();
    for (JsonValue row : kept.get("queries").items()) {
      StringBuilder text = new StringBuilder();
      COLUMNS.forEach(
          column -> text.append(row.get(column).text().toLowerCase(Locale.ROOT)).append(' '));
      if ((afterId < 0 || row.get("id").number() > afterId)
          && words.stream().allMatch(word -> text.indexOf(word) >= 0)) {
        rows.add(row);
      }
    }
    Collections.reverse(rows);
    return rows;
  }

  /** In UTC, since the packages have no time zones. */
  private static String line(JsonValue row) {
    String device =
        row.get("device").text()
            + (row.get("group").exists() ? " in " + row.get("group").text() : "");
    String reason = row.get("reason").text();
    return Text.printable(
        String.join(
                " ",
                Instant.ofEpochSecond(row.get("time").number()).toString(),
                row.get("client").text() + (device.isEmpty() ? "" : " (" + device.strip() + ")"),
                row.get("name").text(),
                row.get("type").text(),
                row.get("outcome").text(),
                row.get("source").text())
            + (reason.isEmpty() ? "" : ": " + reason)
            + (row.get("verdict").text().equals("rebind")
                ? " dropped a private address; list rebind_domain exempts a name"
                : ""));
  }
}
