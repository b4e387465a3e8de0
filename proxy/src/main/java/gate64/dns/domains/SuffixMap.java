package gate64.dns.domains;

import gate64.dns.wire.Name;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Values by domain, found by the longest suffix of a name. */
public final class SuffixMap<V> {

  private final Map<Name, V> values = new HashMap<>();

  public static SuffixMap<Name> of(Collection<Name> domains) {
    SuffixMap<Name> map = new SuffixMap<>();
    for (Name domain : domains) {
      map.put(domain, domain);
    }
    return map;
  }

  public void put(Name domain, V value) {
    values.put(domain, value);
  }

  public @Nullable V find(Name name) {
    for (Name suffix = name; !values.isEmpty(); suffix = suffix.parent()) {
      V value = values.get(suffix);
      if (value != null || suffix.isRoot()) {
        return value;
      }
    }
    return null;
  }

  public boolean covers(Name name) {
    return find(name) != null;
  }
}
