package gate64.dns.domains;

import gate64.dns.text.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Sorted keys in blocks of one size, outside the heap. An entry is its marks, the number of bytes
 * that it shares with the key before it, the number of the others, and those. Each block starts
 * afresh, and ends with a zero.
 */
final class DomainSetBlocks {
  static final int BLOCK = 256;
  static final int HEADER = 3;

  // Just under 128 KiB. The C library maps such a page by itself, and unmaps it when it is freed.
  private static final int BLOCKS_A_PAGE = 511;
  private static final int PAGE = BLOCKS_A_PAGE * BLOCK;
  // Leaves the cache and the sockets their part of the JVM's direct memory.
  private static final int MAX_TOTAL_MIB = 176;
  private static final int SPARE_SYSTEM_KIB = 8 * 1024;
  private static final UnpooledByteBufAllocator ALLOCATOR =
      new UnpooledByteBufAllocator(true, true);

  private final List<ByteBuf> pages = new ArrayList<>();
  private final byte[] open = new byte[BLOCK];
  private final byte[] last = new byte[DomainSetKey.MAX_BYTES];
  private int openLength;
  private int lastLength;
  private int count;

  static long bytesOfAll() {
    return ALLOCATOR.metric().usedDirectMemory();
  }

  int count() {
    return count;
  }

  /** The key must be greater than the last, unless a block was just ended. */
  void append(byte[] key, int from, int length, int marks) throws DomainSet.TooLargeException {
    int shared = 0;
    while (shared < length && shared < lastLength && key[from + shared] == last[shared]) {
      shared++;
    }
    if (openLength + HEADER + length - shared >= BLOCK) {
      endBlock();
      shared = 0;
    }
    open[openLength] = (byte) marks;
    open[openLength + 1] = (byte) shared;
    open[openLength + 2] = (byte) (length - shared);
    System.arraycopy(key, from + shared, open, openLength + HEADER, length - shared);
    openLength += HEADER + length - shared;
    System.arraycopy(key, from, last, 0, length);
    lastLength = length;
  }

  void endBlock() throws DomainSet.TooLargeException {
    if (openLength > 0) {
      if (count % BLOCKS_A_PAGE == 0) {
        addPage();
      }
      Arrays.fill(open, openLength, BLOCK, (byte) 0);
      pages.get(pages.size() - 1).writeBytes(open);
      count++;
      openLength = 0;
      lastLength = 0;
    }
  }

  private void addPage() throws DomainSet.TooLargeException {
    if (bytesOfAll() + PAGE > (long) MAX_TOTAL_MIB << 20) {
      throw new DomainSet.TooLargeException(
          "all lists together need over " + MAX_TOTAL_MIB + " MiB");
    }
    // Better no list than a daemon that the kernel kills.
    if (pages.size() % 8 == 7) {
      long available = availableKib();
      if (available >= 0 && available < SPARE_SYSTEM_KIB) {
        throw new DomainSet.TooLargeException(
            "the system has too little free memory for so many names");
      }
    }
    try {
      pages.add(ALLOCATOR.directBuffer(PAGE, PAGE));
    } catch (OutOfMemoryError e) {
      throw new DomainSet.TooLargeException("Java has too little direct memory for so many names");
    }
  }

  /** The system's free memory, or -1 if it does not say. */
  private static long availableKib() {
    try (InputStream in = Files.newInputStream(Path.of("/proc/meminfo"))) {
      return Text.field(new String(in.readNBytes(256), StandardCharsets.US_ASCII), "MemAvailable");
    } catch (IOException e) {
      return -1;
    }
  }

  /** Gives back the unused end of the last page. Nothing can be appended afterwards. */
  void trim() {
    ByteBuf page = pages.get(pages.size() - 1);
    try {
      page.capacity(page.writerIndex());
    } catch (OutOfMemoryError e) {
      // With no room for the shorter copy, the whole page serves as well.
    }
  }

  /** Copies the first bytes of a block. */
  void read(int block, byte[] target, int length) {
    pages.get(block / BLOCKS_A_PAGE).getBytes(block % BLOCKS_A_PAGE * BLOCK, target, 0, length);
  }

  /** After this there are no blocks. */
  void free() {
    count = 0;
    for (ByteBuf page : pages) {
      page.release();
    }
    pages.clear();
  }
}
