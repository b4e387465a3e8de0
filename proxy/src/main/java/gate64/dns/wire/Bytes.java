package gate64.dns.wire;

import java.util.Arrays;

/** Big-endian numbers in byte arrays. */
public final class Bytes {

  private Bytes() {}

  public static int u16(byte[] bytes, int at) {
    return (bytes[at] & 0xff) << 8 | (bytes[at + 1] & 0xff);
  }

  public static int s32(byte[] bytes, int at) {
    return u16(bytes, at) << 16 | u16(bytes, at + 2);
  }

  public static void put16(byte[] bytes, int at, int value) {
    bytes[at] = (byte) (value >> 8);
    bytes[at + 1] = (byte) value;
  }

  public static void put32(byte[] bytes, int at, int value) {
    put16(bytes, at, value >> 16);
    put16(bytes, at + 2, value);
  }

  /** How often the part occurs in the bytes. */
  public static int occurrences(byte[] bytes, byte[] part) {
    int count = 0;
    for (int at = 0; at + part.length <= bytes.length; at++) {
      if (bytes[at] == part[0]
          && Arrays.equals(bytes, at, at + part.length, part, 0, part.length)) {
        count++;
      }
    }
    return count;
  }

  public static long s64(byte[] bytes, int at) {
    return (long) s32(bytes, at) << 32 | Integer.toUnsignedLong(s32(bytes, at + 4));
  }

  public static void put64(byte[] bytes, int at, long value) {
    put32(bytes, at, (int) (value >> 32));
    put32(bytes, at + 4, (int) value);
  }
}
