package gate64.lists.format;

import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.Punycode;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads a line of AdGuard's syntax, as far as the name alone decides whether it applies. */
final class AdblockRule {
  private static final List<String> WHOLE_SITE = List.of("all", "document", "doc");
  private static final List<String> REWRITES_TO_NOTHING =
      List.of("", "noerror", "nxdomain", "refused", "servfail");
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
  private boolean isRewrite;
  private SkippedLines.Cause failure = SkippedLines.Cause.unusable("it is no pattern for a name");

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

  /**
   * Whether a word is a regular expression as Pi-hole writes it, without slashes, and can be
   * neither a name, nor a rule of AdGuard's, nor a stray word in brackets.
   */
  static boolean isBareExpression(String word) {
    if (word.startsWith("|") || word.startsWith("@@") || hasAny(word, "/ # $$")) {
      return false;
    }
    return (word.startsWith("^") && word.length() > 2 && !word.endsWith("^"))
        || (word.endsWith("$") && hasAny(word, "[ ( | + ? .*"))
        || (word.indexOf('(') >= 0 && word.indexOf('|') > word.indexOf('('))
        || hasAny(word, "\\. \\- \\d \\w ]+ ]* ]? ]{ )+ )* )? ){");
  }

  private static boolean hasAny(String word, String marks) {
    for (String mark : Text.words(marks)) {
      if (word.contains(mark)) {
        return true;
      }
    }
    return false;
  }

  /** Adds the line's rules; or else tells why it cannot be used. */
  static SkippedLines.@Nullable Cause read(String word, List<ListRule> rules) {
    AdblockRule reader = new AdblockRule(word.startsWith("@@"), rules);
    String rest = word.substring(reader.isException ? 2 : 0);
    int dollar = rest.lastIndexOf('$');
    boolean hasOptions = dollar > rest.lastIndexOf('/');
    boolean isRead =
        (!hasOptions || reader.readOptions(rest.substring(dollar + 1).toLowerCase(Locale.ROOT)))
            && reader.readPattern(hasOptions ? rest.substring(0, dollar) : rest);
    return isRead ? null : reader.failure;
  }

  private boolean refuse(String reason) {
    failure = SkippedLines.Cause.unusable(reason);
    return false;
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
      } else if (Text.before(option, '=').equals("dnsrewrite")) {
        isRewrite = true;
        if (!isException && !rewritesToNothing(option.substring(option.indexOf('=') + 1))) {
          return refuse("its dnsrewrite leads elsewhere, and blocks nothing");
        }
      } else if (KINDS_OF_REQUEST.contains(option)) {
        namesKinds = true;
      } else if (!option.equals("match-case")) {
        return refuse("gate64 does not read one of its options");
      }
    }
    return (isWholeSite || !namesKinds || refuse("it is for some kinds of request only"))
        && (!spared.contains(Name.ROOT) || refuse("its denyallow has a bad domain"));
  }

  /** The value is RCODE;TYPE;DATA, or the code or the data alone. */
  private static boolean rewritesToNothing(String value) {
    String data = value.substring(value.lastIndexOf(';') + 1);
    return REWRITES_TO_NOTHING.contains(data) || ListParser.leadsNowhere(data);
  }

  private boolean readExpression(String expression) {
    try {
      return add(NamePattern.ofRegex(expression, spared));
    } catch (ParseException e) {
      failure =
          new SkippedLines.Cause(
              e instanceof RegexOutline.TooCostlyException
                  ? SkippedLines.Loss.OVER_LIMIT
                  : SkippedLines.Loss.BAD_EXPRESSION,
              "the regular expression is refused: " + e.getMessage());
      return false;
    }
  }

  private boolean readPattern(String written) {
    if (written.length() > 2 && written.startsWith("/") && written.endsWith("/")) {
      return readExpression(written.substring(1, written.length() - 1));
    }
    // AdGuard refuses these too. They are what is left of a cut line.
    if (written.length() < 3 && spared.isEmpty()) {
      return refuse("it is too short, and would match nearly every name");
    }
    // Every path of a site is the site.
    String pattern = written.endsWith("/*") ? without("/*", written) + "^" : written;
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

  private boolean add(NamePattern pattern) {
    return rules.add(new ListRule(Name.ROOT, 0, rank(), pattern, isBadFilter));
  }

  private Rank rank() {
    if (isRewrite) {
      return isException ? Rank.REWRITE_EXCEPTION : Rank.REWRITE;
    }
    return Rank.inList(isException, isImportant);
  }

  private static String without(String ending, String text) {
    return text.endsWith(ending) ? text.substring(0, text.length() - ending.length()) : text;
  }
}
