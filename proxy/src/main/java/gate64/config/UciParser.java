package gate64.config;

import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads UCI statements into sections, as libuci's strict mode does. */
final class UciParser {
  private final UciScanner scanner;
  private final Diagnostics diagnostics;
  private final List<UciSection> sections = new ArrayList<>();
  private final Map<String, UciSection> named = new HashMap<>();
  private @Nullable UciSection current;

  private UciParser(String text, Diagnostics diagnostics) {
    this.scanner = new UciScanner(text, diagnostics);
    this.diagnostics = diagnostics;
  }

  static List<UciSection> parse(String text, Diagnostics diagnostics) throws ConfigException {
    UciParser parser = new UciParser(text, diagnostics);
    for (String keyword; (keyword = parser.scanner.keyword()) != null; ) {
      parser.statement(keyword, parser.scanner.line());
    }
    return parser.sections;
  }

  private void statement(String keyword, int line) throws ConfigException {
    switch (keyword) {
      case "package", "p" -> {
        name(scanner.argument().replace('-', '_'), "package", line);
        end(line);
      }
      case "config", "c" -> section(line);
      case "option", "o" -> option(false, line, scanner.position() - keyword.length());
      case "list", "l" -> option(true, line, scanner.position() - keyword.length());
      default ->
          throw diagnostics.fatal(
              line,
              "expected config, option, list or package, not "
                  + Diagnostics.quote(keyword)
                  + Spelling.hint(keyword, List.of("config", "option", "list", "package")));
    }
  }

  private void section(int line) throws ConfigException {
    String type = scanner.argument();
    if (type.isEmpty() || !Text.printable(type).equals(type) || type.indexOf(' ') >= 0) {
      throw diagnostics.fatal(
          line, "expected a section type such as gate64, not " + Diagnostics.quote(type));
    }
    String name = scanner.argument();
    if (!name.isEmpty()) {
      name(name, "section", line);
    }
    end(line);
    current = name.isEmpty() ? null : named.get(name);
    if (current == null) {
      current = new UciSection(type, name, line, new LinkedHashMap<>());
      sections.add(current);
      named.put(name, current);
    } else if (!current.type().equals(type)) {
      throw diagnostics.fatal(
          line,
          "section "
              + Diagnostics.quote(name)
              + " already has the type "
              + current.type()
              + ", from line "
              + current.line());
    }
  }

  private void option(boolean list, int line, int start) throws ConfigException {
    if (current == null) {
      throw diagnostics.fatal(
          line, "expected a section such as \"config gate64 'main'\" before the first option");
    }
    String name = name(scanner.argument(), "option", line);
    UciSection.Value value =
        new UciSection.Value(scanner.argument(), line, start, scanner.position());
    end(line);
    if (!list && value.text().isEmpty()) {
      return;
    }
    List<UciSection.Value> values =
        current.options().computeIfAbsent(name, key -> new ArrayList<>(1));
    if (!list && !values.isEmpty()) {
      diagnostics.warn(
          line,
          "option "
              + name
              + " replaces the value from line "
              + values.get(0).line()
              + "; write 'list' to add to it");
      values.clear();
    }
    values.add(value);
  }

  private String name(String name, String kind, int line) throws ConfigException {
    boolean legal = !name.isEmpty();
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      legal &= c == '_' || (c < 128 && Character.isLetterOrDigit(c));
    }
    if (!legal) {
      throw diagnostics.fatal(
          line,
          "bad " + kind + " name " + Diagnostics.quote(name) + ": expected letters, digits and _");
    }
    return name;
  }

  private void end(int line) throws ConfigException {
    if (scanner.atTrailingSemicolon()) {
      throw diagnostics.fatal(
          line, "expected a statement after ';'; remove it, as uci refuses it too");
    }
    String extra = scanner.argument();
    if (!extra.isEmpty()) {
      String where = scanner.line() == line ? "" : " on line " + scanner.line();
      throw diagnostics.fatal(
          line, "too many arguments: " + Diagnostics.quote(extra) + where + "; check the quotes");
    }
  }
}
