package gate64.resolve.cache;

import gate64.dns.query.Query;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import java.nio.ByteBuffer;

/** The layout of an entry in the store, and a view of one. It holds until the store's next use. */
final class CacheEntry {
  static final int POPULAR = 2;

  // An entry: these fields, the message, the Extended DNS Errors.
  static final int STORED_AT = 0;
  static final int HASH = 8;
  static final int NEXT = 12;
  static final int LIFETIME = 16;
  static final int QUIET_UNTIL_AGE = 20;
  static final int MESSAGE_LENGTH = 24;
  static final int ERRORS_LENGTH = 26;
  static final int VARIANT = 28;
  static final int HITS = 29;
  static final int MESSAGE = 30;

  private final ByteBuffer block;

  // Each access to the block is dear, so this holds a copy of the fields.
  private final byte[] head = new byte[MESSAGE];
  private int offset;

  CacheEntry(ByteBuffer block) {
    this.block = block;
  }

  /** An entry's bytes, not yet linked to a next one. */
  static byte[] encode(
      int hash, Query query, byte[] message, byte[] errors, int lifetimeSeconds, long now) {
    byte[] bytes = new byte[MESSAGE + message.length + errors.length];
    Bytes.put32(bytes, STORED_AT, (int) (now >> 32));
    Bytes.put32(bytes, STORED_AT + 4, (int) now);
    Bytes.put32(bytes, HASH, hash);
    Bytes.put32(bytes, LIFETIME, lifetimeSeconds);
    Bytes.put16(bytes, MESSAGE_LENGTH, message.length);
    Bytes.put16(bytes, ERRORS_LENGTH, errors.length);
    bytes[VARIANT] = variant(query);
    System.arraycopy(message, 0, bytes, MESSAGE, message.length);
    System.arraycopy(errors, 0, bytes, MESSAGE + message.length, errors.length);
    return bytes;
  }

  static byte variant(Query query) {
    return (byte) ((query.dnssecOk() ? 1 : 0) | (query.checkingDisabled() ? 2 : 0));
  }

  /** Moves the view to the entry at that offset, and tells whether that is the query's. */
  boolean load(int at, int hash, Query query) {
    offset = at;
    block.get(at, head);
    return Bytes.s32(head, HASH) == hash
        && head[VARIANT] == variant(query)
        && query.isQuestionOf(
            copy(block, at + MESSAGE, Math.min(query.questionEnd(), messageLength())));
  }

  int next() {
    return Bytes.s32(head, NEXT);
  }

  int offset() {
    return offset;
  }

  int messageLength() {
    return Bytes.u16(head, MESSAGE_LENGTH);
  }

  /** A copy. */
  byte[] message() {
    return copy(block, offset + MESSAGE, messageLength());
  }

  byte[] errors() {
    return Bytes.u16(head, ERRORS_LENGTH) != 0
        ? copy(block, offset + MESSAGE + messageLength(), Bytes.u16(head, ERRORS_LENGTH))
        : Edns.NO_OPTIONS;
  }

  static byte[] copy(ByteBuffer block, int at, int length) {
    byte[] bytes = new byte[length];
    block.get(at, bytes);
    return bytes;
  }

  long storedAt() {
    return (long) Bytes.s32(head, STORED_AT) << 32 | (Bytes.s32(head, STORED_AT + 4) & 0xffffffffL);
  }

  /** In seconds. */
  int lifetime() {
    return Bytes.s32(head, LIFETIME);
  }

  /** The age in seconds until which a refresh is under way, or counts as failed. */
  int quietUntilAge() {
    return Bytes.s32(head, QUIET_UNTIL_AGE);
  }

  void setQuietUntilAge(int seconds) {
    block.putInt(offset + QUIET_UNTIL_AGE, seconds);
  }

  /** The recent uses before this one, counted up to {@link #POPULAR}. */
  int hits() {
    return head[HITS];
  }

  void countHit() {
    if (hits() < POPULAR) {
      block.put(offset + HITS, (byte) (hits() + 1));
    }
  }
}
