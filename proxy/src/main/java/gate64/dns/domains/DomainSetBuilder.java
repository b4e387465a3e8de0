package gate64.dns.domains;

import static gate64.dns.domains.DomainSetBlocks.BLOCK;
import static gate64.dns.domains.DomainSetBlocks.HEADER;

import gate64.dns.wire.Name;
import java.util.Arrays;
import java.util.PriorityQueue;

/**
 * Builds a {@link DomainSet} from names in any order. It sorts a few thousand at a time, puts each
 * such run outside the heap, and merges the runs at the end. Close it, whether it built or not.
 */
public final class DomainSetBuilder implements AutoCloseable {
  private static final int MAX_RUN_BYTES = 128 * 1024;

  private final DomainSetBlocks runs = new DomainSetBlocks();
  private final PriorityQueue<Run> heads = new PriorityQueue<>();
  // The names of the next run, each as its marks, the length of its key, and the key.
  private byte[] pending = new byte[1024];
  private int pendingBytes;
  private int[] starts = new int[64];
  private int[] spare = starts;
  private int pendingNames;
  private int namesInRuns;
  private int fewestLabels = Integer.MAX_VALUE;

  DomainSetBuilder() {}

  /**
   * Adds the marks, from 1 to 255, to those that the name has. It may hold only the characters that
   * {@link Name#parse} takes. After an exception the builder is of no further use.
   */
  public void add(Name name, int marks) throws DomainSet.TooLargeException {
    DomainSetKey key = new DomainSetKey(name);
    if (!key.isWhole() || marks < 1 || marks > 255) {
      throw new IllegalArgumentException("cannot store " + name + " with marks " + marks);
    }
    if (pendingBytes + 2 + key.length() > pending.length) {
      if (pending.length < MAX_RUN_BYTES) {
        pending = Arrays.copyOf(pending, 2 * pending.length);
      } else {
        endRun();
      }
    }
    if (pendingNames == starts.length) {
      starts = Arrays.copyOf(starts, 2 * pendingNames);
    }
    starts[pendingNames++] = pendingBytes;
    pending[pendingBytes] = (byte) marks;
    pending[pendingBytes + 1] = (byte) key.length();
    System.arraycopy(key.bytes, 0, pending, pendingBytes + 2, key.length());
    pendingBytes += 2 + key.length();
    fewestLabels = Math.min(fewestLabels, key.labels());
  }

  private void endRun() throws DomainSet.TooLargeException {
    sortPending();
    int firstBlock = runs.count();
    int marks = 0;
    for (int i = 0; i < pendingNames; i++) {
      int at = starts[i];
      marks |= pending[at] & 0xff;
      if (i + 1 == pendingNames || comparePending(at, starts[i + 1]) != 0) {
        if (++namesInRuns > DomainSet.MAX_NAMES) {
          throw new DomainSet.TooLargeException(
              "more than the limit of " + DomainSet.MAX_NAMES + " names");
        }
        runs.append(pending, at + 2, pending[at + 1] & 0xff, marks);
        marks = 0;
      }
    }
    runs.endBlock();
    new Run(firstBlock, runs.count()).advance();
    pendingNames = 0;
    pendingBytes = 0;
  }

  /** A merge sort, since the library sorts by a comparator only what is boxed. */
  private void sortPending() {
    if (spare == starts || spare.length < starts.length) {
      spare = new int[starts.length];
    }
    for (int width = 1; width < pendingNames; width *= 2) {
      for (int from = 0; from < pendingNames; from += 2 * width) {
        merge(from, Math.min(from + width, pendingNames), Math.min(from + 2 * width, pendingNames));
      }
      int[] merged = spare;
      spare = starts;
      starts = merged;
    }
  }

  private void merge(int from, int middle, int end) {
    for (int left = from, right = middle, to = from; to < end; to++) {
      boolean takeLeft =
          right == end || (left < middle && comparePending(starts[left], starts[right]) <= 0);
      spare[to] = starts[takeLeft ? left++ : right++];
    }
  }

  private int comparePending(int one, int other) {
    return compare(
        pending, one + 2, pending[one + 1] & 0xff, pending, other + 2, pending[other + 1] & 0xff);
  }

  // Without the optimizing compiler, Arrays.compareUnsigned is much slower on keys this short.
  private static int compare(byte[] a, int aFrom, int aLength, byte[] b, int bFrom, int bLength) {
    for (int i = 0; i < aLength && i < bLength; i++) {
      if (a[aFrom + i] != b[bFrom + i]) {
        return (a[aFrom + i] & 0xff) - (b[bFrom + i] & 0xff);
      }
    }
    return aLength - bLength;
  }

  /** The caller owns the set, and must free it. */
  public DomainSet build() throws DomainSet.TooLargeException {
    endRun();
    if (heads.isEmpty()) {
      return DomainSet.EMPTY;
    }
    DomainSetBlocks merged = new DomainSetBlocks();
    try {
      int size = 0;
      int marks = 0;
      for (Run run; (run = heads.poll()) != null; run.advance()) {
        marks |= run.marks;
        Run next = heads.peek();
        if (next == null || run.compareTo(next) != 0) {
          merged.append(run.key, 0, run.length, marks);
          marks = 0;
          size++;
        }
      }
      merged.endBlock();
      merged.trim();
      return new DomainSet(merged, size, fewestLabels);
    } catch (DomainSet.TooLargeException e) {
      merged.free();
      throw e;
    } finally {
      close();
    }
  }

  @Override
  public void close() {
    heads.clear();
    runs.free();
  }

  /** Reads a run. It stands among the heads as long as it is at a key. */
  private final class Run implements Comparable<Run> {
    private final byte[] key = new byte[DomainSetKey.MAX_BYTES];
    private final byte[] block = new byte[BLOCK];
    private final int endBlock;
    private int nextBlock;
    private int at;
    private int length;
    private int marks;

    Run(int firstBlock, int endBlock) {
      nextBlock = firstBlock;
      this.endBlock = endBlock;
    }

    void advance() {
      if (block[at] == 0) {
        if (nextBlock == endBlock) {
          return;
        }
        runs.read(nextBlock++, block, BLOCK);
        at = 0;
      }
      int shared = block[at + 1] & 0xff;
      int own = block[at + 2] & 0xff;
      marks = block[at] & 0xff;
      length = shared + own;
      System.arraycopy(block, at + HEADER, key, shared, own);
      at += HEADER + own;
      heads.add(this);
    }

    @Override
    public int compareTo(Run other) {
      return compare(key, 0, length, other.key, 0, other.length);
    }
  }
}
