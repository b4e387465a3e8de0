package gate64.lists.format;

import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The names of a rule with wildcards, a regular expression or $denyallow. */
final class NamePattern {
  private static final int OVERHEAD_BYTES = 200;
  private static final int BYTES_A_PART = 64;

  private final String text;
  // The texts between the stars. The name starts with the first, and ends with the last.
  private final String[] parts;
  private final boolean startsAtAnyLabel;
  private final @Nullable Regex regex;
  private final List<Name> spared;

  private NamePattern(
      String text,
      String glob,
      boolean startsAtAnyLabel,
      @Nullable Regex regex,
      List<Name> spared) {
    this.text = spared.isEmpty() ? text : text + " " + Text.join(spared);
    this.startsAtAnyLabel = startsAtAnyLabel;
    this.regex = regex;
    this.spared = spared;
    parts = Text.split(startsAtAnyLabel ? "*." + glob : glob, '*').toArray(new String[0]);
  }

  /** The glob is in lower case, and has to match the whole name, or all from some label on. */
  static NamePattern ofGlob(String glob, boolean startsAtAnyLabel, List<Name> spared) {
    return new NamePattern(
        startsAtAnyLabel ? "||" + glob : glob, glob, startsAtAnyLabel, null, spared);
  }

  /** Null unless {@link Regex} takes it. */
  static @Nullable NamePattern ofRegex(String expression, List<Name> spared) {
    Regex regex = Regex.compile(expression);
    return regex == null ? null : new NamePattern("/" + expression + "/", "", false, regex, spared);
  }

  /** The longest domain that holds all its matches. */
  Name domain() {
    String end = parts[parts.length - 1];
    int dot = end.indexOf('.');
    return dot < 0 ? Name.ROOT : Name.parse(end.substring(dot + 1)).orElse(Name.ROOT);
  }

  /** The text is a dot, and then the name in lower case. */
  boolean matches(Name name, String dotted) {
    boolean matches =
        regex == null
            ? matchesGlob(dotted, startsAtAnyLabel ? 0 : 1)
            : regex.isFoundIn(dotted.substring(1));
    for (int i = 0; matches && i < spared.size(); i++) {
      matches = !name.isAtOrBelow(spared.get(i));
    }
    return matches;
  }

  /** Each part may take its first place, so nothing is tried twice. */
  private boolean matchesGlob(String name, int start) {
    String last = parts[parts.length - 1];
    if (!name.startsWith(parts[0], start) || !name.endsWith(last)) {
      return false;
    }
    int at = start + parts[0].length();
    for (int i = 1; i < parts.length - 1; i++) {
      at = name.indexOf(parts[i], at);
      if (at < 0) {
        return false;
      }
      at += parts[i].length();
    }
    return parts.length == 1 ? at == name.length() : at <= name.length() - last.length();
  }

  /** The time that a match takes is bounded by the same measure. */
  int heapBytes() {
    return OVERHEAD_BYTES
        + 2 * text.length()
        + BYTES_A_PART * (parts.length + spared.size() + (regex == null ? 0 : regex.states()));
  }

  @Override
  public String toString() {
    return text;
  }
}
