package gate64.lists.format;

import static gate64.testing.Command.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.wire.Name;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegexTest {
  private static final List<String> ATOMS =
      List.of(
          "a", "B", "ab", "aab", "1", "\\.", ".", "-", "[a-b]", "[^a.]", "[\\d_-]", "\\w", "\\D");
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

  private static BlockList listOf(Stream<String> expressions) throws IOException {
    return ListProbe.read(
        expressions.map(text -> "/" + text + "/\n").collect(Collectors.joining()).getBytes(UTF_8));
  }

  /** So no match is lost to the search for a literal part. */
  @Test
  void agreesWithTheJdk() throws IOException {
    Random random = new Random(1968);
    int matches = 0;
    for (int i = 0; i < 4000; i++) {
      String text =
          List.of("", "^", "^", "\\b", "(^|\\.)").get(random.nextInt(5))
              + expression(random, 0)
              + (random.nextBoolean() ? "$" : "");
      BlockList ours = listOf(Stream.of(text));
      // No expression of this test may be left out, but for one that matches everything or is too
      // large.
      ours.skipped()
          .first()
          .forEach(
              line ->
                  assertTrue(line.reason().matches(".*(every name|512 states.*)"), line::toString));
      Pattern theirs = Pattern.compile(text, Pattern.CASE_INSENSITIVE);
      for (int j = 0; j < 20 && !ours.isEmpty(); j++) {
        StringBuilder name = new StringBuilder();
        random.ints(1 + random.nextInt(7), 0, 7).forEach(at -> name.append("aabb1.-".charAt(at)));
        Name parsed =
            Name.parse(name.toString()).filter(any -> !any.isRoot()).orElse(Name.of("aab"));
        boolean isFound = ListProbe.blocks(ours, parsed);
        assertEquals(theirs.matcher(parsed.toString()).find(), isFound, text + " in " + parsed);
        matches += isFound ? 1 : 0;
      }
    }
    assertTrue(matches > 3000 && matches < 27_000, matches + " matches");
  }

  @ParameterizedTest
  @ValueSource(strings = {"^(a+)+b", "^(a|a)*b", "((a*)*)*b", "(|){60}b", "(.*){100}b"})
  void endsWhereBacktrackingWouldNot(String text) throws IOException {
    BlockList list = listOf(Stream.of(text));
    assertFalse(
        list.isEmpty() || ListProbe.blocks(list, Name.of(("a".repeat(62) + ".").repeat(4))));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "(\\.|^)site#\\.example\\.com$ -> www.site#.example.com",
        "^n#[a-z]+[0-9]{1,3}\\.cdn\\.example\\.com$ -> n#ab7.cdn.example.com",
        "^(.+[_.-])?(ads?|track(er|ing)?|stats?)[0-9]*[_.-]x#\\.(com|net|org)$ -> a.tracker1.x#.net",
        "^[a-z0-9-]{1,63}\\.shop#\\. -> a.shop#.test"
      })
  void twoThousandOrdinaryOnesFit(String form, String name) throws IOException {
    BlockList list = listOf(IntStream.range(0, 2000).mapToObj(i -> form.replace("#", "" + i)));
    assertEquals(List.of(), list.skipped().first());
    for (int i = 0; i < 2000; i++) {
      assertTrue(ListProbe.blocks(list, Name.of(name.replace("#", "" + i))));
    }
    assertFalse(ListProbe.blocks(list, Name.of(name.replace("#", "2000"))));
  }

  @Test
  void thoseThatEveryNameWouldHaveToPassAreBounded() throws IOException {
    BlockList list = listOf(IntStream.range(1, 60).mapToObj(i -> "^[a-z]{" + i + "}[0-9]{60}$"));
    assertContains(list.skipped().lostPatterns(false), "lack a literal part");
    assertFalse(ListProbe.blocks(list, Name.of(("a".repeat(62) + ".").repeat(4))));
  }

  @Test
  void aNameThatIsMadeToNeedThemAllIsBlocked() throws IOException {
    BlockList list = listOf(IntStream.range(100, 150).mapToObj(i -> i + "(.*){100}z"));
    String labels = IntStream.range(100, 150).mapToObj(i -> i + ".").collect(Collectors.joining());
    assertTrue(ListProbe.blocks(list, Name.of(labels)));
    assertFalse(ListProbe.blocks(list, Name.of("100.101.102.example")));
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
        "[[:nothing:]]",
        "\u00fc",
        "[\\x{1c80}-\\x{1c88}]",
        "ab(?i)*",
        "(a{999}){999}",
        "[(](a{999}){999}",
        "((a{99}){99}){99}",
        "(((){999}){999}){999}",
        "(((a{0}){999}){999}){999}"
      })
  void refusesWhatItCannotMatchExactly(String text) throws IOException {
    BlockList list = listOf(Stream.of("^ok", text));
    assertContains(
        list.skipped().lostPatterns(true),
        "1 of its patterns cannot be used, such as that on line 2");
  }
}
