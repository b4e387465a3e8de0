package gate64.lists.format;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import gate64.dns.text.Text;
import java.text.ParseException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Runs regular expressions with re2j, whose syntax is AdGuard's and which never backtracks. A
 * compiled one takes kilobytes, and most are never needed, so only the latest are kept.
 */
final class Regex {
  private static final int MAX_KEPT_INSTRUCTIONS = 16_384;
  // A stray | makes an expression match these, and so every name. With a dot alone, that is meant.
  private static final List<String> UNLIKE_NAMES = List.of("a.test", "www.example.com", "0-9.org");
  private static final List<String> EVERY_NAME = Text.words(". .* .+ ^.* ^.+ .*$ ^.*$ ^.+$");

  // The one that was used longest ago comes first.
  private static final Map<String, Pattern> KEPT = new LinkedHashMap<>(16, 0.75f, true);
  private static int keptInstructions;

  private Regex() {}

  /** The exception's message says why the expression cannot be used. */
  static RegexOutline.Piece check(String expression) throws ParseException {
    if (!Text.printable(expression).equals(expression)) {
      throw new ParseException("it is not in ASCII", 0);
    }
    RegexOutline.Piece outline = RegexOutline.of(expression);
    boolean matchesAll = !EVERY_NAME.contains(expression);
    try {
      Pattern pattern = compile(expression);
      for (String name : UNLIKE_NAMES) {
        matchesAll = matchesAll && pattern.matcher(name).find();
      }
    } catch (PatternSyntaxException e) {
      throw (ParseException) new ParseException(e.getDescription(), 0).initCause(e);
    }
    if (matchesAll) {
      throw new ParseException("it matches every name", 0);
    }
    return outline;
  }

  private static Pattern compile(String expression) {
    return Pattern.compile(expression, Pattern.CASE_INSENSITIVE);
  }

  /** For an expression that has passed the check. */
  static synchronized boolean isFound(String expression, String name) {
    Pattern pattern = KEPT.get(expression);
    if (pattern == null) {
      pattern = compile(expression);
      keptInstructions += pattern.programSize();
      for (Iterator<Pattern> oldest = KEPT.values().iterator();
          keptInstructions > MAX_KEPT_INSTRUCTIONS && oldest.hasNext();
          oldest.remove()) {
        keptInstructions -= oldest.next().programSize();
      }
      KEPT.put(expression, pattern);
    }
    return pattern.matcher(name).find();
  }
}
