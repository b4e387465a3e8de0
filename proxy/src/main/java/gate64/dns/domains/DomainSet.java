package gate64.dns.domains;

import static gate64.dns.domains.DomainSetBlocks.BLOCK;
import static gate64.dns.domains.DomainSetBlocks.HEADER;

import gate64.dns.wire.Name;

/**
 * An exact set of up to millions of names, each with eight bits of marks that the caller defines.
 * It lives outside the heap, in about 11 bytes a name, and never changes. Any thread may use it.
 */
public final class DomainSet {
  public static final int MAX_NAMES = 4_000_000;
  public static final DomainSet EMPTY = new DomainSet(new DomainSetBlocks(), 0, 0);

  /** How far {@link #marksAlong} shifts the marks of a name's parents. */
  public static final int ABOVE = 8;

  private final DomainSetBlocks blocks;
  private final int size;
  private final int fewestLabels;
  private final byte[] block = new byte[BLOCK];
  // How many bytes the key of the last search shares with the greatest one that is not above it.
  private int matched;

  /** The names do not fit. The message says which limit they pass. */
  public static final class TooLargeException extends Exception {
    private static final long serialVersionUID = 1;

    TooLargeException(String message) {
      super(message);
    }
  }

  /** The names of a set that have one mark. */
  public record Part(DomainSet set, int mark) {}

  DomainSet(DomainSetBlocks blocks, int size, int fewestLabels) {
    this.blocks = blocks;
    this.size = size;
    this.fewestLabels = fewestLabels;
  }

  public static DomainSetBuilder builder() {
    return new DomainSetBuilder();
  }

  /** The memory of all sets that are not yet freed, and of their builders. */
  public static long bytesOfAll() {
    return DomainSetBlocks.bytesOfAll();
  }

  public int size() {
    return size;
  }

  public synchronized long bytes() {
    return (long) blocks.count() * BLOCK;
  }

  /** The marks of exactly this name, or 0. */
  public synchronized int marksOf(Name name) {
    if (size == 0) {
      return 0;
    }
    DomainSetKey key = new DomainSetKey(name);
    return key.isWhole() && key.labels() >= fewestLabels ? search(key) : 0;
  }

  /**
   * The marks of this name, and those of all its parents shifted left by {@link #ABOVE}. That takes
   * about one search, however many labels there are.
   */
  public synchronized int marksAlong(Name name) {
    if (size == 0) {
      return 0;
    }
    int marks = 0;
    matched = Integer.MAX_VALUE;
    for (DomainSetKey key = new DomainSetKey(name); key.labels() >= fewestLabels; key.toParent()) {
      // A parent in the set would sort at or before the neighbour, and so begin that as well.
      if (key.inheritedLength() <= matched) {
        marks |= search(key) << (key.isWhole() ? 0 : ABOVE);
      }
      if (key.labels() == 0) {
        break;
      }
    }
    return marks;
  }

  private int search(DomainSetKey key) {
    int length = key.length();
    int low = 0;
    for (int high = blocks.count() - 1; low < high; ) {
      int middle = (low + high + 1) >>> 1;
      blocks.read(middle, block, HEADER + length);
      if (isAbove(0, sharedWith(0, key.bytes, length), key.bytes, length)) {
        high = middle - 1;
      } else {
        low = middle;
      }
    }
    matched = 0;
    if (blocks.count() == 0) {
      return 0;
    }
    blocks.read(low, block, BLOCK);
    for (int at = 0; block[at] != 0; at += HEADER + (block[at + 2] & 0xff)) {
      // An entry that keeps the byte in which the last one fell short of the key falls short too.
      if ((block[at + 1] & 0xff) <= matched) {
        int shared = sharedWith(at, key.bytes, length);
        if (isAbove(at, shared, key.bytes, length)) {
          break;
        }
        matched = shared;
        if (shared == length) {
          return block[at] & 0xff;
        }
      }
    }
    return 0;
  }

  /** How many bytes an entry shares with the key, given that it shares those which it omits. */
  private int sharedWith(int entry, byte[] key, int length) {
    int omitted = block[entry + 1] & 0xff;
    int end = Math.min(length, omitted + (block[entry + 2] & 0xff));
    int shared = omitted;
    while (shared < end && block[entry + HEADER + shared - omitted] == key[shared]) {
      shared++;
    }
    return shared;
  }

  private boolean isAbove(int entry, int shared, byte[] key, int length) {
    int own = shared - (block[entry + 1] & 0xff);
    return own < (block[entry + 2] & 0xff)
        && (shared == length || (block[entry + HEADER + own] & 0xff) > (key[shared] & 0xff));
  }

  /**
   * Gives the memory back at once. Its owner calls this when the set has been replaced. From then
   * on the set holds no name, and it does no harm to ask it or to free it again.
   */
  public synchronized void free() {
    blocks.free();
  }
}
