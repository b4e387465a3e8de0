package gate64.dns.text;

import java.util.Collection;
import java.util.Locale;

/** Finds the name that was probably meant. */
public final class Spelling {
  private static final int MAX_COMPARED = 64;
  private static final int MIN_PART = 3;

  private Spelling() {}

  /**
   * The end of a message about a word that is nearly one of the known ones, such as "; the nearest
   * known one is 'status'". It is empty if none comes close.
   */
  public static String hint(String typed, Collection<String> known) {
    String meant = nearest(typed, known);
    String a = comparable(typed);
    String b = comparable(meant);
    int shorter = Math.min(a.length(), b.length());
    int edits = distance(a, b);
    boolean close =
        (edits < shorter && edits <= Math.max(1, Math.max(a.length(), b.length()) / 3))
            || isPart(a, b)
            || isPart(b, a);
    return close && !meant.equals(typed)
        ? "; the nearest known one is '" + Text.printable(meant) + "'"
        : "";
  }

  /** The known word that is nearest, however far that is; empty if there are none. */
  public static String nearest(String typed, Collection<String> known) {
    String word = comparable(typed);
    String best = "";
    int bestCost = Integer.MAX_VALUE;
    for (String candidate : known) {
      String other = comparable(candidate);
      // A part of a word, such as "lan" of "br-lan", ranks between one edit and two.
      int cost = Math.min(2 * distance(word, other), isPart(word, other) ? 3 : Integer.MAX_VALUE);
      if (cost < bestCost) {
        best = candidate;
        bestCost = cost;
      }
    }
    return best;
  }

  /** Neither case nor the dashes before a flag make a difference. */
  private static String comparable(String word) {
    int start = 0;
    while (word.startsWith("-", start)) {
      start++;
    }
    return word.substring(start, Math.min(word.length(), start + MAX_COMPARED))
        .toLowerCase(Locale.ROOT);
  }

  private static boolean isPart(String part, String whole) {
    return part.length() >= MIN_PART && (whole.startsWith(part) || whole.endsWith(part));
  }

  /** The edit distance, with two swapped letters counting as one edit. */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replace, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
