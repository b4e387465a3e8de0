package gate64.lists.format;

import gate64.dns.text.Text;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;

/**
 * What the text of a regular expression shows before re2j sees it: how costly it is, and which
 * literal parts every match has. re2j tells neither, and would run out of memory on nested repeats.
 */
final class RegexOutline {
  /** A state that may be alive at any place of a name. A literal character costs 1. */
  static final int STATE = 8;

  private static final int MAX_COST = 512 * STATE;
  private static final int MAX_DEPTH = 20;
  private static final String REPEATS = "*+?{";

  /**
   * A piece of the expression.
   *
   * @param literals a match has one text of each of these lists, in lower case
   */
  record Piece(int cost, List<List<String>> literals) {}

  private record Repeat(int min, int copies, int forks) {}

  private final String text;
  private int at;

  private RegexOutline(String text) {
    this.text = text;
  }

  /** The exception's message says why the expression is refused. */
  static Piece of(String text) throws ParseException {
    RegexOutline outline = new RegexOutline(text);
    Piece whole = outline.alternatives(0);
    outline.require(outline.at == text.length(), "unexpected )");
    return whole;
  }

  private Piece alternatives(int depth) throws ParseException {
    require(depth < MAX_DEPTH, "over " + MAX_DEPTH + " nested groups");
    Piece first = sequence(depth);
    if (!text.startsWith("|", at)) {
      return first;
    }
    int cost = first.cost();
    List<String> anyOf = new ArrayList<>(longestOf(first));
    while (takes("|")) {
      Piece choice = sequence(depth);
      cost = bounded(cost + STATE + choice.cost());
      anyOf.addAll(longestOf(choice));
    }
    return new Piece(cost, anyOf.contains("") ? List.of() : List.of(anyOf));
  }

  /** The list whose shortest text is the longest. */
  private static List<String> longestOf(Piece piece) {
    List<String> best = List.of("");
    for (List<String> anyOf : piece.literals()) {
      best = shortest(anyOf) > shortest(best) ? anyOf : best;
    }
    return best;
  }

  private static int shortest(List<String> texts) {
    int length = Integer.MAX_VALUE;
    for (String each : texts) {
      length = Math.min(length, each.length());
    }
    return length;
  }

  private Piece sequence(int depth) throws ParseException {
    List<List<String>> literals = new ArrayList<>();
    StringBuilder run = new StringBuilder();
    int cost = 0;
    while (at < text.length() && "|)".indexOf(text.charAt(at)) < 0) {
      int literal = literal();
      Piece atom = literal < 0 ? atom(depth) : new Piece(1, List.of());
      Repeat repeat = repeat();
      cost = bounded(cost + repeat.copies() * atom.cost() + repeat.forks() * STATE);
      if (repeat.min() > 0) {
        literals.addAll(atom.literals());
        run.append(literal < 0 ? "" : Character.toString(Character.toLowerCase(literal)));
      }
      if (literal < 0 || repeat.copies() != 1 || repeat.forks() > 0) {
        endRun(run, literals);
      }
    }
    endRun(run, literals);
    return new Piece(cost, literals);
  }

  private static void endRun(StringBuilder run, List<List<String>> literals) {
    if (!run.isEmpty()) {
      literals.add(List.of(run.toString()));
      run.setLength(0);
    }
  }

  /** Takes a character that stands for itself; else -1. */
  private int literal() {
    boolean isEscaped = text.charAt(at) == '\\' && at + 1 < text.length();
    char c = text.charAt(isEscaped ? at + 1 : at);
    if (isEscaped ? Character.isLetterOrDigit(c) : ("\\.[(^$" + REPEATS).indexOf(c) >= 0) {
      return -1;
    }
    at += isEscaped ? 2 : 1;
    return c;
  }

  private Piece atom(int depth) throws ParseException {
    require(REPEATS.indexOf(text.charAt(at)) < 0, "a repeat of nothing");
    if (takes("(")) {
      return group(depth);
    }
    if (takes("[")) {
      takes("^");
      do {
        classMember();
      } while (!takes("]"));
    } else {
      character();
    }
    return new Piece(STATE, List.of());
  }

  private Piece group(int depth) throws ParseException {
    if (takes("?")) {
      require(!takes("=") && !takes("!") && !takes("<=") && !takes("<!"), "RE2 has no look-around");
      // Flags, or the group's name.
      while (!takes(":") && !takes(">")) {
        if (takes(")")) {
          require(at == text.length() || REPEATS.indexOf(text.charAt(at)) < 0, "a repeat of flags");
          return new Piece(1, List.of());
        }
        require(at++ < text.length(), "missing )");
      }
    }
    Piece inner = alternatives(depth + 1);
    require(takes(")"), "missing )");
    return new Piece(inner.cost() + STATE, inner.literals());
  }

  private void classMember() throws ParseException {
    require(at < text.length(), "missing ]");
    int nameEnd = text.startsWith("[:", at) ? text.indexOf(":]", at) : -1;
    if (nameEnd >= 0) {
      at = nameEnd + 2;
    } else {
      character();
      // The end of a range opens no named class.
      require(!text.startsWith("-[", at), "a range that ends in [");
    }
  }

  /** Of the other escapes, some hide what follows them, and the rest match nothing in a name. */
  private void character() throws ParseException {
    if (takes("\\")) {
      require(at < text.length(), "a backslash at the end");
      char c = text.charAt(at);
      require(
          !Character.isLetterOrDigit(c) || "dDwWsSbBAz".indexOf(c) >= 0,
          "gate64 does not read \\" + c);
    }
    at++;
  }

  private Repeat repeat() throws ParseException {
    Repeat repeat;
    if (takes("*") || takes("?")) {
      repeat = new Repeat(0, 1, 1);
    } else if (takes("+")) {
      repeat = new Repeat(1, 1, 1);
    } else if (takes("{")) {
      int min = number();
      boolean isOpen = takes(",}");
      int max = !isOpen && takes(",") ? number() : min;
      require(isOpen || (takes("}") && max >= min), "a bad repeat");
      repeat = new Repeat(min, Math.max(1, max), isOpen || max == 0 ? 1 : max - min);
    } else {
      return new Repeat(1, 1, 0);
    }
    // A lazy repeat matches the same names.
    takes("?");
    return repeat;
  }

  private int number() throws ParseException {
    int start = at;
    while (at < text.length() && Character.isDigit(text.charAt(at))) {
      at++;
    }
    int number = (int) Text.number(text.substring(start, at), MAX_COST);
    // To RE2, a count with a leading zero is plain text.
    require(number >= 0 && Integer.toString(number).length() == at - start, "a bad repeat");
    return number;
  }

  private int bounded(int cost) throws ParseException {
    if (cost > MAX_COST) {
      throw new TooCostlyException();
    }
    return cost;
  }

  private boolean takes(String expected) {
    boolean found = text.startsWith(expected, at);
    at += found ? expected.length() : 0;
    return found;
  }

  private void require(boolean condition, String otherwise) throws ParseException {
    if (!condition) {
      throw new ParseException(otherwise, at);
    }
  }

  /** The expression may be valid, but matching it could hold up every client. */
  static final class TooCostlyException extends ParseException {
    private static final long serialVersionUID = 1;

    TooCostlyException() {
      super("it has over " + MAX_COST / STATE + " states, with its repeats written out", 0);
    }
  }
}
