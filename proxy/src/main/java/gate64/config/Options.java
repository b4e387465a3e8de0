package gate64.config;

import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Typed access to the options of a section. Those that nobody asks for are unknown. */
final class Options {
  private static final List<String> TRUE = List.of("1", "on", "true", "yes", "enabled");
  private static final List<String> FALSE = List.of("0", "off", "false", "no", "disabled");

  private final Map<String, List<UciSection.Value>> values = new LinkedHashMap<>();
  private final Diagnostics diagnostics;
  private final @Nullable File folder;
  private final int firstLine;
  private final String sectionName;
  private final String type;
  private final List<String> known = new ArrayList<>();

  /** Several sections count as one. The folder is that of the file. */
  Options(String type, List<UciSection> sections, @Nullable File folder, Diagnostics diagnostics) {
    this.type = type;
    this.diagnostics = diagnostics;
    this.folder = folder;
    firstLine = sections.isEmpty() ? 1 : sections.get(0).line();
    sectionName = sections.isEmpty() ? "" : sections.get(0).name();
    for (UciSection section : sections) {
      section
          .options()
          .forEach(
              (name, more) -> values.computeIfAbsent(name, key -> new ArrayList<>()).addAll(more));
    }
  }

  /** The values without surrounding blanks, and without the empty ones. */
  private List<UciSection.Value> raw(String name) {
    known.add(name);
    List<UciSection.Value> stripped = new ArrayList<>();
    for (UciSection.Value value : values.getOrDefault(name, List.of())) {
      if (!value.text().isBlank()) {
        stripped.add(value.withText(value.text().strip()));
      }
    }
    return stripped;
  }

  /** As is usual on OpenWrt, one value may hold several items, with spaces between them. */
  List<UciSection.Value> items(String name) {
    List<UciSection.Value> items = new ArrayList<>();
    for (UciSection.Value value : raw(name)) {
      for (String word : Text.words(value.text())) {
        items.add(value.withText(word));
      }
    }
    return items;
  }

  /** Items such as a,b, in which a space beside a comma separates nothing. */
  List<UciSection.Value> commaLists(String name) {
    List<UciSection.Value> items = new ArrayList<>();
    for (UciSection.Value value : raw(name)) {
      String joined =
          String.join(" ", Text.words(value.text())).replace(", ", ",").replace(" ,", ",");
      for (String word : Text.words(joined)) {
        items.add(value.withText(word));
      }
    }
    return items;
  }

  <T> List<T> list(String name, Syntax<T> syntax) {
    return parseAll(name, items(name), syntax);
  }

  /** A path may hold spaces, so these values are not split. */
  List<File> paths(String name) {
    return parseAll(name, raw(name), Syntax.PATH);
  }

  File path(String name, String fallback) {
    return single(name, Syntax.PATH).orElse(new File(fallback));
  }

  String sectionName() {
    return sectionName;
  }

  int firstLine() {
    return firstLine;
  }

  /** For paths that must mean the same to commands that are run from different folders. */
  File anchored(File path) {
    return path.isAbsolute() || folder == null ? path : new File(folder, path.getPath());
  }

  /** The names of the options that have a value. */
  Set<String> given() {
    Set<String> given = new HashSet<>();
    values.forEach(
        (name, list) -> {
          for (UciSection.Value value : list) {
            if (!value.text().isBlank()) {
              given.add(name);
            }
          }
        });
    return given;
  }

  private <T> List<T> parseAll(String name, List<UciSection.Value> items, Syntax<T> syntax) {
    Set<T> parsed = new LinkedHashSet<>();
    for (UciSection.Value item : items) {
      parse(name, item, syntax).ifPresent(parsed::add);
    }
    return List.copyOf(parsed);
  }

  <T> Optional<T> single(String name, Syntax<T> syntax) {
    List<UciSection.Value> given = raw(name);
    for (UciSection.Value value : given) {
      if (!value.text().equals(given.get(0).text())) {
        diagnostics.error(
            value.line(),
            name
                + " takes one value, but has "
                + quote(name, given.get(0))
                + " from line "
                + given.get(0).line()
                + " and "
                + quote(name, value));
      }
    }
    return given.isEmpty() ? Optional.empty() : parse(name, given.get(0), syntax);
  }

  boolean flag(String name, boolean fallback) {
    return single(
            name, new Syntax<>("1 or 0", Options::parseFlag).suggesting(TRUE).suggesting(FALSE))
        .orElse(fallback);
  }

  /** For the flags that shell scripts read too, which know them in lower case only. */
  boolean scriptFlag(String name, boolean fallback) {
    for (UciSection.Value value : values.getOrDefault(name, List.of())) {
      if (parseFlag(value.text().strip()).isPresent()
          && !TRUE.contains(value.text())
          && !FALSE.contains(value.text())) {
        diagnostics.warn(
            value.line(),
            "the init script does not understand "
                + name
                + " "
                + Diagnostics.quote(value.text())
                + "; write '1' or '0'");
      }
    }
    return flag(name, fallback);
  }

  private static Optional<Boolean> parseFlag(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    return TRUE.contains(lower) || FALSE.contains(lower)
        ? Optional.of(TRUE.contains(lower))
        : Optional.empty();
  }

  <T> Optional<T> parse(String name, UciSection.Value value, Syntax<T> syntax) {
    Optional<T> parsed = syntax.parser().apply(value.text());
    if (parsed.isEmpty()) {
      reject(name, value, syntax.expected() + Spelling.hint(value.text(), syntax.words()));
    }
    return parsed;
  }

  void reject(String name, UciSection.Value value, String expected) {
    diagnostics.error(
        value.line(), "bad " + name + " " + quote(name, value) + ": expected " + expected);
  }

  /** Where a URL is expected, a value may be one that lacks its scheme. */
  private static String quote(String name, UciSection.Value value) {
    String text = value.text();
    boolean mayBeUrl = name.equals("url") || (name.equals("server") && !text.startsWith("/"));
    return Diagnostics.quote(mayBeUrl ? Diagnostics.withoutKeys(text) : text);
  }

  /** The line of the last value of an option that the file has. */
  int lineOf(String name) {
    List<UciSection.Value> given = Objects.requireNonNull(values.get(name));
    return given.get(given.size() - 1).line();
  }

  String type() {
    return type;
  }

  boolean knows(String name) {
    return known.contains(name);
  }

  /**
   * Names the right section for an option that stands in a wrong one.
   *
   * @param homes gives the types of the sections that have an option
   */
  void warnOfUnknown(Function<String, List<String>> homes) {
    for (String name : values.keySet()) {
      if (!knows(name)) {
        List<String> types = homes.apply(name);
        diagnostics.warn(
            lineOf(name),
            "unknown option "
                + Diagnostics.quote(name)
                + (types.isEmpty()
                    ? "; the nearest known one is "
                        + Diagnostics.quote(Spelling.nearest(name, known))
                    : " in a "
                        + type
                        + " section, so it is ignored; it belongs under config "
                        + String.join(" or config ", types)));
      }
    }
  }
}
