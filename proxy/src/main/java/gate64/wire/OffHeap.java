package gate64.wire;

import io.netty.util.internal.PlatformDependent;
import java.nio.ByteBuffer;

/**
 * Copies short pieces out of a direct buffer. The JDK's way makes several native calls for each.
 */
public final class OffHeap {
  private static final boolean BY_WORDS =
      PlatformDependent.hasUnsafe() && PlatformDependent.isUnaligned();
  private static final int MAX_BY_WORDS = 256;

  private final ByteBuffer buffer;
  private final int capacity;
  private final long address;

  public OffHeap(ByteBuffer buffer) {
    this.buffer = buffer;
    capacity = buffer.capacity();
    address = BY_WORDS ? PlatformDependent.directBufferAddress(buffer) : 0;
  }

  /** Copies to the start of the target, and may overwrite up to 7 bytes more. */
  public void copy(int from, byte[] target, int length) {
    int padded = (length + 7) & ~7;
    // The word accesses are unchecked, so all that is out of bounds must go the JDK's way.
    if (!BY_WORDS
        || (from | length) < 0
        || length > MAX_BY_WORDS
        || padded > target.length
        || from > capacity - padded) {
      buffer.get(from, target, 0, length);
      return;
    }
    long source = address + from;
    for (int at = 0; at < padded; at += 8) {
      PlatformDependent.putLong(target, at, PlatformDependent.getLong(source + at));
    }
  }
}
