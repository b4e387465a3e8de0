package gate64.lists.format;

import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The names of a rule with wildcards, a regular expression or $denyallow. */
final class NamePattern {
  private static final int OVERHEAD_BYTES = 200;
  private static final int BYTES_A_PART = 56;

  /**
   * The time that a match takes for each character of a name, as {@link RegexOutline} counts it.
   */
  final int cost;

  private final String text;
  private final boolean isRegex;
  // Every match has these. A glob's name also starts with the first, and ends with the last.
  private final String[] parts;
  private final boolean startsAtAnyLabel;
  private final List<Name> spared;
  // Lists of texts, of each of which a match has one. The index needs them only once.
  private List<List<String>> literals;

  private NamePattern(
      String text,
      List<String> parts,
      boolean startsAtAnyLabel,
      RegexOutline.@Nullable Piece outline,
      List<Name> spared) {
    this.text = text;
    this.parts = parts.toArray(new String[0]);
    this.startsAtAnyLabel = startsAtAnyLabel;
    this.spared = List.copyOf(spared);
    isRegex = outline != null;
    cost = outline == null ? parts.size() : outline.cost();
    literals = outline == null ? parts.stream().map(List::of).toList() : outline.literals();
  }

  /** The glob is in lower case, and has to match the whole name, or all from some label on. */
  static NamePattern ofGlob(String glob, boolean startsAtAnyLabel, List<Name> spared) {
    List<String> parts = Text.split(startsAtAnyLabel ? "*." + glob : glob, '*');
    return new NamePattern(glob, parts, startsAtAnyLabel, null, spared);
  }

  static NamePattern ofRegex(String expression, List<Name> spared) throws ParseException {
    RegexOutline.Piece outline = Regex.check(expression);
    List<String> parts = new ArrayList<>();
    for (List<String> anyOf : outline.literals()) {
      if (anyOf.size() == 1 && anyOf.get(0).length() > 1) {
        parts.add(anyOf.get(0));
      }
    }
    return new NamePattern(expression, parts, false, outline, spared);
  }

  /** For the index alone, which calls it once. */
  List<List<String>> takeLiterals() {
    List<List<String>> taken = literals;
    literals = List.of();
    return taken;
  }

  /**
   * A quick test, which every match passes.
   *
   * @param dotted a dot, and then the name in lower case
   */
  boolean hasPartsIn(String dotted) {
    for (String part : parts) {
      if (!dotted.contains(part)) {
        return false;
      }
    }
    return true;
  }

  boolean matches(Name name, String dotted) {
    boolean matches =
        isRegex
            ? Regex.isFound(text, dotted.substring(1))
            : matchesGlob(dotted, startsAtAnyLabel ? 0 : 1);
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

  /** With its place in the index. */
  int heapBytes() {
    int choices = 0;
    for (List<String> anyOf : literals) {
      choices = Math.max(choices, 2 * (anyOf.size() - 1));
    }
    return OVERHEAD_BYTES
        + 2 * text.length()
        + BYTES_A_PART * (parts.length + choices + spared.size());
  }

  @Override
  public String toString() {
    return (isRegex ? "/" : startsAtAnyLabel ? "||" : "")
        + text
        + (spared.isEmpty() ? "" : " " + Text.join(spared));
  }
}
