package gate64.wire;

import java.util.Arrays;

/** Steps over the records of a message that has been checked, without decoding them. */
public final class RecordCursor {
  private final byte[] message;
  private int answers;
  private int authorityEnd;
  private int count;
  private int index;
  private int start;
  private int fields;
  private int end;

  public RecordCursor(byte[] message) {
    this.message = message;
    restart(lastLabel(message, Header.LENGTH) + 5);
  }

  /** Goes back before the first record. The array may hold another message by now. */
  void restart(int questionEnd) {
    answers = Bytes.u16(message, Header.ANSWERS);
    authorityEnd = answers + Bytes.u16(message, Header.AUTHORITIES);
    count = authorityEnd + Bytes.u16(message, Header.ADDITIONALS);
    index = -1;
    end = questionEnd;
  }

  public byte[] message() {
    return message;
  }

  /** Moves to the next record, if there is one. */
  public boolean next() {
    if (++index >= count) {
      return false;
    }
    byte[] bytes = message;
    int last = lastLabel(bytes, end);
    int at = last + (bytes[last] == 0 ? 1 : 2);
    start = end;
    fields = at;
    end = at + 10 + Bytes.u16(bytes, at + 8);
    return true;
  }

  /** The offset of the pointer or the zero with which the name at that offset ends. */
  public static int lastLabel(byte[] message, int name) {
    int at = name;
    while (message[at] > 0) {
      at += message[at] + 1;
    }
    return at;
  }

  public boolean inAnswerSection() {
    return index < answers;
  }

  public boolean inAuthoritySection() {
    return index >= answers && index < authorityEnd;
  }

  public int start() {
    return start;
  }

  public int dataStart() {
    return fields + 10;
  }

  public int end() {
    return end;
  }

  public int type() {
    return Bytes.u16(message, fields);
  }

  public int dnsClass() {
    return Bytes.u16(message, fields + 2);
  }

  /** Whether this is a record of the type in class IN. */
  public boolean is(int wanted) {
    return type() == wanted && dnsClass() == Types.CLASS_IN;
  }

  /** The data of an A or AAAA record. */
  public Address address() {
    return new Address(Arrays.copyOfRange(message, dataStart(), end));
  }

  /** Goes on to the SOA, and gives the TTL of a negative answer (RFC 2308 section 5). */
  public int negativeTtl(int withoutSoa) {
    while (next()) {
      if (type() == Types.SOA && inAuthoritySection()) {
        return Math.min(ttl(), Math.max(0, Bytes.s32(message, end - 4)));
      }
    }
    return withoutSoa;
  }

  public int ttl() {
    return Math.max(0, Bytes.s32(message, fields + 4));
  }

  public void setTtl(int ttl) {
    Bytes.put32(message, fields + 4, ttl);
  }
}
