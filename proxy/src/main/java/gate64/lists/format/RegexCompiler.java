package gate64.lists.format;

import gate64.dns.text.Text;
import gate64.lists.format.Regex.Instruction;
import gate64.lists.format.Regex.Operation;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Turns the text of a {@link Regex} into its states. */
final class RegexCompiler {
  private static final int MAX_DEPTH = 20;
  private static final int ASCII = 128;
  private static final int UNLIMITED = -1;

  /** A piece of the expression. A repeated one is built several times. */
  private interface Piece {
    /** Adds states that lead on to that one, and gives the first of them. */
    int buildBefore(int next) throws ParseException;
  }

  private final BitSet noCharacters = new BitSet(0);
  private final List<Instruction> states = new ArrayList<>();
  private final String text;
  private int at;

  RegexCompiler(String text) {
    this.text = text.startsWith("(?i)") ? text.substring(4) : text;
  }

  Regex compile() throws ParseException {
    require(text.length() <= Regex.MAX_STATES);
    Piece whole = alternatives(0);
    require(at == text.length());
    int first = whole.buildBefore(add(Operation.MATCH, noCharacters, 0, 0));
    return new Regex(states, first);
  }

  private Piece alternatives(int depth) throws ParseException {
    require(depth < MAX_DEPTH);
    List<Piece> choices = new ArrayList<>();
    do {
      choices.add(sequence(depth));
    } while (takes("|"));
    return next -> {
      int first = choices.get(0).buildBefore(next);
      for (Piece choice : choices.subList(1, choices.size())) {
        first = fork(choice.buildBefore(next), first);
      }
      return first;
    };
  }

  private Piece sequence(int depth) throws ParseException {
    List<Piece> lastFirst = new ArrayList<>();
    while (at < text.length() && "|)".indexOf(text.charAt(at)) < 0) {
      lastFirst.add(0, repeated(atom(depth)));
    }
    return next -> {
      // Even an empty one takes a state, so that the limit on states bounds the work too.
      int first = lastFirst.isEmpty() ? fork(next, next) : next;
      for (Piece piece : lastFirst) {
        first = piece.buildBefore(first);
      }
      return first;
    };
  }

  private Piece repeated(Piece piece) throws ParseException {
    if (takes("*")) {
      return repeated(piece, 0, UNLIMITED);
    }
    if (takes("+")) {
      return repeated(piece, 1, UNLIMITED);
    }
    if (takes("?")) {
      return repeated(piece, 0, 1);
    }
    if (!takes("{")) {
      return piece;
    }
    int min = number();
    int max = !takes(",") ? min : text.startsWith("}", at) ? UNLIMITED : number();
    require(takes("}") && (max == UNLIMITED || max >= min));
    return repeated(piece, min, max);
  }

  private Piece repeated(Piece piece, int min, int max) {
    // A lazy repeat matches the same texts.
    at += text.startsWith("?", at) ? 1 : 0;
    return next -> {
      int first = max == UNLIMITED || max == 0 ? fork(next, next) : next;
      if (max == UNLIMITED) {
        states.set(
            first, new Instruction(Operation.FORK, noCharacters, piece.buildBefore(first), next));
      }
      for (int i = min; i < max; i++) {
        first = fork(piece.buildBefore(first), next);
      }
      for (int i = 0; i < min; i++) {
        first = piece.buildBefore(first);
      }
      return first;
    };
  }

  private Piece atom(int depth) throws ParseException {
    if (takes("(?:") || takes("(")) {
      Piece group = alternatives(depth + 1);
      require(takes(")"));
      return group;
    }
    Operation kind =
        takes("^")
            ? Operation.START
            : takes("$")
                ? Operation.END
                : takes("\\b") ? Operation.WORD_BOUNDARY : Operation.CHARACTER;
    BitSet characters = kind == Operation.CHARACTER ? characters() : noCharacters;
    return next -> add(kind, characters, next, 0);
  }

  private BitSet characters() throws ParseException {
    require("*+?{".indexOf(text.charAt(at)) < 0);
    BitSet set = new BitSet(ASCII);
    boolean negated = takes(".");
    if (!negated && takes("[")) {
      negated = takes("^");
      do {
        addMember(set);
      } while (!takes("]"));
    } else if (!negated && !addsClass(set)) {
      set.set(Character.toLowerCase(literal()));
    }
    set.flip(0, negated ? ASCII : 0);
    return set;
  }

  private void addMember(BitSet set) throws ParseException {
    require(!text.startsWith("[:", at));
    if (!addsClass(set)) {
      char low = literal();
      char high = !text.startsWith("-]", at) && takes("-") ? literal() : low;
      require(low <= high);
      for (char c = low; c <= high; c++) {
        set.set(Character.toLowerCase(c));
      }
    }
  }

  /** Takes the escapes d, w and s, and their opposites in upper case. */
  private boolean addsClass(BitSet set) {
    int which =
        text.startsWith("\\", at) && at + 1 < text.length()
            ? "dwsDWS".indexOf(text.charAt(at + 1))
            : -1;
    for (char c = 0; which >= 0 && c < ASCII; c++) {
      boolean isMember =
          which % 3 == 0
              ? Character.isDigit(c)
              : which % 3 == 1 ? Character.isLetterOrDigit(c) || c == '_' : c <= ' ';
      if (isMember == (which < 3)) {
        set.set(c);
      }
    }
    at += which < 0 ? 0 : 2;
    return which >= 0;
  }

  private char literal() throws ParseException {
    boolean escaped = takes("\\");
    require(
        at < text.length()
            && text.charAt(at) < ASCII
            && !(escaped && Character.isLetterOrDigit(text.charAt(at))));
    return text.charAt(at++);
  }

  private int number() throws ParseException {
    int start = at;
    while (at < text.length() && Character.isDigit(text.charAt(at))) {
      at++;
    }
    long number = Text.number(text.substring(start, at), Regex.MAX_STATES);
    require(number >= 0);
    return (int) number;
  }

  private int fork(int one, int other) throws ParseException {
    return add(Operation.FORK, noCharacters, one, other);
  }

  private int add(Operation kind, BitSet characters, int next, int other) throws ParseException {
    require(states.size() < Regex.MAX_STATES);
    states.add(new Instruction(kind, characters, next, other));
    return states.size() - 1;
  }

  private boolean takes(String expected) {
    boolean found = text.startsWith(expected, at);
    at += found ? expected.length() : 0;
    return found;
  }

  private void require(boolean condition) throws ParseException {
    if (!condition) {
      throw new ParseException(text, at);
    }
  }
}
