package gate64.lists.format;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegexTest {
  private static final List<String> ATOMS =
      List.of("a", "B", "1", "\\.", ".", "-", "[a-b]", "[^a.]", "[\\d_-]", "\\w", "\\D");
  private static final List<String> REPEATS =
      List.of("", "", "", "*", "+", "?", "{2}", "{0,2}", "{2,}", "+?", "{0}");

  private static String expression(Random random, int depth) {
    StringBuilder text = new StringBuilder();
    for (int i = random.nextInt(3); i >= 0; i--) {
      text.append(
          depth < 2 && random.nextInt(4) == 0
              ? "(" + expression(random, depth + 1) + "|" + expression(random, depth + 1) + ")"
              : ATOMS.get(random.nextInt(ATOMS.size())));
      text.append(REPEATS.get(random.nextInt(REPEATS.size())));
    }
    return text.toString();
  }

  @Test
  void agreesWithTheJdk() {
    Random random = new Random(1968);
    int matches = 0;
    for (int i = 0; i < 3000; i++) {
      String text =
          List.of("", "^", "^", "\\b", "(^|\\.)").get(random.nextInt(5))
              + expression(random, 0)
              + (random.nextBoolean() ? "$" : "");
      Regex ours = Regex.compile(text);
      Pattern theirs = Pattern.compile(text, Pattern.CASE_INSENSITIVE);
      for (int j = 0; j < 10; j++) {
        StringBuilder name = new StringBuilder();
        random.ints(random.nextInt(7), 0, 6).forEach(at -> name.append("ab1.-_".charAt(at)));
        assertEquals(
            theirs.matcher(name).find(), ours.isFoundIn(name.toString()), text + " in " + name);
        matches += ours.isFoundIn(name.toString()) ? 1 : 0;
      }
    }
    assertTrue(matches > 3000 && matches < 27_000, matches + " matches");
  }

  @ParameterizedTest
  @ValueSource(strings = {"^(a+)+b", "^(a|a)*b", "((a*)*)*b", "(|){60}b", "(.*){200}b"})
  void endsWhereBacktrackingWouldNot(String text) {
    assertFalse(Regex.compile(text).isFoundIn("a".repeat(253)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "(",
        "a)",
        "[a",
        "[b-a]",
        "a{2,1}",
        "*a",
        "a**",
        "a\\",
        "(a)\\1",
        "(?!a)",
        "[[:alpha:]]",
        "\u00fc",
        "(((){999}){999}){999}",
        "(((a{0}){999}){999}){999}"
      })
  void refusesWhatItCannotMatchExactly(String text) {
    assertNull(Regex.compile(text));
  }
}
