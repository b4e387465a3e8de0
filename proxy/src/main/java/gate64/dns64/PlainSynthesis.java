package gate64.dns64;

import gate64.wire.Bytes;
import gate64.wire.Header;
import gate64.wire.Query;
import gate64.wire.Rcodes;
import gate64.wire.RecordCursor;
import gate64.wire.Types;
import org.jspecify.annotations.Nullable;

/**
 * Synthesis for the common answer, which has just the name's own A records: the bytes are copied,
 * and nothing is decoded. It gives what {@link Synthesis} would, at a fraction of the cost.
 */
final class PlainSynthesis {
  private static final int QUESTION_POINTER = 0xc000 | Header.LENGTH;
  private static final int A_RECORD = 16;
  private static final int AAAA_RECORD = 28;
  // So that no compression pointer can outgrow its 14 bits.
  private static final int MAX_MESSAGE = 4096;

  private PlainSynthesis() {}

  /** The message, or null if the answer is of another shape. */
  static byte @Nullable [] widen(Query query, byte[] a, Nat64Prefix prefix, int maxTtl) {
    if (a.length > MAX_MESSAGE) {
      return null;
    }
    byte[] aaaa = new byte[widenedLength(a, a.length)];
    return widen(query, new RecordCursor(a), a.length, prefix, maxTtl, aaaa) ? aaaa : null;
  }

  static int widenedLength(byte[] a, int length) {
    return length + Bytes.u16(a, Header.ANSWERS) * (AAAA_RECORD - A_RECORD);
  }

  /** Writes the message for a new cursor's A records, unless they are of another shape. */
  static boolean widen(
      Query query, RecordCursor record, int length, Nat64Prefix prefix, int maxTtl, byte[] aaaa) {
    byte[] a = record.message();
    int count = Bytes.u16(a, Header.ANSWERS);
    int first = query.questionEnd();
    int oldRest = first + count * A_RECORD;
    int newRest = first + count * AAAA_RECORD;
    if (count == 0 || length < oldRest) {
      return false;
    }
    System.arraycopy(a, 0, aaaa, 0, first);
    System.arraycopy(a, oldRest, aaaa, newRest, length - oldRest);
    Bytes.put16(aaaa, Header.FLAGS, Rcodes.NOERROR);
    Bytes.put16(aaaa, first - 4, Types.AAAA);
    for (int at = first; record.next(); at += AAAA_RECORD) {
      boolean fits =
          record.inAnswerSection()
              ? widenRecord(a, record, prefix, maxTtl, aaaa, at)
              : movePointers(a, record, first, oldRest, aaaa, newRest - oldRest);
      if (!fits) {
        return false;
      }
    }
    return true;
  }

  private static boolean widenRecord(
      byte[] a, RecordCursor record, Nat64Prefix prefix, int maxTtl, byte[] aaaa, int at) {
    if (Bytes.u16(a, record.start()) != QUESTION_POINTER || !record.is(Types.A)) {
      return false;
    }
    int ipv4 = Bytes.s32(a, record.dataStart());
    Bytes.put16(aaaa, at, QUESTION_POINTER);
    Bytes.put16(aaaa, at + 2, Types.AAAA);
    Bytes.put16(aaaa, at + 4, Types.CLASS_IN);
    Bytes.put32(aaaa, at + 6, Math.min(record.ttl(), maxTtl));
    Bytes.put16(aaaa, at + 10, 16);
    prefix.embed(ipv4, aaaa, at + 12);
    return Nat64Prefix.isSurelyGlobal(ipv4 >>> 24) || prefix.mayRepresent(record.address());
  }

  /** The records behind the answers have moved, so pointers among them must follow. */
  private static boolean movePointers(
      byte[] a, RecordCursor record, int first, int oldRest, byte[] aaaa, int shift) {
    int type = record.type();
    boolean dataFits =
        type == Types.NS
            ? movePointer(a, record.dataStart(), first, oldRest, aaaa, shift)
            : type == Types.A || type == Types.AAAA;
    return dataFits && movePointer(a, record.start(), first, oldRest, aaaa, shift);
  }

  private static boolean movePointer(
      byte[] a, int name, int first, int oldRest, byte[] aaaa, int shift) {
    int at = RecordCursor.lastLabel(a, name);
    int target = a[at] == 0 ? 0 : Bytes.u16(a, at) & 0x3fff;
    if (target >= oldRest) {
      Bytes.put16(aaaa, at + shift, 0xc000 | (target + shift));
    }
    return target < first || target >= oldRest;
  }
}
