package gate64.dns.query;

import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Header;

/** The query that goes upstream. Of the client's message it has the question and flags alone. */
public final class QueryEncoder {
  private static final int PADDING_OPTION = 12;
  private static final int PADDING_BLOCK = 128;

  private QueryEncoder() {}

  /**
   * Leaves the ID zero.
   *
   * @param padded whether to hide the name's length from those who watch a TLS stream (RFC 8467)
   */
  public static byte[] encode(Query query, boolean edns, boolean padded) {
    return encode(
        query, edns, edns && padded ? padding(query.questionEnd() + Edns.LENGTH) : Edns.NO_OPTIONS);
  }

  /** With the option {@link Edns#MARK}. */
  public static byte[] encodeMarked(Query query) {
    byte[] option = new byte[4];
    Bytes.put16(option, 0, Edns.MARK);
    return encode(query, true, option);
  }

  private static byte[] encode(Query query, boolean edns, byte[] options) {
    int end = query.questionEnd();
    byte[] message = new byte[edns ? end + Edns.LENGTH + options.length : end];
    // AD asks for the AD bit (RFC 6840 section 5.7), which a later client of the cache may want.
    Bytes.put16(message, Header.FLAGS, query.flags() | Header.AD);
    Bytes.put16(message, Header.QUESTIONS, 1);
    query.name().copyTo(message, Header.LENGTH);
    Bytes.put16(message, end - 4, query.type());
    Bytes.put16(message, end - 2, query.dnsClass());
    if (edns) {
      Edns.append(message, 0, query.dnssecOk(), options);
    }
    return message;
  }

  private static byte[] padding(int lengthBefore) {
    byte[] option = new byte[4 + Math.floorMod(-(lengthBefore + 4), PADDING_BLOCK)];
    Bytes.put16(option, 0, PADDING_OPTION);
    Bytes.put16(option, 2, option.length - 4);
    return option;
  }
}
