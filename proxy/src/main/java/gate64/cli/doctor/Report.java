package gate64.cli.doctor;

import gate64.dns.text.Text;
import gate64.report.status.Json;
import gate64.system.nat64.Fault;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The outcomes of the checks, in their order. */
public final class Report {
  private enum Result {
    OK,
    SKIPPED,
    WARNING,
    FAILED
  }

  private record Line(String check, Result result, String detail, String fix) {}

  private final List<Line> lines = new ArrayList<>();

  void ok(String check, String detail) {
    lines.add(new Line(check, Result.OK, detail, ""));
  }

  void skip(String check, String why) {
    lines.add(new Line(check, Result.SKIPPED, "not checked: " + why, ""));
  }

  void warn(String check, String detail, String fix) {
    lines.add(new Line(check, Result.WARNING, detail, fix));
  }

  void fail(String check, String detail, String fix) {
    lines.add(new Line(check, Result.FAILED, detail, fix));
  }

  void judge(String check, @Nullable Fault fault, String otherwise) {
    if (fault == null) {
      ok(check, otherwise);
    } else {
      fail(check, fault.text(), fault.cure());
    }
  }

  /** Whether the text says again what a line has said. */
  boolean repeats(String text) {
    return lines.stream()
        .anyMatch(
            line ->
                line.result != Result.OK
                    && (text.contains(line.detail) || line.detail.contains(text)));
  }

  boolean hasFailed(String check) {
    return lines.stream()
        .anyMatch(line -> line.result == Result.FAILED && line.check.equals(check));
  }

  public boolean hasFailure() {
    return lines.stream().anyMatch(line -> line.result == Result.FAILED);
  }

  public String text() {
    StringBuilder text = new StringBuilder();
    for (Line line : lines) {
      String label = line.result == Result.FAILED ? "FAILED" : label(line.result);
      String fix = line.fix.isEmpty() ? "" : " -> " + line.fix;
      text.append(Text.printable(padded(label, 9) + padded(line.check, 15) + line.detail + fix))
          .append('\n');
    }
    return text.toString();
  }

  private static String label(Result result) {
    return result.name().toLowerCase(Locale.ROOT);
  }

  private static String padded(String text, int width) {
    return text + " ".repeat(Math.max(1, width - text.length()));
  }

  /** Scripts rely on its keys: add to them, but never rename. */
  public String json() {
    List<Object> checks = new ArrayList<>();
    for (Line line : lines) {
      Map<String, Object> entry = new LinkedHashMap<>();
      entry.put("check", line.check);
      entry.put("result", label(line.result));
      entry.put("detail", line.detail);
      entry.put("fix", line.fix);
      checks.add(entry);
    }
    Map<String, Object> fields = new LinkedHashMap<>(Map.of("ok", !hasFailure()));
    fields.put("checks", checks);
    return Json.write(fields);
  }
}
