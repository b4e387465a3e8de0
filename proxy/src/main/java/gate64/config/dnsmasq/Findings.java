package gate64.config.dnsmasq;

import gate64.status.Problem;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What became of dnsmasq's lines, for the owner to read. */
public final class Findings {
  // A list may have thousands of lines of one kind.
  private static final int MAX_OF_A_KIND = 20;
  private static final int MAX_IN_ALL = 200;
  private static final int MAX_TEXT = 300;

  /** One line, and the names that it sends through dnsmasq or the reason why it is lost. */
  public record Finding(String where, String directive, String text) {
    public Problem asProblem() {
      return Problem.warning(
          "dnsmasq",
          where + ": warning: " + directive + ": " + text,
          "change dnsmasq's line or gate64's file; gate64 check shows what becomes of each line");
    }
  }

  private final Set<String> doneHere = new LinkedHashSet<>();

  private final Category handedOver = new Category();
  private final Category lost = new Category();
  private final Category lostWithDns64 = new Category();

  private static final class Category {
    final List<Finding> findings = new ArrayList<>();
    final Map<String, Integer> counts = new HashMap<>();

    void add(ConfLine line, String text) {
      if (findings.size() >= MAX_IN_ALL) {
        return;
      }
      String key = line.file() + " " + line.name();
      int count = counts.getOrDefault(key, 0) + 1;
      counts.put(key, count);
      if (count <= MAX_OF_A_KIND) {
        boolean last = count == MAX_OF_A_KIND || findings.size() == MAX_IN_ALL - 1;
        findings.add(
            new Finding(
                line.where(),
                shortened(line.name()),
                shortened(text) + (last ? " (further such lines are not listed)" : "")));
      }
    }

    private static String shortened(String text) {
      return text.length() > MAX_TEXT ? text.substring(0, MAX_TEXT) + "..." : text;
    }
  }

  void doneHere(ConfLine line) {
    doneHere.add(line.name());
  }

  void handedOver(ConfLine line, String names) {
    handedOver.add(line, names);
  }

  void lost(ConfLine line, String reason) {
    lost.add(line, reason);
  }

  void lostWithDns64(ConfLine line, String reason) {
    if (!lostWithDns64.counts.containsKey(line.file() + " " + line.name())) {
      lostWithDns64.add(line, reason);
    }
  }

  public Set<String> doneHere() {
    return doneHere;
  }

  public List<Finding> handedOver() {
    return handedOver.findings;
  }

  /** What cannot be kept. Some of it matters only while gate64 is a DNS64. */
  public List<Finding> lost(boolean asDns64) {
    List<Finding> all = new ArrayList<>(lost.findings);
    all.addAll(asDns64 ? lostWithDns64.findings : List.of());
    return all;
  }
}
