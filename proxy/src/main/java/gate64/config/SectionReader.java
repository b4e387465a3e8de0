package gate64.config;

import gate64.dns.address.Endpoint;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.dns.text.Urls;
import gate64.lan.devices.DeviceId;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns the statements of a section into the values of its options. */
final class SectionReader {
  final Diagnostics diagnostics;
  final Section section;
  final int firstLine;
  private final Map<String, List<UciSection.Value>> statements = new LinkedHashMap<>();
  // A stray option that takes one value replaces that of its section, as a repeated one does.
  private final Map<String, List<UciSection.Value>> latest = new HashMap<>();
  private final @Nullable File folder;

  /** Reads the parts as one section. The folder is that of the owner's file. */
  SectionReader(
      SectionType type, List<UciSection> parts, @Nullable File folder, Diagnostics diagnostics) {
    this.diagnostics = diagnostics;
    this.folder = folder;
    firstLine = parts.isEmpty() ? 1 : parts.get(0).line();
    section = new Section(type, type.usualName.isEmpty() ? parts.get(0).name() : type.usualName);
    for (UciSection part : parts) {
      for (Map.Entry<String, List<UciSection.Value>> option : part.options().entrySet()) {
        statements
            .computeIfAbsent(option.getKey(), key -> new ArrayList<>())
            .addAll(option.getValue());
        if (part.name().equals(StrayOptions.MOVED)) {
          latest.put(option.getKey(), option.getValue());
        }
      }
    }
    Options.of(type).forEach(this::read);
    statements.keySet().forEach(this::warnIfUnknown);
  }

  private <T> void read(Option<T> option) {
    section.put(option, option.reader.read(this, option.name), isGiven(option.name));
  }

  /** While the section is being read, only for an option that is declared earlier. */
  <T> T get(Option<T> option) {
    return section.get(option);
  }

  boolean isGiven(String name) {
    return !values(name).isEmpty();
  }

  /** Without surrounding blanks, and without the empty ones. */
  private List<UciSection.Value> values(String name) {
    List<UciSection.Value> stripped = new ArrayList<>();
    for (UciSection.Value value : statements.getOrDefault(name, List.of())) {
      if (!value.text().isBlank()) {
        stripped.add(value.withText(value.text().strip()));
      }
    }
    return stripped;
  }

  /**
   * As is usual on OpenWrt, one value may hold several items, with spaces between them.
   *
   * @param hasCommas whether the items are such as a,b, in which a space beside a comma separates
   *     nothing
   */
  List<UciSection.Value> items(String name, boolean hasCommas) {
    List<UciSection.Value> items = new ArrayList<>();
    for (UciSection.Value value : values(name)) {
      String text = String.join(" ", Text.words(value.text()));
      for (String word :
          Text.words(hasCommas ? text.replace(", ", ",").replace(" ,", ",") : text)) {
        items.add(value.withText(word));
      }
    }
    return items;
  }

  @SuppressWarnings("ReferenceEquality") // The two kinds of path differ in nothing else.
  <T> List<T> list(String name, Syntax<T> syntax) {
    boolean mayHoldSpaces =
        syntax == (Object) Syntax.PATH
            || syntax == (Object) Syntax.NEARBY_PATH
            || syntax == (Object) Syntax.SPAN;
    Set<T> parsed = new LinkedHashSet<>();
    for (UciSection.Value item : mayHoldSpaces ? values(name) : items(name, false)) {
      parse(name, item, syntax).ifPresent(parsed::add);
    }
    return List.copyOf(parsed);
  }

  <T> Optional<T> single(String name, Syntax<T> syntax) {
    if (latest.containsKey(name)) {
      statements.put(name, latest.get(name));
    }
    List<UciSection.Value> given = values(name);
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

  /** Shell scripts know a flag's words in lower case only. */
  Optional<Boolean> scriptFlag(String name) {
    for (UciSection.Value value : statements.getOrDefault(name, List.of())) {
      if (Syntax.FLAG.parser().apply(value.text().strip()).isPresent()
          && !Syntax.TRUE.contains(value.text())
          && !Syntax.FALSE.contains(value.text())) {
        diagnostics.warn(
            value.line(),
            "the init script does not understand "
                + name
                + " "
                + Diagnostics.quote(value.text())
                + "; write '1' or '0'");
      }
    }
    return single(name, Syntax.FLAG);
  }

  @SuppressWarnings("ReferenceEquality")
  private <T> Optional<T> parse(String name, UciSection.Value value, Syntax<T> syntax) {
    Optional<T> parsed = syntax.parser().apply(value.text());
    if (parsed.isEmpty()) {
      reject(
          name,
          value,
          syntax.expected() + Spelling.hint(value.text(), Text.ofEach(syntax.words())));
      return parsed;
    }
    if (syntax == (Object) Syntax.NEARBY_PATH && !value.text().startsWith("/")) {
      parsed = syntax.parser().apply(new File(folder, value.text()).getPath());
    }
    Object result = parsed.orElse(null);
    // The kinds of value that the daemon may come to have a problem with.
    if (result instanceof File
        || result instanceof String
        || result instanceof Endpoint
        || result instanceof DeviceId) {
      diagnostics.noteLine(result, value.line());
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
    boolean mayBeUrl =
        name.equals(Options.URL.name)
            || (name.equals(Options.SERVER.name) && !text.startsWith("/"));
    if (name.equals(Options.SERVER.name) && text.contains(":/")) {
      String host = Urls.hostIn(text);
      text = text.replace(host, Urls.withoutAccount(host));
    }
    return Diagnostics.quote(mayBeUrl ? Urls.withoutKeys(text) : text);
  }

  /** The line of the last value of an option that the file has. */
  int lineOf(Option<?> option) {
    return lineOf(option.name);
  }

  private int lineOf(String name) {
    List<UciSection.Value> given = Objects.requireNonNull(statements.get(name));
    return given.get(given.size() - 1).line();
  }

  /** Names the right section for an option that stands in a wrong one. */
  private void warnIfUnknown(String name) {
    if (namesIn(section.type).contains(name)) {
      return;
    }
    List<String> homes = new ArrayList<>();
    StrayOptions.homesOf(name).forEach(type -> homes.add(type.word));
    diagnostics.warn(
        lineOf(name),
        "unknown option "
            + Diagnostics.quote(name)
            + (homes.isEmpty()
                ? "; the nearest known one is "
                    + Diagnostics.quote(Spelling.nearest(name, namesIn(section.type)))
                : " in a "
                    + section.type.word
                    + " section, so it is ignored; it belongs under config "
                    + String.join(" or config ", homes)));
  }

  private static List<String> namesIn(SectionType type) {
    List<String> names = new ArrayList<>();
    for (Option<?> option : Options.of(type)) {
      names.add(option.name);
    }
    return names;
  }
}
