package gate64.wire;

/** Room for an answer of at most a datagram's size, which is used again for each query. */
public final class Draft {
  public static final int CAPACITY = Edns.UDP_SIZE;

  private final byte[] bytes = new byte[CAPACITY];
  private final RecordCursor cursor = new RecordCursor(bytes);
  private int length;
  private Source source = Source.CACHE;

  /** A checked message, followed by leftovers. */
  public byte[] bytes() {
    return bytes;
  }

  public int length() {
    return length;
  }

  public Source source() {
    return source;
  }

  /** Says what has been written to the bytes. */
  public void set(int newLength, Source newSource) {
    length = newLength;
    source = newSource;
  }

  public int rcode() {
    return Header.flags(bytes) & Header.RCODE;
  }

  public boolean hasAnswerRecords() {
    return Bytes.u16(bytes, Header.ANSWERS) > 0;
  }

  /** The one cursor, put back before the first record. */
  public RecordCursor records(Query answered) {
    cursor.restart(answered.questionEnd());
    return cursor;
  }
}
