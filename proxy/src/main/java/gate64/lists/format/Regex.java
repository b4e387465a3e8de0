package gate64.lists.format;

import java.text.ParseException;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A regular expression over ASCII that ignores case. It follows all paths at once (Thompson's
 * method), so a match takes at most a step for each state and character. The JDK's class
 * backtracks, and one line of a downloaded list could stop the daemon with it.
 */
public final class Regex {
  static final int MAX_STATES = 2000;

  enum Operation {
    CHARACTER,
    FORK,
    START,
    END,
    WORD_BOUNDARY,
    MATCH
  }

  /** Its successors are indexes. Only a fork has another one. */
  record Instruction(Operation kind, BitSet characters, int next, int other) {}

  private final Instruction[] states;
  private final int first;

  Regex(List<Instruction> states, int first) {
    this.states = states.toArray(new Instruction[0]);
    this.first = first;
  }

  /** Null for bad syntax, for what RE2 lacks too, such as look-ahead, or for too many states. */
  public static @Nullable Regex compile(String expression) {
    try {
      return new RegexCompiler(expression).compile();
    } catch (ParseException e) {
      return null;
    }
  }

  public int states() {
    return states.length;
  }

  /** Whether a part of the text matches. The text is in lower case. */
  public boolean isFoundIn(String text) {
    BitSet pending = new BitSet();
    BitSet seen = new BitSet();
    BitSet following = new BitSet();
    for (int at = 0; at <= text.length(); at++) {
      if (at == 0 || states[first].kind() != Operation.START) {
        pending.set(first);
      } else if (pending.isEmpty()) {
        return false;
      }
      for (int index; (index = pending.length() - 1) >= 0; ) {
        pending.clear(index);
        if (seen.get(index)) {
          continue;
        }
        seen.set(index);
        Instruction state = states[index];
        if (state.kind() == Operation.MATCH) {
          return true;
        }
        if (passes(state, text, at)) {
          (state.kind() == Operation.CHARACTER ? following : pending).set(state.next());
        }
        if (state.kind() == Operation.FORK) {
          pending.set(state.other());
        }
      }
      pending.or(following);
      following.clear();
      seen.clear();
    }
    return false;
  }

  private static boolean passes(Instruction state, String text, int at) {
    Operation kind = state.kind();
    if (kind == Operation.CHARACTER) {
      return at < text.length() && state.characters().get(text.charAt(at));
    }
    if (kind == Operation.WORD_BOUNDARY) {
      return isWord(text, at - 1) != isWord(text, at);
    }
    return kind == Operation.FORK || at == (kind == Operation.START ? 0 : text.length());
  }

  private static boolean isWord(String text, int at) {
    return at >= 0
        && at < text.length()
        && (Character.isLetterOrDigit(text.charAt(at)) || text.charAt(at) == '_');
  }
}
