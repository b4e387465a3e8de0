package gate64.cache;

/** SipHash-1-3. With a secret key, nobody can choose names that crowd one bucket. */
final class SipHash {
  private static final long EACH_BYTE = 0x0101010101010101L;

  private final long key0;
  private final long key1;

  SipHash(long key0, long key1) {
    this.key0 = key0;
    this.key1 = key1;
  }

  /**
   * Hashes the data as if its ASCII letters were in lower case. It needs 8 bytes of room behind.
   */
  long hashIgnoringCase(byte[] data, int length) {
    long v0 = key0 ^ 0x736f6d6570736575L;
    long v1 = key1 ^ 0x646f72616e646f6dL;
    long v2 = key0 ^ 0x6c7967656e657261L;
    long v3 = key1 ^ 0x7465646279746573L;
    int words = length / 8 + 1;
    // A round for each word, and three to finish.
    for (int round = 0; round < words + 3; round++) {
      long word = round < words ? word(data, 8 * round, length) : 0;
      v3 ^= word;
      v2 ^= round == words ? 0xff : 0;
      v0 += v1;
      v1 = (v1 << 13 | v1 >>> -13) ^ v0;
      v0 = v0 << 32 | v0 >>> 32;
      v2 += v3;
      v3 = (v3 << 16 | v3 >>> -16) ^ v2;
      v0 += v3;
      v3 = (v3 << 21 | v3 >>> -21) ^ v0;
      v2 += v1;
      v1 = (v1 << 17 | v1 >>> -17) ^ v2;
      v2 = v2 << 32 | v2 >>> 32;
      v0 ^= word;
    }
    return v0 ^ v1 ^ v2 ^ v3;
  }

  private static long word(byte[] data, int at, int length) {
    long word =
        lower((long) littleEndian(data, at + 4) << 32 | (littleEndian(data, at) & 0xffffffffL));
    int count = length - at;
    return count >= 8 ? word : (word & ((1L << (8 * count)) - 1)) | (long) length << 56;
  }

  private static int littleEndian(byte[] data, int at) {
    return (data[at] & 0xff)
        | (data[at + 1] & 0xff) << 8
        | (data[at + 2] & 0xff) << 16
        | data[at + 3] << 24;
  }

  /** Eight bytes at once: the sums carry into a byte's top bit from 'A' on, and after 'Z'. */
  private static long lower(long word) {
    long ascii = word & (0x7f * EACH_BYTE);
    long fromA = ascii + (0x80 - 'A') * EACH_BYTE;
    long afterZ = ascii + (0x7f - 'Z') * EACH_BYTE;
    return word | (fromA & ~afterZ & ~word & (EACH_BYTE << 7)) >>> 2;
  }
}
