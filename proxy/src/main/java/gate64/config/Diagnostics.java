package gate64.config;

import gate64.dns.text.Text;
import gate64.dns.text.Urls;
import gate64.status.Problem;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What is known of the owner's file: all that is wrong with it, and where its values stand. */
final class Diagnostics {
  private static final int MAX_OF_A_SEVERITY = 50;
  private static final int MAX_QUOTED = 120;
  private static final String CURE = "correct the file, and reload";

  final String file;
  private final List<Problem> errors = new ArrayList<>();
  private final List<Problem> warnings = new ArrayList<>();
  private final Map<String, Integer> lines = new HashMap<>();
  private int fingerprint;

  Diagnostics(String file) {
    this.file = file;
  }

  static String quote(String value) {
    String text = value.contains("://") ? Urls.withoutKeys(value) : value;
    return "'" + (text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text) + "'";
  }

  /** For an error that belongs to no line. */
  static ConfigException refusal(String text) {
    return new ConfigException(
        List.of(Problem.failure("configuration", Text.printable(text), CURE)), List.of());
  }

  void error(int line, String message) {
    if (errors.size() < MAX_OF_A_SEVERITY) {
      errors.add(
          Problem.failure(
              "configuration", Text.printable(file + ":" + line + ": " + message), CURE));
    }
  }

  void warn(int line, String message) {
    if (warnings.size() < MAX_OF_A_SEVERITY) {
      warnings.add(
          Problem.warning(
              "configuration", Text.printable(file + ":" + line + ": warning: " + message), CURE));
    }
  }

  List<Problem> warnings() {
    return warnings;
  }

  /** An error after which reading cannot go on. */
  ConfigException fatal(int line, String message) {
    error(line, message);
    return new ConfigException(errors, warnings);
  }

  boolean hasErrors() {
    return !errors.isEmpty();
  }

  void throwIfAnyError() throws ConfigException {
    if (hasErrors()) {
      throw new ConfigException(errors, warnings);
    }
  }

  void noteLine(Object value, int line) {
    lines.putIfAbsent(value.toString(), line);
  }

  /** Adds the file and line of the value that the problem is about, if it stands in this file. */
  Problem locate(Problem problem) {
    Integer line = lines.get(problem.setting());
    return line == null
        ? problem
        : problem.withText(problem.text() + " (" + file + ":" + line + ")");
  }

  /** Comments and layout have no part in the fingerprint. */
  void takeFingerprint(List<UciSection> sections) {
    for (UciSection section : sections) {
      fingerprint = 31 * fingerprint + section.type().hashCode();
      for (Map.Entry<String, List<UciSection.Value>> option : section.options().entrySet()) {
        for (UciSection.Value value : option.getValue()) {
          fingerprint =
              31 * fingerprint
                  + (section.name() + ' ' + option.getKey() + ' ' + value.text()).hashCode();
        }
      }
    }
  }

  int fingerprint() {
    return fingerprint;
  }
}
