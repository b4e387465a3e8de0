package gate64.lists.format;

import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.Punycode;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads a line of AdGuard's syntax, as far as the name alone decides whether it applies. */
final class AdblockRule {
  private static final List<String> WHOLE_SITE =
      Text.words(
          "all document doc dnsrewrite=nxdomain dnsrewrite=nxdomain;; dnsrewrite=refused dnsrewrite=refused;; dnsrewrite=noerror dnsrewrite=noerror;; dnsrewrite=0.0.0.0");
  // Each adds a kind of request, so beside an option for the whole site it changes nothing.
  private static final List<String> KINDS_OF_REQUEST =
      Text.words(
          "popup subdocument frame script stylesheet css image media font object ping websocket xmlhttprequest xhr other");
  private static final String SPARED = "denyallow=";

  private final List<ListRule> rules;
  private final List<Name> spared = new ArrayList<>(0);
  private final boolean isException;
  private boolean isImportant;
  private boolean isBadFilter;

  private AdblockRule(boolean isException, List<ListRule> rules) {
    this.isException = isException;
    this.rules = rules;
  }

  /** Whether a line of one word is in this syntax, and no plain name. */
  static boolean isOne(String word) {
    String bare = Text.before(word, '#');
    return word.startsWith("/")
        || word.startsWith("|")
        || word.startsWith("@@")
        || bare.endsWith("^")
        || bare.endsWith("|")
        || bare.indexOf('$') >= 0
        || bare.indexOf('*', bare.startsWith("*.") ? 1 : 0) >= 0;
  }

  /** Adds the line's rules, and tells whether it could be used. */
  static boolean read(String word, List<ListRule> rules) {
    AdblockRule reader = new AdblockRule(word.startsWith("@@"), rules);
    String rest = word.substring(reader.isException ? 2 : 0);
    int dollar = rest.lastIndexOf('$');
    boolean hasOptions = dollar > rest.lastIndexOf('/');
    return (!hasOptions || reader.readOptions(rest.substring(dollar + 1).toLowerCase(Locale.ROOT)))
        && reader.readPattern(hasOptions ? rest.substring(0, dollar) : rest);
  }

  private boolean readOptions(String text) {
    boolean isWholeSite = false;
    boolean namesKinds = false;
    for (String option : Text.split(text, ',')) {
      if (option.equals("important")) {
        isImportant = true;
      } else if (option.equals("badfilter")) {
        isBadFilter = true;
      } else if (option.startsWith(SPARED)) {
        Text.split(option.substring(SPARED.length()), '|')
            .forEach(domain -> spared.add(DomainPattern.name(domain).orElse(Name.ROOT)));
      } else if (WHOLE_SITE.contains(option)) {
        isWholeSite = true;
      } else if (KINDS_OF_REQUEST.contains(option)) {
        namesKinds = true;
      } else if (!option.equals("match-case")) {
        return false;
      }
    }
    return (isWholeSite || !namesKinds) && !spared.contains(Name.ROOT);
  }

  private boolean readPattern(String pattern) {
    if (pattern.length() > 2 && pattern.startsWith("/") && pattern.endsWith("/")) {
      return add(NamePattern.ofRegex(pattern.substring(1, pattern.length() - 1), spared));
    }
    String open = without("^", without("|", pattern));
    boolean hasEnd = open.length() < pattern.length();
    for (String start : List.of("||", "|", "://", "http://")) {
      if (open.startsWith(start)) {
        return readBody(
            open.substring(start.length()),
            start.equals("||") ? ListRule.DOMAIN : ListRule.ITSELF,
            hasEnd);
      }
    }
    // To AdGuard too, a bare name with options stands anywhere in the name asked.
    return readBody("*" + open, ListRule.BELOW, hasEnd);
  }

  /**
   * @param start DOMAIN if the body starts at any label, ITSELF if at the first, BELOW if anywhere
   */
  private boolean readBody(String text, int start, boolean hasEnd) {
    String body = start == ListRule.BELOW && text.startsWith("**") ? text.substring(1) : text;
    if (hasEnd && spared.isEmpty()) {
      boolean isBelow = body.startsWith("*.");
      String name = body.substring(isBelow ? 2 : 0);
      if (name.indexOf('*') < 0) {
        // A single label, as in .gif^, is meant as the ending of a URL, and not as a top-level
        // domain.
        return add(
            start == ListRule.BELOW
                ? ListRule.ofSeveralLabels(name, ListRule.BELOW)
                : ListRule.of(name, isBelow ? ListRule.BELOW : start, false));
      }
    }
    String glob = Punycode.toAscii(body);
    if (!isGlob(glob) || (spared.isEmpty() && !isSpecificEnough(glob, hasEnd))) {
      return false;
    }
    // The domain goes into the set of names too, so that it is blocked even if no pattern fits any
    // more.
    if (!hasEnd && start == ListRule.DOMAIN && spared.isEmpty() && !body.endsWith(".")) {
      add(ListRule.ofSeveralLabels(body, ListRule.DOMAIN));
    }
    return add(NamePattern.ofGlob(hasEnd ? glob : glob + "*", start == ListRule.DOMAIN, spared));
  }

  private static boolean isGlob(String glob) {
    for (int i = 0; i < glob.length(); i++) {
      char c = glob.charAt(i);
      if (!(c >= 'a' && c <= 'z') && !(c >= '0' && c <= '9') && "-_.*".indexOf(c) < 0) {
        return false;
      }
    }
    // Skips Markdown's **bold**, so that a README is not read as patterns.
    return !glob.isEmpty() && !glob.contains("**") && glob.length() < Name.MAX_LENGTH;
  }

  /** Refuses a pattern that is only a part of an IP address, or may be a cut line such as ||com. */
  private static boolean isSpecificEnough(String glob, boolean hasEnd) {
    boolean hasLetter = false;
    for (int i = 0; i < glob.length(); i++) {
      hasLetter |= Character.isLetter(glob.charAt(i));
    }
    return hasLetter
        ? hasEnd || glob.indexOf('.') >= 0 || glob.endsWith("*")
        : hasEnd && glob.equals("*");
  }

  private boolean add(@Nullable ListRule rule) {
    return rule != null
        && rules.add(
            new ListRule(
                rule.name(), rule.reach() << ListRule.ADBLOCK_SHIFT, rank(), null, isBadFilter));
  }

  private boolean add(@Nullable NamePattern pattern) {
    return pattern != null
        && rules.add(new ListRule(pattern.domain(), 0, rank(), pattern, isBadFilter));
  }

  private Rank rank() {
    return Rank.inList(isException, isImportant);
  }

  private static String without(String ending, String text) {
    return text.endsWith(ending) ? text.substring(0, text.length() - ending.length()) : text;
  }
}
