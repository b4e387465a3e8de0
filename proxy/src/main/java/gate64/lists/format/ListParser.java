package gate64.lists.format;

import gate64.dns.address.Address;
import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads the lines of one list, each in the format that it shows. In doubt it blocks nothing. */
final class ListParser {
  private static final String BAD_NAME = "a name is not valid";
  private static final List<String> NOWHERE = List.of("0.0.0.0", "0", "::", "::0", "::1");
  private static final List<String> HOSTS_PREAMBLE =
      List.of("localhost", "localhost.localdomain", "local", "broadcasthost", "0.0.0.0");

  private final List<ListRule> rules = new ArrayList<>();
  private final RpzRecords zone = new RpzRecords();
  private boolean isAdblock;
  private SkippedLines.@Nullable Cause failure;

  /** Why a part or all of the last line could not be used, if so. */
  SkippedLines.@Nullable Cause failure() {
    return failure;
  }

  private void refuse(String reason) {
    failure = SkippedLines.Cause.unusable(reason);
  }

  /** The rules of a stripped line. The next call reuses the list. */
  List<ListRule> parse(String line) {
    rules.clear();
    failure = null;
    if (line.indexOf('\0') >= 0) {
      refuse("it holds a zero byte");
    } else if (line.regionMatches(true, 0, "[adblock", 0, 8)) {
      isAdblock = true;
    } else if (!isComment(line)) {
      List<String> words = Text.words(line);
      for (int i = 1; i < words.size(); i++) {
        if (startsComment(words.get(i))) {
          words = words.subList(0, i);
        }
      }
      if (!words.isEmpty() && !zone.continues(line)) {
        read(line, words);
      }
    }

    return rules;
  }

  static boolean isComment(String line) {
    return startsComment(line) && !line.startsWith("##.") && !line.startsWith("##[");
  }

  private static boolean startsComment(String text) {
    return text.isEmpty() || "#!;".indexOf(text.charAt(0)) >= 0 || text.startsWith("//");
  }

  private void read(String line, List<String> words) {
    String first = words.get(0);
    if (first.startsWith("local=") || first.startsWith("server=") || first.startsWith("address=")) {
      dnsmasq(first, words.size() == 1);
    } else if (words.size() == 1) {
      word(first);
    } else if (isAddress(first)) {
      hosts(first, words);
    } else if (!zone.takesAsHeader(line, words)) {
      add(zone.rule(words), "it is in no known format, or blocks nothing");
    }
  }

  private void word(String word) {
    ListRule plain = AdblockRule.isOne(word) ? null : plain(word);
    if (plain != null) {
      rules.add(plain);
    } else if (!isAdblock && AdblockRule.isBareExpression(word)) {
      if (word.indexOf(';') >= 0) {
        failure =
            new SkippedLines.Cause(
                SkippedLines.Loss.BAD_EXPRESSION, "gate64 does not read Pi-hole's options");
      } else {
        failure = AdblockRule.read("/" + word + "/", rules);
      }
    } else if (AdblockRule.isOne(word)) {
      failure = AdblockRule.read(word, rules);
    } else {
      refuse("it is no name of two labels or more");
    }
  }

  private void add(@Nullable ListRule rule, String otherwise) {
    if (rule == null) {
      refuse(otherwise);
    } else {
      rules.add(rule);
    }
  }

  private static boolean isAddress(String word) {
    return word.equals("0")
        || word.equals("0.0.0.0")
        || Address.parse(Text.before(word, '%')).isPresent();
  }

  static boolean leadsNowhere(String address) {
    return NOWHERE.contains(address) || (address.startsWith("127.") && isAddress(address));
  }

  private void hosts(String address, List<String> words) {
    for (int i = 1; i < words.size(); i++) {
      String name = Text.before(words.get(i), '#').toLowerCase(Locale.ROOT);
      boolean hasDot = name.lastIndexOf('.', name.length() - 2) > 0;
      if (HOSTS_PREAMBLE.contains(name) || (!hasDot && name.startsWith("ip6-"))) {
        continue;
      }
      if (!hasDot || !leadsNowhere(address)) {
        refuse(
            hasDot
                ? "its address is a real one, so it blocks nothing"
                : "a name has only one label");
      } else {
        add(
            name.startsWith("*.") ? plain(name) : ListRule.of(name, ListRule.ITSELF, false),
            BAD_NAME);
      }
      if (name.length() < words.get(i).length()) {
        return;
      }
    }
  }

  private @Nullable ListRule plain(String word) {
    String text = Text.before(word, '#');
    if (text.length() < word.length() && (isAdblock || hidesElements(word, text.length()))) {
      return null;
    }
    if (text.startsWith("*.")) {
      // In a browser's list, *.gif is meant as the ending of a URL, and not as a top-level domain.
      return isAdblock
          ? ListRule.ofSeveralLabels(text.substring(2), ListRule.DOMAIN)
          : ListRule.of(text.substring(2), ListRule.DOMAIN, false);
    }
    // In an Adblock list, a dot at either end marks a piece of a URL.
    if (isAdblock && (text.startsWith(".") || text.endsWith("."))) {
      return null;
    }
    return text.startsWith(".")
        ? ListRule.ofSeveralLabels(text.substring(1), ListRule.DOMAIN)
        : ListRule.ofSeveralLabels(text, ListRule.PLAIN);
  }

  /** Whether ##, #@#, #?#, #$#, #%# or the like stands there. */
  private static boolean hidesElements(String word, int hash) {
    int at = hash + 1;
    while (at < word.length() && "@?$%".indexOf(word.charAt(at)) >= 0) {
      at++;
    }
    return word.startsWith("#", at);
  }

  /**
   * A rule that names a server or a real address sends the domain elsewhere, and blocks nothing.
   */
  private void dnsmasq(String word, boolean isAlone) {
    List<String> parts = Text.split(word, '/');
    String target = parts.get(parts.size() - 1);
    boolean isAddressRule = word.startsWith("address=");
    boolean isException = !isAddressRule && target.equals("#");
    boolean blocks =
        target.isEmpty() || (isAddressRule && (target.equals("#") || leadsNowhere(target)));
    if (!isAlone || parts.size() < 3 || !(blocks || isException)) {
      refuse("it is no line by which dnsmasq blocks");
      return;
    }
    for (String domain : parts.subList(1, parts.size() - 1)) {
      int reach = domain.startsWith("*.") ? ListRule.BELOW : ListRule.DOMAIN;
      int start = reach == ListRule.BELOW ? 2 : domain.startsWith(".") ? 1 : 0;
      add(ListRule.of(domain.substring(start), reach, isException), BAD_NAME);
    }
  }
}
