package gate64.wire;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Values by domain, found by the longest suffix of a name. */
public final class SuffixMap<V> {
  private static final int SHAPES = 8192;

  private final Map<Name, V> values = new HashMap<>();
  // One bit for each shape in the map. That rules out most suffixes without hashing them.
  private final int[] shapes = new int[SHAPES / 32];

  public static SuffixMap<Name> of(Collection<Name> domains) {
    SuffixMap<Name> map = new SuffixMap<>();
    for (Name domain : domains) {
      map.put(domain, domain);
    }
    return map;
  }

  public void put(Name domain, V value) {
    values.put(domain, value);
    int shape = shape(domain, 0, domain.length());
    shapes[shape >> 5] |= 1 << shape;
  }

  /** A suffix's length, and the five bits of its first character that case does not change. */
  private static int shape(Name name, int at, int length) {
    return at == length - 1 ? 0 : (length - at) << 5 | (name.byteAt(at + 1) & 31);
  }

  public @Nullable V find(Name name) {
    for (int at = 0, length = name.length(); ; ) {
      int shape = shape(name, at, length);
      V value = (shapes[shape >> 5] & (1 << shape)) != 0 ? values.get(name.from(at)) : null;
      if (value != null || at == length - 1) {
        return value;
      }
      at += 1 + name.byteAt(at);
    }
  }

  public boolean covers(Name name) {
    return find(name) != null;
  }
}
