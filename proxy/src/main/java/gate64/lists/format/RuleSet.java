package gate64.lists.format;

import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainSet;
import gate64.dns.domains.DomainSetBuilder;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rules of one rank in one list. */
final class RuleSet {
  private static final int COVER_ITSELF =
      bothSyntaxes(ListRule.ITSELF | ListRule.DOMAIN) | ListRule.PLAIN;
  private static final int COVER_BELOW = bothSyntaxes(ListRule.BELOW | ListRule.DOMAIN);

  final Rank rank;
  private final Map<Name, List<NamePattern>> patterns = new HashMap<>();
  private DomainSet names = DomainSet.EMPTY;
  private @Nullable DomainSetBuilder builder;
  private int patternCount;

  RuleSet(Rank rank) {
    this.rank = rank;
  }

  private static int bothSyntaxes(int reaches) {
    return reaches | reaches << ListRule.ADBLOCK_SHIFT;
  }

  void add(ListRule rule) throws DomainSet.TooLargeException {
    if (rule.pattern() != null) {
      patterns.computeIfAbsent(rule.name(), key -> new ArrayList<>(1)).add(rule.pattern());
      patternCount++;
    } else {
      builder = builder == null ? DomainSet.builder() : builder;
      builder.add(rule.name(), rule.reach());
    }
  }

  /** Comes after the last rule, and before the first question. */
  void finish() throws DomainSet.TooLargeException {
    names = builder == null ? names : builder.build();
    builder = null;
  }

  int size() {
    return names.size() + patternCount;
  }

  /**
   * @param badFilters the keys of the rules that are switched off
   */
  boolean covers(Name name, boolean exact, Set<String> badFilters) {
    int coverBelow = COVER_BELOW | (exact ? 0 : ListRule.PLAIN);
    boolean listed = (names.marksAlong(name) & (COVER_ITSELF | coverBelow << DomainSet.ABOVE)) != 0;
    return (listed && (badFilters.isEmpty() || hasRuleInForce(name, coverBelow, badFilters)))
        || (!patterns.isEmpty() && matchesPattern(name, badFilters));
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
    if (name.isRoot() || name.isAtOrBelow(BuiltInZones.ARPA)) {
      return false;
    }
    String dotted = ".".concat(name.toString().toLowerCase(Locale.ROOT));
    for (Name suffix = name; ; suffix = suffix.parent()) {
      List<NamePattern> candidates = patterns.getOrDefault(suffix, List.of());
      for (int i = 0; i < candidates.size(); i++) {
        if (candidates.get(i).matches(name, dotted)
            && !badFilters.contains(ListRule.key(rank, 0, candidates.get(i)))) {
          return true;
        }
      }
      if (suffix.isRoot()) {
        return false;
      }
    }
  }

  void free() {
    names.free();
    if (builder != null) {
      builder.close();
    }
  }
}
