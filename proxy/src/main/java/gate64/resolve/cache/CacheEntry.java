package gate64.resolve.cache;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The layout of an entry in the store, and a view of one. It holds until the store's next use. */
final class CacheEntry {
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
  private static final int IS_RENEWING = 30;
  // These pass from an entry to the one that replaces it.
  private static final int USED_AT = 31;
  private static final int USES = 39;
  private static final int UNRENEWED_FOR = 43;
  private static final int PERIOD = 47;
  private static final int GROUP = 51;
  private static final int COUNTS_DOWN = 52;
  static final int MESSAGE = 53;

  private final ByteBuffer block;

  // Each access to the block is dear, so this holds a copy of the fields.
  private final byte[] head = new byte[MESSAGE];
  private int offset;

  CacheEntry(ByteBuffer block) {
    this.block = block;
  }

  /** An entry's bytes, not yet linked to a next one. Without an earlier one, it has had one use. */
  static byte[] encode(
      int hash,
      Query query,
      Answer answer,
      int lifetimeSeconds,
      long now,
      @Nullable CacheEntry earlier) {
    byte[] message = answer.message();
    byte[] errors = answer.errors();
    byte[] bytes = new byte[MESSAGE + message.length + errors.length];
    Bytes.put64(bytes, STORED_AT, now);
    Bytes.put32(bytes, HASH, hash);
    Bytes.put32(bytes, LIFETIME, lifetimeSeconds);
    Bytes.put16(bytes, MESSAGE_LENGTH, message.length);
    Bytes.put16(bytes, ERRORS_LENGTH, errors.length);
    bytes[VARIANT] = variant(query);
    if (earlier == null) {
      writeUse(bytes, query, now, 1, 1000 * lifetimeSeconds);
    } else {
      System.arraycopy(earlier.head, USED_AT, bytes, USED_AT, MESSAGE - USED_AT);
    }
    Bytes.put32(bytes, PERIOD, Math.max(lifetimeSeconds, Bytes.s32(bytes, PERIOD) * 3 / 4));
    System.arraycopy(message, 0, bytes, MESSAGE, message.length);
    System.arraycopy(errors, 0, bytes, MESSAGE + message.length, errors.length);
    return bytes;
  }

  private static void writeUse(byte[] head, Query query, long now, float uses, int unrenewedFor) {
    Bytes.put64(head, USED_AT, now);
    Bytes.put32(head, USES, Float.floatToRawIntBits(uses));
    Bytes.put32(head, UNRENEWED_FOR, unrenewedFor);
    head[GROUP] = (byte) query.group();
  }

  static byte variant(Query query) {
    return (byte) ((query.dnssecOk() ? 1 : 0) | (query.checkingDisabled() ? 2 : 0));
  }

  /** Moves the view to the entry at that offset. */
  CacheEntry load(int at) {
    offset = at;
    block.get(at, head);
    return this;
  }

  boolean answers(Query query) {
    return head[VARIANT] == variant(query)
        && query.isQuestionOf(
            copy(block, offset + MESSAGE, Math.min(query.questionEnd(), messageLength())));
  }

  /** Its question, as gate64 itself would ask it for the group that used it last. */
  Query question(long now) {
    byte[] message = message();
    Name name = Name.ofQuestion(message);
    int end = Header.LENGTH + name.length();
    return Query.own(
            name,
            Bytes.u16(message, end),
            Bytes.u16(message, end + 2),
            Header.RD | ((head[VARIANT] & 2) == 0 ? 0 : Header.CD),
            (head[VARIANT] & 1) != 0,
            now)
        .inGroup(head[GROUP]);
  }

  int hash() {
    return Bytes.s32(head, HASH);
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
    return Bytes.s64(head, STORED_AT);
  }

  long expiresAt() {
    return storedAt() + 1000L * lifetime();
  }

  /** In seconds. */
  int lifetime() {
    return Bytes.s32(head, LIFETIME);
  }

  /** The age in seconds until which its refresh counts as failed. */
  int quietUntilAge() {
    return Bytes.s32(head, QUIET_UNTIL_AGE);
  }

  void setQuietUntilAge(int seconds) {
    block.putInt(offset + QUIET_UNTIL_AGE, seconds);
  }

  /** Earns it another round in the store. */
  void countHit() {
    if (head[HITS] == 0) {
      set(HITS, true);
    }
  }

  /** The time of the last use that was counted. */
  long usedAt() {
    return Bytes.s64(head, USED_AT);
  }

  /** The uses up to then, of which the older ones weigh less. */
  float uses() {
    return Float.intBitsToFloat(Bytes.s32(head, USES));
  }

  /** When the entry of a cache without renewals would expire. */
  long unrenewedUntil() {
    return usedAt() + Bytes.s32(head, UNRENEWED_FOR);
  }

  void setUse(Query query, long now, float uses, long unrenewedUntil) {
    writeUse(head, query, now, uses, (int) (unrenewedUntil - now));
    block.put(offset + USED_AT, head, USED_AT, MESSAGE - USED_AT);
  }

  /** Its longest recent lifetime in milliseconds. Upstream's cache gives only the rest of a TTL. */
  long period() {
    return 1000L * Bytes.s32(head, PERIOD);
  }

  /** Whether its renewal has been sent. */
  boolean isRenewing() {
    return head[IS_RENEWING] != 0;
  }

  void setRenewing(boolean isRenewing) {
    set(IS_RENEWING, isRenewing);
  }

  /** Whether upstream's own copy has been seen to expire together with it. */
  boolean countsDown() {
    return head[COUNTS_DOWN] != 0;
  }

  void setCountsDown() {
    set(COUNTS_DOWN, true);
  }

  private void set(int flag, boolean isOn) {
    head[flag] = (byte) (isOn ? 1 : 0);
    block.put(offset + flag, head[flag]);
  }
}
