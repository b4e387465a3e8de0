package gate64.resolve.cache;

import static gate64.resolve.cache.CacheEntry.ERRORS_LENGTH;
import static gate64.resolve.cache.CacheEntry.HASH;
import static gate64.resolve.cache.CacheEntry.HITS;
import static gate64.resolve.cache.CacheEntry.MESSAGE;
import static gate64.resolve.cache.CacheEntry.MESSAGE_LENGTH;
import static gate64.resolve.cache.CacheEntry.NEXT;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.Bytes;
import java.nio.ByteBuffer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Answers as bytes, in one block outside the heap: the collector never sees them, so a larger cache
 * costs no time. The oldest entry goes first, unless it was used, which earns it another round.
 */
public final class AnswerStore {
  private static final int ABSENT = -1;
  public static final int BYTES_PER_ENTRY = 192;
  // Signatures and keys double the room that an entry needs, but a large cache has room to spare.
  private static final int MAX_SHARES_FOR_SIGNATURES = 50_000;
  private static final int MIN_BYTES = 256 * 1024;
  private static final int MAX_MESSAGE = 16 * 1024;
  private static final int MAX_REPRIEVES = 256;
  private static final byte REMOVED = -1;

  private final int capacity;
  private final ByteBuffer block;
  private final int bucketsStart;
  private final int bucketCount;
  private final Ring ring;
  private final SipHash sipHash;
  private final CacheEntry view;

  private int entries;
  private int usedBytes;
  private int generation;

  /** The two random numbers key the hash. */
  public AnswerStore(int capacity, boolean holdsSignatures, long secret0, long secret1) {
    this.capacity = capacity;
    bucketsStart = entryBytes(capacity, holdsSignatures);
    bucketCount = capacity + 1;
    block = ByteBuffer.allocateDirect(bucketsStart + 4 * bucketCount);
    view = new CacheEntry(block);
    ring = new Ring(bucketsStart);
    sipHash = new SipHash(secret0, secret1);
    clear();
  }

  /** The memory for the entries of a cache of that capacity. */
  public static int entryBytes(int capacity, boolean holdsSignatures) {
    int shares = capacity + (holdsSignatures ? Math.min(capacity, MAX_SHARES_FOR_SIGNATURES) : 0);
    return capacity == 0 ? 0 : Math.max(MIN_BYTES, shares * BYTES_PER_ENTRY);
  }

  public int maxBytes() {
    return bucketsStart;
  }

  public int capacity() {
    return capacity;
  }

  public int entries() {
    return entries;
  }

  public int usedBytes() {
    return usedBytes;
  }

  /** Grows with each {@link #retireCaches}. */
  int generation() {
    return generation;
  }

  /** A cache that was made before no longer uses this store. */
  public void retireCaches() {
    generation++;
  }

  public void clear() {
    for (int i = 0; i < bucketCount; i++) {
      block.putInt(bucketsStart + 4 * i, ABSENT);
    }
    ring.clear();
    entries = 0;
    usedBytes = 0;
  }

  /** Removes the entries whose questions pass the test. */
  public void removeIf(Predicate<Query> test) {
    for (int i = 0; i < bucketCount; i++) {
      for (int at = block.getInt(bucketsStart + 4 * i); at != ABSENT; at = view.next()) {
        if (test.test(view.load(at).question(0))) {
          unlink(at);
        }
      }
    }
  }

  @Nullable CacheEntry find(Query query) {
    return find(hash(query), query);
  }

  /** Without a query, the first entry that has the hash. */
  @Nullable CacheEntry find(int hash, @Nullable Query query) {
    for (int at = block.getInt(bucket(hash)); at != ABSENT; at = view.next()) {
      if (view.load(at).hash() == hash && (query == null || view.answers(query))) {
        return view;
      }
    }
    return null;
  }

  /** The name's hash is the secret multiplier of a multiply-shift hash over the rest. */
  private int hash(Query query) {
    long rest =
        (long) query.type() << 18 | (long) query.dnsClass() << 2 | CacheEntry.variant(query);
    return (int) (((sipHash.hash(query.name()) | 1) * (2 * rest + 1)) >>> 32);
  }

  private int bucket(int hash) {
    return bucketsStart + 4 * (int) ((Integer.toUnsignedLong(hash) * bucketCount) >>> 32);
  }

  /**
   * Replaces the query's entry, and tells whether there was one. With a lifetime of 0, it only
   * removes the old one.
   */
  boolean put(Query query, Answer answer, int lifetimeSeconds, long now) {
    int hash = hash(query);
    CacheEntry old = find(hash, query);
    if (old != null) {
      unlink(old.offset());
    }
    if (lifetimeSeconds > 0 && capacity > 0 && answer.message().length <= MAX_MESSAGE) {
      byte[] bytes = CacheEntry.encode(hash, query, answer, lifetimeSeconds, now, old);
      if (old != null && size(old.offset()) == bytes.length) {
        // In its place, or renewals would push the entries with long TTLs out of the ring.
        link(old.offset(), bytes);
        view.load(old.offset()).countHit();
      } else {
        link(makeRoom(bytes.length), bytes);
      }
    }
    return old != null;
  }

  private int makeRoom(int size) {
    for (int round = 0; ; round++) {
      int entry = entries < capacity ? ring.take(size) : Ring.FULL;
      if (entry != Ring.FULL) {
        return entry;
      }
      evictOldest(round < MAX_REPRIEVES);
    }
  }

  private void evictOldest(boolean mayReprieve) {
    int entry = ring.oldest();
    int size = size(entry);
    byte hits = block.get(entry + HITS);
    if (hits != REMOVED) {
      unlink(entry);
    }
    ring.releaseOldest(size);
    int moved = hits > 0 && mayReprieve ? ring.take(size) : Ring.FULL;
    if (moved != Ring.FULL) {
      link(moved, CacheEntry.copy(block, entry, size));
    }
  }

  private int size(int entry) {
    return MESSAGE + block.getChar(entry + MESSAGE_LENGTH) + block.getChar(entry + ERRORS_LENGTH);
  }

  private void link(int entry, byte[] bytes) {
    int bucket = bucket(Bytes.s32(bytes, HASH));
    Bytes.put32(bytes, NEXT, block.getInt(bucket));
    bytes[HITS] = 0;
    block.put(entry, bytes).putInt(bucket, entry);
    entries++;
    usedBytes += bytes.length;
  }

  private void unlink(int entry) {
    int link = bucket(block.getInt(entry + HASH));
    while (block.getInt(link) != entry) {
      link = block.getInt(link) + NEXT;
    }
    block.putInt(link, block.getInt(entry + NEXT));
    block.put(entry + HITS, REMOVED);
    entries--;
    usedBytes -= size(entry);
  }
}
