package gate64.dns.wire;

/** Steps over the records of a message that has been checked, without decoding them. */
public final class RecordCursor {
  private final byte[] message;
  private final int answers;
  private final int authorityEnd;
  private final int count;
  private int index = -1;

  private int fields;
  private int end;

  public RecordCursor(byte[] message) {
    this.message = message;
    answers = Bytes.u16(message, Header.ANSWERS);
    authorityEnd = answers + Bytes.u16(message, Header.AUTHORITIES);
    count = Header.recordCount(message);
    end = lastLabel(message, Header.LENGTH) + 5;
  }

  /** Moves to the next record, if there is one. */
  public boolean next() {
    if (++index >= count) {
      return false;
    }
    int last = lastLabel(message, end);
    fields = last + (message[last] == 0 ? 1 : 2);
    end = fields + 10 + Bytes.u16(message, fields + 8);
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

  public int type() {
    return Bytes.u16(message, fields);
  }

  /** The offset of the record's data. */
  int data() {
    return fields + 10;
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
