package gate64.lists.format;

import gate64.dns.domains.DomainPattern;
import gate64.dns.wire.Name;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a line of a list says about some names.
 *
 * @param name the root for a pattern
 * @param reach one bit, which is also the name's mark in a {@link RuleSet}; 0 for a pattern
 * @param isBadFilter whether it only switches off the rule that is otherwise the same
 */
record ListRule(
    Name name, int reach, Rank rank, @Nullable NamePattern pattern, boolean isBadFilter) {
  static final int ITSELF = 1;
  static final int BELOW = 2;
  static final int DOMAIN = 4;

  /** A bare name. It covers those below it, unless its list is exact. */
  static final int PLAIN = 8;

  /** How far a reach is shifted in Adblock syntax, the only one that $badfilter switches off. */
  static final int ADBLOCK_SHIFT = 4;

  /** Null unless the text is a name, in any alphabet. Neither the root nor an address is one. */
  static @Nullable ListRule of(String text, int reach, boolean isException) {
    Name name = DomainPattern.name(text).orElse(Name.ROOT);
    if (name.isRoot()) {
      return null;
    }
    int at = text.length() - (text.endsWith(".") ? 2 : 1);
    while (at >= 0 && Character.isDigit(text.charAt(at))) {
      at--;
    }
    return at < 0 || text.charAt(at) == '.'
        ? null
        : new ListRule(name, reach, Rank.inList(isException, false), null, false);
  }

  /** A lone word is more likely an error message or a cut line than a top-level domain. */
  static @Nullable ListRule ofSeveralLabels(String text, int reach) {
    ListRule rule = of(text, reach, false);
    return rule == null || rule.name().isSingleLabel() ? null : rule;
  }

  /** The same for a rule and for the $badfilter that switches it off. */
  String key() {
    return pattern == null ? key(rank, reach, name) : key(rank, 0, pattern);
  }

  static String key(Rank rank, int reach, Object names) {
    return rank + " " + reach + " " + names.toString().toLowerCase(Locale.ROOT);
  }
}
