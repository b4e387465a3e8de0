package gate64.config;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One option: where it stands, how it is read and printed, and its default. {@link Options} has
 * them all.
 */
public final class Option<T> {
  /** Gives the option's value, or its default. */
  interface ValueReader<T> {
    T read(SectionReader section, String name);
  }

  final SectionType section;
  final String name;
  final ValueReader<T> reader;
  private @Nullable Function<T, List<String>> printer;
  private boolean printsDefault = true;
  private String directive = "";

  Option(SectionType section, String name, ValueReader<T> reader) {
    this.section = section;
    this.name = name;
    this.reader = reader;
  }

  /** For a value that is no list in Java, but is one in the file. */
  Option<T> printedAs(Function<T, List<String>> items) {
    printer = items;
    return this;
  }

  /** For an option that few owners need: gate64 check prints it only if the file sets it. */
  Option<T> rare() {
    printsDefault = false;
    return this;
  }

  /** Names the directive of dnsmasq's that decides, unless gate64's file sets this option. */
  Option<T> like(String dnsmasqDirective) {
    directive = dnsmasqDirective;
    return this;
  }

  String directive() {
    return directive;
  }

  /**
   * Its lines for gate64 check. Beside dnsmasq, a default that was written out would beat the
   * directive.
   */
  String print(Section values, boolean followsDnsmasq) {
    if (!values.isGiven(this) && (!printsDefault || (followsDnsmasq && !directive.isEmpty()))) {
      return "";
    }
    Object value = printer == null ? values.get(this) : printer.apply(values.get(this));
    if (value instanceof List<?> items) {
      StringBuilder lines = new StringBuilder();
      items.forEach(item -> lines.append(line("list", item)));
      return lines.toString();
    }
    if (value instanceof Optional<?> optional) {
      return optional.map(present -> line("option", present)).orElse("");
    }
    return line("option", value);
  }

  private String line(String keyword, Object value) {
    String text = value instanceof Boolean flag ? (flag ? "1" : "0") : value.toString();
    return "\t" + keyword + " " + name + " '" + text.replace("'", "'\\''") + "'\n";
  }
}
