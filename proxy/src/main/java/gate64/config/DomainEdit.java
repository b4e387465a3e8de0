package gate64.config;

import gate64.dns.domains.Punycode;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Puts a domain under allow or deny, and takes it off the other; or only removes it. All else in
 * the file stays as it is written.
 *
 * @param group the name of a group's section; empty for the blocking section
 */
public record DomainEdit(boolean allows, boolean removes, Name domain, String group) {
  /** Takes what the options take, and names in other alphabets. */
  public static Optional<Name> parseDomain(String text) {
    return Syntax.DOMAIN.parser().apply(Punycode.toAscii(text));
  }

  public String option() {
    return allows ? "allow" : "deny";
  }

  /** The same text if there is nothing to do. */
  String applyTo(String fileName, String original) throws ConfigException {
    String text = original;
    for (UciSection.Value rival;
        (rival = statementOf(allows == removes ? "allow" : "deny", fileName, text)) != null; ) {
      text = without(rival, text);
    }
    if (removes && !group.isEmpty() && parse(fileName, text).stream().noneMatch(this::isTarget)) {
      throw noSuchGroup(fileName);
    }
    String edited =
        !removes && statementOf(option(), fileName, text) == null
            ? withStatement(fileName, text)
            : text;
    // Statements that share a line, or replace each other, can make an edit mean something else.
    if (!meaningBesideDomain(fileName, edited).equals(meaningBesideDomain(fileName, original))
        || (statementOf(option(), fileName, edited) == null) != removes) {
      throw Diagnostics.refusal(
          fileName
              + ": the edit would change other options; "
              + (removes ? "remove" : "add")
              + " list "
              + option()
              + " '"
              + domain
              + "' by hand");
    }
    return edited;
  }

  private List<UciSection> parse(String fileName, String text) throws ConfigException {
    // Each replacement keeps the length. The three characters are the bytes of UTF-8's byte-order
    // mark.
    String plain = text.replace("\u00ef\u00bb\u00bf", "   ").replace('\ufeff', ' ');
    return UciParser.parse(
        plain.indexOf('\n') < 0 ? plain.replace('\r', '\n') : plain, new Diagnostics(fileName));
  }

  private boolean isTarget(UciSection section) {
    return group.isEmpty()
        ? section.type().equals("blocking")
        : section.type().equals("group") && section.name().equals(group);
  }

  private boolean isDomain(String word) {
    return Syntax.DOMAIN.parser().apply(word).filter(domain::equals).isPresent();
  }

  private UciSection.@Nullable Value statementOf(String option, String fileName, String text)
      throws ConfigException {
    for (UciSection section : parse(fileName, text)) {
      for (UciSection.Value value : section.options().getOrDefault(option, List.of())) {
        if (isTarget(section) && Text.words(value.text()).stream().anyMatch(this::isDomain)) {
          return value;
        }
      }
    }
    return null;
  }

  private String without(UciSection.Value value, String text) {
    List<String> others = Text.words(value.text());
    others.removeIf(this::isDomain);
    if (!others.isEmpty()) {
      List<String> words = Text.words(text.substring(value.start(), value.end()));
      String statement = words.get(0) + " " + words.get(1) + " '" + String.join(" ", others) + "'";
      return text.substring(0, value.start()) + statement + text.substring(value.end());
    }
    int lineStart =
        Math.max(text.lastIndexOf('\n', value.start()), text.lastIndexOf('\r', value.start())) + 1;
    int lineEnd = afterLine(text, value.end());
    String before = text.substring(lineStart, value.start());
    String after = text.substring(value.end(), lineEnd).stripLeading();
    String rest =
        after.isEmpty() && before.isBlank()
            ? ""
            : before + (after.isEmpty() ? lineEnding(text) : after);
    return text.substring(0, lineStart) + rest + text.substring(lineEnd);
  }

  private String withStatement(String fileName, String text) throws ConfigException {
    int at = -1;
    for (UciSection section : parse(fileName, text)) {
      if (isTarget(section)) {
        at = Math.max(at, startOfLine(text, section.line()));
        for (List<UciSection.Value> values : section.options().values()) {
          at = Math.max(at, values.get(values.size() - 1).end());
        }
      }
    }
    if (at < 0 && !group.isEmpty()) {
      throw noSuchGroup(fileName);
    }
    String ending = lineEnding(text);
    String before = at < 0 ? text : text.substring(0, afterLine(text, at));
    boolean nameIsTaken =
        parse(fileName, text).stream().anyMatch(section -> section.name().equals("blocking"));
    return before
        + (before.isEmpty() || before.endsWith("\n") || before.endsWith(ending) ? "" : ending)
        + (at >= 0 ? "" : ending + "config blocking" + (nameIsTaken ? "" : " 'blocking'") + ending)
        + "\tlist "
        + option()
        + " '"
        + domain
        + "'"
        + ending
        + text.substring(before.length());
  }

  private ConfigException noSuchGroup(String fileName) {
    return Diagnostics.refusal(fileName + ": there is no group " + Diagnostics.quote(group));
  }

  private static String lineEnding(String text) {
    return text.contains("\r\n")
        ? "\r\n"
        : text.indexOf('\n') < 0 && text.indexOf('\r') >= 0 ? "\r" : "\n";
  }

  private static int afterLine(String text, int position) {
    int end = text.indexOf(lineEnding(text).equals("\r") ? '\r' : '\n', position);
    return end < 0 ? text.length() : end + 1;
  }

  private static int startOfLine(String text, int line) {
    int at = 0;
    for (int i = 1; i < line; i++) {
      at = afterLine(text, at);
    }
    return at;
  }

  private List<String> meaningBesideDomain(String fileName, String text) throws ConfigException {
    List<String> meaning = new ArrayList<>();
    for (UciSection section : parse(fileName, text)) {
      section
          .options()
          .forEach(
              (option, values) -> {
                boolean isEdited =
                    isTarget(section) && (option.equals("allow") || option.equals("deny"));
                for (UciSection.Value value : values) {
                  for (String word : Text.words(value.text())) {
                    if (!isEdited || !isDomain(word)) {
                      meaning.add(
                          section.type() + " " + section.name() + " " + option + " " + word);
                    }
                  }
                }
              });
    }
    Collections.sort(meaning);
    return meaning;
  }
}
