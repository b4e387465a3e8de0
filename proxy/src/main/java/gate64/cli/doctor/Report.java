package gate64.cli.doctor;

import gate64.dns.text.Text;
import gate64.status.JsonText;
import gate64.status.Problem;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The outcomes of the checks, shown in the order in which one step needs another. */
public final class Report {
  private static final List<String> ORDER =
      Text.split(
          "configuration,daemon,status,service,listeners,clients,upstream,resolving,clock,dnsmasq,hosts,list,group,translator,prefix route,pool route,forwarding,IPv4 route,translation,dns64,pref64",
          ',');

  private enum CheckResult {
    OK,
    SKIPPED,
    WARNING,
    FAILED
  }

  private record Line(String check, CheckResult result, String detail, String fix) {}

  private final List<Line> lines = new ArrayList<>();

  void ok(String check, String detail) {
    lines.add(new Line(check, CheckResult.OK, detail, ""));
  }

  void skip(String check, String why) {
    lines.add(new Line(check, CheckResult.SKIPPED, "not checked: " + why, ""));
  }

  void warn(String check, String detail, String fix) {
    lines.add(new Line(check, CheckResult.WARNING, detail, fix));
  }

  void fail(String check, String detail, String fix) {
    lines.add(new Line(check, CheckResult.FAILED, detail, fix));
  }

  /** A problem that is there already is shown once. */
  void add(Problem problem) {
    if (lines.stream().noneMatch(line -> line.detail.equals(problem.text()))) {
      lines.add(
          new Line(
              problem.check(),
              problem.isFailure() ? CheckResult.FAILED : CheckResult.WARNING,
              problem.text(),
              problem.cure()));
    }
  }

  private List<Line> inOrder() {
    List<Line> sorted = new ArrayList<>(lines);
    sorted.sort(
        Comparator.comparing(
            line -> ORDER.contains(line.check) ? ORDER.indexOf(line.check) : ORDER.size()));
    return sorted;
  }

  public boolean hasFailure() {
    return lines.stream().anyMatch(line -> line.result == CheckResult.FAILED);
  }

  public String text() {
    StringBuilder text = new StringBuilder();
    for (Line line : inOrder()) {
      String label = line.result == CheckResult.FAILED ? "FAILED" : label(line.result);
      String fix = line.fix.isEmpty() ? "" : " -> " + line.fix;
      text.append(Text.printable(padded(label, 9) + padded(line.check, 15) + line.detail + fix))
          .append('\n');
    }
    return text.toString();
  }

  private static String label(CheckResult result) {
    return result.name().toLowerCase(Locale.ROOT);
  }

  private static String padded(String text, int width) {
    return text + " ".repeat(Math.max(1, width - text.length()));
  }

  /** Scripts rely on its keys: add to them, but never rename. */
  public String json() {
    List<Object> checks = new ArrayList<>();
    for (Line line : inOrder()) {
      Map<String, Object> entry = new LinkedHashMap<>();
      entry.put("check", line.check);
      entry.put("result", label(line.result));
      entry.put("detail", line.detail);
      entry.put("fix", line.fix);
      checks.add(entry);
    }
    Map<String, Object> fields = new LinkedHashMap<>(Map.of("ok", !hasFailure()));
    fields.put("checks", checks);
    return JsonText.of(fields);
  }
}
