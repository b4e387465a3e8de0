package gate64.lists.format;

import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainSet;
import gate64.dns.domains.DomainSetBuilder;
import gate64.dns.wire.Name;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rules of one rank in one list. */
final class RuleSet {
  private static final int COVER_ITSELF =
      bothSyntaxes(ListRule.ITSELF | ListRule.DOMAIN) | ListRule.PLAIN;
  private static final int COVER_BELOW = bothSyntaxes(ListRule.BELOW | ListRule.DOMAIN);

  final Rank rank;
  private @Nullable PatternIndex patterns;
  private DomainSet names = DomainSet.EMPTY;
  private @Nullable DomainSetBuilder builder;

  RuleSet(Rank rank) {
    this.rank = rank;
  }

  private static int bothSyntaxes(int reaches) {
    return reaches | reaches << ListRule.ADBLOCK_SHIFT;
  }

  /** False for a pattern that would make some names too costly. */
  boolean add(ListRule rule) throws DomainSet.TooLargeException {
    if (rule.pattern() != null) {
      patterns = patterns == null ? new PatternIndex() : patterns;
      return patterns.add(rule.pattern());
    }
    builder = builder == null ? DomainSet.builder() : builder;
    builder.add(rule.name(), rule.reach());
    return true;
  }

  /** Comes after the last rule, and before the first question. */
  void finish() throws DomainSet.TooLargeException {
    names = builder == null ? names : builder.build();
    builder = null;
  }

  int size() {
    return names.size() + (patterns == null ? 0 : patterns.size());
  }

  /**
   * @param badFilters the keys of the rules that are switched off
   */
  boolean covers(Name name, boolean exact, Set<String> badFilters) {
    int coverBelow = COVER_BELOW | (exact ? 0 : ListRule.PLAIN);
    boolean listed = (names.marksAlong(name) & (COVER_ITSELF | coverBelow << DomainSet.ABOVE)) != 0;
    return (listed && (badFilters.isEmpty() || hasRuleInForce(name, coverBelow, badFilters)))
        || matchesPattern(name, badFilters);
  }

  private boolean hasRuleInForce(Name name, int coverBelow, Set<String> badFilters) {
    int wanted = COVER_ITSELF;
    for (Name suffix = name; !suffix.isRoot(); suffix = suffix.parent(), wanted = coverBelow) {
      for (int marks = names.marksOf(suffix) & wanted; marks != 0; marks &= marks - 1) {
        if (!badFilters.contains(ListRule.key(rank, Integer.lowestOneBit(marks), suffix))) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean matchesPattern(Name name, Set<String> badFilters) {
    // Lists have patterns for addresses, which would match the reverse names of others.
    return patterns != null
        && !name.isRoot()
        && !name.isAtOrBelow(BuiltInZones.ARPA)
        && patterns.matches(
            name, pattern -> !badFilters.contains(ListRule.key(rank, 0, pattern)), rank.blocks);
  }

  void free() {
    names.free();
    if (builder != null) {
      builder.close();
    }
  }
}
