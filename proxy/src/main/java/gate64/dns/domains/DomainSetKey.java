package gate64.dns.domains;

import gate64.dns.wire.Name;

/**
 * A name as a {@link DomainSet} stores it: the last label first, and three characters in two bytes.
 * Keys sort as their text does, so a domain stands right before the names below it.
 */
final class DomainSetKey {
  static final int MAX_BYTES = 170;

  // With the padding and the dot that makes 40 symbols, and 40 * 40 * 40 fits 16 bits.
  private static final String CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789-_";
  private static final int RADIX = 40;
  private static final byte DOT = 1;
  private static final byte[] SYMBOLS = new byte[256];

  static {
    for (int i = 0; i < CHARACTERS.length(); i++) {
      SYMBOLS[CHARACTERS.charAt(i)] = (byte) (i + 2);
    }
  }

  final byte[] bytes;
  private final byte[] symbols;
  private int symbolCount;
  private int labels;
  private boolean whole = true;

  /** Of a name with unusual characters, this takes the nearest parent that has none. */
  DomainSetKey(Name name) {
    symbols = new byte[name.length() + 1];
    bytes = new byte[symbols.length / 3 * 2];
    int total = Math.max(0, name.length() - 2);
    symbolCount = total;
    for (int at = 0, size; (size = name.lowerByteAt(at)) > 0; at += size + 1) {
      int to = total - at - size;
      labels++;
      if (to > 0) {
        symbols[to - 1] = DOT;
      }
      for (int i = 0; i < size; i++) {
        symbols[to + i] = SYMBOLS[name.lowerByteAt(at + 1 + i)];
        if (symbols[to + i] == 0) {
          whole = false;
          labels = 0;
          symbolCount = Math.max(0, to - 1);
        }
      }
    }
    pack(0);
  }

  private void pack(int fromSymbol) {
    for (int i = fromSymbol / 3 * 3; i < symbolCount; i += 3) {
      int packed = (symbol(i) * RADIX + symbol(i + 1)) * RADIX + symbol(i + 2);
      bytes[i / 3 * 2] = (byte) (packed >> 8);
      bytes[i / 3 * 2 + 1] = (byte) packed;
    }
  }

  private int symbol(int index) {
    return index < symbolCount ? symbols[index] : 0;
  }

  /** Whether this stands for the very name that it was made from. */
  boolean isWhole() {
    return whole;
  }

  int labels() {
    return labels;
  }

  int length() {
    return (symbolCount + 2) / 3 * 2;
  }

  /** How many of the bytes also begin the key of every name below this one. */
  int inheritedLength() {
    return symbolCount / 3 * 2;
  }

  void toParent() {
    whole = false;
    labels--;
    do {
      symbolCount--;
    } while (symbolCount > 0 && symbols[symbolCount] != DOT);
    pack(symbolCount);
  }
}
