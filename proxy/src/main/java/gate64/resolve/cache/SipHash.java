package gate64.resolve.cache;

import gate64.dns.wire.Name;

/** SipHash-1-3. With a secret key, nobody can choose names that crowd one bucket. */
final class SipHash {

  private final long key0;
  private final long key1;

  SipHash(long key0, long key1) {
    this.key0 = key0;
    this.key1 = key1;
  }

  /** Of the name's bytes in lower case. */
  long hash(Name name) {
    int last = name.length() / 8;
    long v0 = key0 ^ 0x736f6d6570736575L;
    long v1 = key1 ^ 0x646f72616e646f6dL;
    long v2 = key0 ^ 0x6c7967656e657261L;
    long v3 = key1 ^ 0x7465646279746573L;
    // A round for each word, and three to finish.
    for (int round = 0; round <= last + 3; round++) {
      long word = round <= last ? word(name, round) : 0;
      v2 ^= round == last + 1 ? 0xff : 0;
      v3 ^= word;
      v0 += v1;
      v1 = Long.rotateLeft(v1, 13) ^ v0;
      v0 = Long.rotateLeft(v0, 32);
      v2 += v3;
      v3 = Long.rotateLeft(v3, 16) ^ v2;
      v0 += v3;
      v3 = Long.rotateLeft(v3, 21) ^ v0;
      v2 += v1;
      v1 = Long.rotateLeft(v1, 17) ^ v2;
      v2 = Long.rotateLeft(v2, 32);
      v0 ^= word;
    }
    return v0 ^ v1 ^ v2 ^ v3;
  }

  /** Eight bytes, the first one lowest. The last word ends with the length. */
  private static long word(Name name, int index) {
    int start = 8 * index;
    int count = Math.min(8, name.length() - start);
    long word = count < 8 ? (long) name.length() << 56 : 0;
    for (int i = 0; i < count; i++) {
      word |= (long) name.lowerByteAt(start + i) << (8 * i);
    }
    return word;
  }
}
