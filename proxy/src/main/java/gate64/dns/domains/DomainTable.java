package gate64.dns.domains;

import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Values by dnsmasq's patterns. A value that many domains share, as in a block list or a list of a
 * country's sites, keeps them in a compact set.
 */
public final class DomainTable<V> {
  public static final int MAX_DOMAINS_ON_HEAP = 10_000;
  private static final int MAX_WILDCARDS = 1000;
  private static final int COMPACT_FROM = 500;
  private static final int MAX_COMPACT_VALUES = 7;

  /** The values of one pattern, and the end of the name that it matched. */
  public record Match<V>(Name apex, List<V> values) {}

  private record Wildcard<V>(String labelEnding, List<V> values) {}

  private final Map<Name, List<V>> byDomain = new HashMap<>();
  // By the domain above the label, the longest ending first.
  private final Map<Name, List<Wildcard<V>>> wildcards = new HashMap<>();
  private final List<V> forPlainNames = new ArrayList<>(0);
  // A value's index is its bit in the set's marks.
  private final List<V> compactValues = new ArrayList<>(0);
  private DomainSet compact = DomainSet.EMPTY;

  private DomainTable() {}

  /** The patterns that cover the name, the longest first. */
  public List<Match<V>> matches(Name name) {
    List<Match<V>> found = new ArrayList<>(2);
    for (Name suffix = name; !suffix.isRoot(); suffix = suffix.parent()) {
      addUnlessEmpty(found, suffix, valuesOf(suffix));
      if (!wildcards.isEmpty()) {
        addWildcards(found, suffix);
      }
    }
    if (name.isSingleLabel()) {
      addUnlessEmpty(found, name, forPlainNames);
    }
    addUnlessEmpty(found, Name.ROOT, byDomain.get(Name.ROOT));
    return found;
  }

  public boolean covers(Name name) {
    return !matches(name).isEmpty();
  }

  private void addWildcards(List<Match<V>> found, Name suffix) {
    for (Wildcard<V> wildcard : wildcards.getOrDefault(suffix.parent(), List.of())) {
      if (suffix
          .firstLabel()
          .toString()
          .toLowerCase(Locale.ROOT)
          .endsWith(wildcard.labelEnding())) {
        addUnlessEmpty(found, suffix, wildcard.values());
      }
    }
  }

  private void addUnlessEmpty(List<Match<V>> found, Name apex, @Nullable List<V> values) {
    if (values != null && !values.isEmpty()) {
      found.add(new Match<>(apex, values));
    }
  }

  private @Nullable List<V> valuesOf(Name domain) {
    List<V> listed = byDomain.get(domain);
    int marks = compactValues.isEmpty() ? 0 : compact.marksOf(domain);
    if (marks == 0) {
      return listed;
    }
    List<V> values = listed == null ? new ArrayList<>(1) : new ArrayList<>(listed);
    for (int i = 0; i < compactValues.size(); i++) {
      if ((marks & (1 << i)) != 0) {
        addOnce(values, compactValues.get(i));
      }
    }
    return values;
  }

  private static <V> void addOnce(List<V> values, V value) {
    if (!values.contains(value)) {
      values.add(value);
    }
  }

  /** Gives the compact set's memory back. Its domains then match no more. */
  public void free() {
    compactValues.clear();
    compact.free();
  }

  /** Fills one table. */
  public static final class Builder<V> {
    private final DomainTable<V> table = new DomainTable<>();
    private final Map<V, Integer> uses = new HashMap<>();
    private @Nullable DomainSetBuilder compact;
    private int onHeap;
    private int wildcardCount;
    private boolean overflowed;

    /** False if the table is full. */
    public boolean add(DomainPattern pattern, V value) {
      if (pattern.labelEnding() != null) {
        boolean fits = wildcardCount++ < MAX_WILDCARDS;
        if (fits) {
          put(pattern, value);
        }
        return fits;
      }
      int bit = pattern.isAll() ? -1 : bitOf(value);
      if (bit >= 0) {
        return addCompactly(pattern.domain(), bit);
      }
      if (onHeap == MAX_DOMAINS_ON_HEAP) {
        return false;
      }
      onHeap++;
      uses.put(value, uses.getOrDefault(value, 0) + 1);
      put(pattern, value);
      return true;
    }

    /** For patterns whose number the caller has bounded. */
    public void put(DomainPattern pattern, V value) {
      addOnce(valuesFor(pattern), value);
    }

    private int bitOf(V value) {
      List<V> values = table.compactValues;
      if (values.size() < MAX_COMPACT_VALUES && uses.getOrDefault(value, 0) >= COMPACT_FROM) {
        addOnce(values, value);
      }
      return values.indexOf(value);
    }

    private boolean addCompactly(Name domain, int bit) {
      if (overflowed) {
        return false;
      }
      try {
        compact = compact == null ? DomainSet.builder() : compact;
        compact.add(domain, 1 << bit);
        return true;
      } catch (DomainSet.TooLargeException e) {
        Objects.requireNonNull(compact).close();
        compact = null;
        overflowed = true;
        return false;
      }
    }

    private List<V> valuesFor(DomainPattern pattern) {
      String ending = pattern.labelEnding();
      if (ending == null) {
        return table.byDomain.computeIfAbsent(pattern.domain(), key -> new ArrayList<>(1));
      }
      if (pattern.isPlainNames()) {
        return table.forPlainNames;
      }
      List<Wildcard<V>> known =
          table.wildcards.computeIfAbsent(pattern.domain(), key -> new ArrayList<>(1));
      int at = 0;
      for (; at < known.size() && known.get(at).labelEnding().length() >= ending.length(); at++) {
        if (known.get(at).labelEnding().equals(ending)) {
          return known.get(at).values();
        }
      }
      known.add(at, new Wildcard<>(ending, new ArrayList<>(1)));
      return known.get(at).values();
    }

    /** Moves the compact domains into their set. Without them, the table is still of use. */
    public boolean finish() {
      try {
        table.compact = compact == null ? DomainSet.EMPTY : compact.build();
        return true;
      } catch (DomainSet.TooLargeException e) {
        return false;
      }
    }

    /** It has all that was put, and once finished all that was added. */
    public DomainTable<V> table() {
      return table;
    }
  }
}
