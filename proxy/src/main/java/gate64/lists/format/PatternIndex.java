package gate64.lists.format;

import gate64.dns.wire.Name;
import io.netty.util.collection.IntObjectHashMap;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds the few patterns that can match a name. Each is filed under two or three characters of a
 * literal part, the ones that the fewest others are filed under.
 */
final class PatternIndex {
  // The key of the patterns without such a part, which are tried on every name.
  private static final int ALWAYS = 0;
  private static final int MAX_COST_OF_A_KEY = 1024 * RegexOutline.STATE;
  private static final int MAX_COST_OF_A_NAME = MAX_COST_OF_A_KEY * Name.MAX_LENGTH;

  private record Filed(String literal, NamePattern pattern) {}

  private static final class Shelf {
    final List<Filed> patterns = new ArrayList<>(1);
    int cost;
  }

  private final IntObjectHashMap<Shelf> shelves = new IntObjectHashMap<>();
  private int size;

  int size() {
    return size;
  }

  /** False if too many others would be tried on the same names. */
  boolean add(NamePattern pattern) {
    List<String> best = List.of("");
    for (List<String> anyOf : pattern.takeLiterals()) {
      best = crowding(anyOf) < crowding(best) ? anyOf : best;
    }
    for (String literal : best) {
      if (costOf(rarestKey(literal)) + pattern.cost > MAX_COST_OF_A_KEY) {
        return false;
      }
    }
    for (String literal : best) {
      Shelf shelf = shelves.computeIfAbsent(rarestKey(literal), key -> new Shelf());
      shelf.patterns.add(new Filed(literal, pattern));
      shelf.cost += pattern.cost;
    }
    size++;
    return true;
  }

  /** Lower is better. A shorter literal is found in more names. */
  private int crowding(List<String> anyOf) {
    int worst = 0;
    for (String literal : anyOf) {
      int key = rarestKey(literal);
      int shortness = 8 * RegexOutline.STATE * Math.max(0, 3 - literal.length());
      worst = Math.max(worst, key == ALWAYS ? Integer.MAX_VALUE : costOf(key) + shortness);
    }
    return worst;
  }

  private int rarestKey(String literal) {
    if (literal.length() < 3) {
      return literal.length() == 2 ? keyAt(literal, 0, 2) : ALWAYS;
    }
    int rarest = keyAt(literal, 0, 3);
    for (int at = 1; at + 3 <= literal.length(); at++) {
      int key = keyAt(literal, at, 3);
      rarest = costOf(key) < costOf(rarest) ? key : rarest;
    }
    return rarest;
  }

  private int costOf(int key) {
    Shelf shelf = shelves.get(key);
    return shelf == null ? 0 : shelf.cost;
  }

  /** Netty's map does not spread its keys, so this does, one to one. */
  private static int keyAt(String text, int start, int length) {
    int key = 0;
    for (int i = start; i < start + length; i++) {
      key = key << 8 | text.charAt(i);
    }
    return Integer.reverse(key * 0x9e3779b9);
  }

  /**
   * Whether a pattern that is in force matches.
   *
   * @param inDoubt the result for a name that is made to need more work than one query may take
   */
  boolean matches(Name name, Predicate<NamePattern> isInForce, boolean inDoubt) {
    String dotted = ".".concat(name.toString().toLowerCase(Locale.ROOT));
    int spent = 0;
    for (Shelf shelf : shelvesFor(dotted)) {
      for (int i = 0; i < shelf.patterns.size(); i++) {
        NamePattern pattern = shelf.patterns.get(i).pattern();
        if (dotted.contains(shelf.patterns.get(i).literal()) && pattern.hasPartsIn(dotted)) {
          spent += pattern.cost * dotted.length();
          if (spent > MAX_COST_OF_A_NAME) {
            return inDoubt;
          }
          if (pattern.matches(name, dotted) && isInForce.test(pattern)) {
            return true;
          }
        }
      }
    }
    return false;
  }

  private Set<Shelf> shelvesFor(String dotted) {
    Set<Shelf> found = new LinkedHashSet<>();
    addShelf(ALWAYS, found);
    for (int length = 2; length <= 3; length++) {
      for (int at = 0; at + length <= dotted.length(); at++) {
        addShelf(keyAt(dotted, at, length), found);
      }
    }
    return found;
  }

  private void addShelf(int key, Set<Shelf> found) {
    Shelf shelf = shelves.get(key);
    if (shelf != null) {
      found.add(shelf);
    }
  }
}
