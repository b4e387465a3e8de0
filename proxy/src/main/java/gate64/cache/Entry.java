package gate64.cache;

import gate64.wire.Bytes;
import gate64.wire.Draft;
import gate64.wire.Edns;
import gate64.wire.Header;
import gate64.wire.Query;
import gate64.wire.Source;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The layout of an entry in the store, and a view of one. It holds until the store's next use. */
final class Entry {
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
  // Each access to the block is dear, so the start of the entry is fetched in one piece.
  private final byte[] head = new byte[MESSAGE + Draft.CAPACITY];
  private int offset;

  Entry(ByteBuffer block) {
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
  boolean load(int at, Query query) {
    offset = at;
    block.get(at, head, 0, Math.min(head.length, MESSAGE + block.getChar(at + MESSAGE_LENGTH)));
    return head[VARIANT] == variant(query) && query.standsAt(head, MESSAGE + Header.LENGTH);
  }

  int offset() {
    return offset;
  }

  /** A copy. */
  byte[] message() {
    int length = Bytes.u16(head, MESSAGE_LENGTH);
    return length <= Draft.CAPACITY
        ? Arrays.copyOfRange(head, MESSAGE, MESSAGE + length)
        : copy(MESSAGE, length);
  }

  byte[] errors() {
    int length = Bytes.u16(head, ERRORS_LENGTH);
    return length == 0 ? Edns.NO_OPTIONS : copy(MESSAGE + Bytes.u16(head, MESSAGE_LENGTH), length);
  }

  private byte[] copy(int start, int length) {
    byte[] bytes = new byte[length];
    block.get(offset + start, bytes);
    return bytes;
  }

  /** False if the message is too long for a draft, or comes with errors. */
  boolean copyTo(Draft draft) {
    int length = Bytes.u16(head, MESSAGE_LENGTH);
    if (length > Draft.CAPACITY || Bytes.u16(head, ERRORS_LENGTH) != 0) {
      return false;
    }
    System.arraycopy(head, MESSAGE, draft.bytes(), 0, length);
    draft.set(length, Source.CACHE);
    return true;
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
