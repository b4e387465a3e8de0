package gate64.resolve.blocking;

import gate64.dns.domains.DomainSet;
import gate64.dns.wire.Name;
import org.jspecify.annotations.Nullable;

/**
 * What a line of a list says about one name.
 *
 * @param reach {@link #ITSELF}, {@link #BELOW} or both
 * @param isException whether it lifts a block
 */
record Rule(Name name, int reach, boolean isException) {
  static final int ITSELF = 1;
  static final int BELOW = 2;
  static final int DOMAIN = ITSELF | BELOW;

  /** Null unless the text is a name. Neither the root nor an address is one. */
  static @Nullable Rule of(String text, int reach, boolean isException) {
    Name name = Name.parse(text).orElse(Name.ROOT);
    if (name.isRoot()) {
      return null;
    }
    int at = text.length() - (text.endsWith(".") ? 2 : 1);
    while (at >= 0 && Character.isDigit(text.charAt(at))) {
      at--;
    }
    return at < 0 || text.charAt(at) == '.' ? null : new Rule(name, reach, isException);
  }

  /** Whether one of the rules in the set, which holds their reaches, applies to the name. */
  static boolean anyCovers(DomainSet rules, Name name) {
    return (rules.marksAlong(name) & (ITSELF | BELOW << DomainSet.ABOVE)) != 0;
  }
}
