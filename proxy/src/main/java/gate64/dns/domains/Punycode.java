package gate64.dns.domains;

import gate64.dns.text.Text;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;

/**
 * Spells names in other alphabets as DNS has them (RFC 3492, RFC 5891). The JDK's IDN class follows
 * the older standard, under which "straße" is another name than browsers and dnsmasq look up.
 */
public final class Punycode {
  private static final int BASE = 36;
  private static final int T_MIN = 1;
  private static final int T_MAX = 26;

  private Punycode() {}

  /** In lower case. A name in ASCII does not load the normalizer's tables. */
  public static String toAscii(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    if (Text.printable(name).equals(name)) {
      return lower;
    }
    String mapped = Normalizer.normalize(lower, Normalizer.Form.NFKC);
    List<String> labels = Text.split(mapped.replace('。', '.'), '.');
    labels.replaceAll(Punycode::encode);
    return String.join(".", labels);
  }

  /** RFC 3492 section 6.3. What is no name stays as it is, for the caller to reject. */
  private static String encode(String label) {
    int[] points = new int[label.codePointCount(0, label.length())];
    StringBuilder out = new StringBuilder();
    for (int i = 0, at = 0; i < points.length; at += Character.charCount(points[i++])) {
      points[i] = label.codePointAt(at);
      if (points[i] < 128) {
        out.append((char) points[i]);
      } else if (!Character.isUnicodeIdentifierPart(points[i])
          || Character.isIdentifierIgnorable(points[i])) {
        return label;
      }
    }
    int basic = out.length();
    if (basic == points.length || points.length > 63 || mixesDirections(points)) {
      return label;
    }
    out.append(basic > 0 ? "-" : "");
    for (int done = basic, n = 128, delta = 0, bias = 72; done < points.length; n++, delta++) {
      int next = Integer.MAX_VALUE;
      for (int point : points) {
        next = point >= n ? Math.min(next, point) : next;
      }
      delta += (next - n) * (done + 1);
      n = next;
      for (int point : points) {
        if (point < n) {
          delta++;
        } else if (point == n) {
          appendNumber(delta, bias, out);
          bias = adapt(delta, done + 1, done == basic);
          delta = 0;
          done++;
        }
      }
    }
    return "xn--" + out;
  }

  /** RFC 5893 section 2. */
  private static boolean mixesDirections(int[] points) {
    boolean leftToRight = false;
    boolean rightToLeft = false;
    for (int point : points) {
      byte direction = Character.getDirectionality(point);
      leftToRight |= direction == Character.DIRECTIONALITY_LEFT_TO_RIGHT;
      rightToLeft |=
          direction == Character.DIRECTIONALITY_RIGHT_TO_LEFT
              || direction == Character.DIRECTIONALITY_RIGHT_TO_LEFT_ARABIC;
    }
    return leftToRight && rightToLeft;
  }

  private static void appendNumber(int number, int bias, StringBuilder out) {
    int rest = number;
    for (int k = BASE; ; k += BASE) {
      int threshold = Math.max(T_MIN, Math.min(T_MAX, k - bias));
      int digit = rest < threshold ? rest : threshold + (rest - threshold) % (BASE - threshold);
      out.append((char) (digit < 26 ? 'a' + digit : '0' + digit - 26));
      if (rest < threshold) {
        return;
      }
      rest = (rest - threshold) / (BASE - threshold);
    }
  }

  /** RFC 3492 section 6.1. */
  private static int adapt(int delta, int count, boolean first) {
    int scaled = delta / (first ? 700 : 2);
    scaled += scaled / count;
    int k = 0;
    for (; scaled > (BASE - T_MIN) * T_MAX / 2; k += BASE) {
      scaled /= BASE - T_MIN;
    }
    return k + (BASE - T_MIN + 1) * scaled / (scaled + 38);
  }
}
