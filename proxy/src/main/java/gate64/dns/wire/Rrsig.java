package gate64.dns.wire;

import java.util.Arrays;

/**
 * The fields of an RRSIG record (RFC 4034 section 3.1).
 *
 * @param inception in seconds of the wall clock, as is the expiration
 */
public record Rrsig(int labels, int originalTtl, long expiration, long inception, Name signer) {
  private static final int EXPIRATION = 8;

  public static Rrsig of(ResourceRecord record) {
    byte[] data = record.data();
    return new Rrsig(
        data[3] & 0xff,
        Math.max(0, Bytes.s32(data, 4)),
        expirationAt(data, 0),
        Integer.toUnsignedLong(Bytes.s32(data, 12)),
        new Name(Arrays.copyOfRange(data, 18, RecordCursor.lastLabel(data, 18) + 1), 0));
  }

  private static long expirationAt(byte[] bytes, int data) {
    return Integer.toUnsignedLong(Bytes.s32(bytes, data + EXPIRATION));
  }

  /** When the first of a message's signatures expires, of those that last until then at least. */
  public static long firstExpiration(byte[] message, long notBefore) {
    long first = Long.MAX_VALUE;
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      long expiration = record.type() == Types.RRSIG ? expirationAt(message, record.data()) : first;
      first = expiration >= notBefore ? Math.min(first, expiration) : first;
    }
    return first;
  }
}
