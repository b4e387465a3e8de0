package gate64.lists.format;

import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The lines of a list of which a part or all cannot be used. */
public final class SkippedLines {
  private static final int MAX_SHOWN = 5;
  private static final int MAX_TEXT = 60;

  /** How much a skipped line matters. */
  enum Loss {
    /** Public lists are full of lines that mean nothing to a resolver. */
    UNUSABLE,
    BAD_EXPRESSION,
    /** A valid pattern, past one of gate64's limits. */
    OVER_LIMIT
  }

  record Cause(Loss loss, String reason) {
    static Cause unusable(String reason) {
      return new Cause(Loss.UNUSABLE, reason);
    }
  }

  /** The text is printable. */
  public record SkippedLine(int number, String text, String reason) {
    @Override
    public String toString() {
      return "line " + number + ", '" + text + "': " + reason;
    }
  }

  private final List<SkippedLine> first = new ArrayList<>(0);
  private final Map<Loss, Integer> counts = new HashMap<>();
  private final Map<Loss, SkippedLine> firstOfEach = new HashMap<>();
  private int count;

  void add(int number, String line, Cause cause) {
    count++;
    boolean isNewKind = counts.merge(cause.loss(), 1, Integer::sum) == 1;
    if (isNewKind || first.size() < MAX_SHOWN) {
      String text = line.length() > MAX_TEXT ? line.substring(0, MAX_TEXT) + "..." : line;
      SkippedLine skipped =
          new SkippedLine(number, Text.printable(text), Text.printable(cause.reason()));
      first.add(skipped);
      firstOfEach.putIfAbsent(cause.loss(), skipped);
    }
  }

  public int count() {
    return count;
  }

  /** The first few, and the first of each kind of loss. */
  public List<SkippedLine> first() {
    return first;
  }

  /**
   * Words for the patterns that are not in force; empty without any.
   *
   * @param withBadOnes whether expressions count that AdGuard Home would refuse too
   */
  public String lostPatterns(boolean withBadOnes) {
    int bad = withBadOnes ? counts.getOrDefault(Loss.BAD_EXPRESSION, 0) : 0;
    int overLimit = counts.getOrDefault(Loss.OVER_LIMIT, 0);
    return bad + overLimit == 0
        ? ""
        : (bad + overLimit)
            + " of its patterns cannot be used, such as that on "
            + firstOfEach.get(overLimit > 0 ? Loss.OVER_LIMIT : Loss.BAD_EXPRESSION);
  }
}
