package gate64.dns.domains;

import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Values by dnsmasq's patterns. A value that many domains share, as in a block list or a list of a
 * country's sites, comes with a compact set of them, which the table does not own.
 */
public final class DomainTable<V> {
  public static final int MAX_DOMAINS_ON_HEAP = 10_000;
  private static final int MAX_WILDCARDS = 1000;

  /** The values of one pattern, and the end of the name that it matched. */
  public record Match<V>(Name apex, List<V> values) {}

  private record Wildcard<V>(String labelEnding, List<V> values) {}

  private record Shared<V>(DomainSet.Part domains, V value) {}

  private final Map<Name, List<V>> byDomain = new HashMap<>();
  // By the domain above the label, the longest ending first.
  private final Map<Name, List<Wildcard<V>>> wildcards = new HashMap<>();
  private final List<V> forPlainNames = new ArrayList<>(0);
  private final List<Shared<V>> shared = new ArrayList<>(0);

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
    List<V> values = byDomain.get(domain);
    DomainSet searched = null;
    int marks = 0;
    for (int i = 0; i < shared.size(); i++) {
      DomainSet.Part part = shared.get(i).domains();
      if (part.set() != searched) {
        searched = part.set();
        marks = searched.marksOf(domain);
      }
      if ((marks & part.mark()) != 0) {
        values = values == null ? new ArrayList<>(1) : new ArrayList<>(values);
        addOnce(values, shared.get(i).value());
      }
    }
    return values;
  }

  private static <V> void addOnce(List<V> values, V value) {
    if (!values.contains(value)) {
      values.add(value);
    }
  }

  /** Fills one table. */
  public static final class Builder<V> {
    private final DomainTable<V> table = new DomainTable<>();

    private int onHeap;
    private int wildcardCount;

    /** False if the table is full. */
    public boolean add(DomainPattern pattern, V value) {
      if (pattern.labelEnding() != null) {
        boolean fits = wildcardCount++ < MAX_WILDCARDS;
        if (fits) {
          put(pattern, value);
        }
        return fits;
      }

      if (onHeap == MAX_DOMAINS_ON_HEAP) {
        return false;
      }
      onHeap++;

      put(pattern, value);
      return true;
    }

    /** For patterns whose number the caller has bounded. */
    public void put(DomainPattern pattern, V value) {
      addOnce(valuesFor(pattern), value);
    }

    /** Gives the value to all those domains. */
    public void addAll(DomainSet.Part domains, V value) {
      for (Shared<V> known : table.shared) {
        if (known.domains().set() == domains.set()
            && known.domains().mark() == domains.mark()
            && known.value().equals(value)) {
          return;
        }
      }
      table.shared.add(new Shared<>(domains, value));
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

    public DomainTable<V> table() {
      return table;
    }
  }
}
