package gate64.testing;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** What cheap modems do to the reply to a query with EDNS. */
public enum Modem {
  DROPS,
  WRONG_ID,
  ECHOES_THE_QUERY,
  FORMERR,
  NOTIMP,
  SERVFAIL,
  REFUSED,
  BARE_FORMERR,
  BARE_NXDOMAIN,
  NO_QUESTION,
  COUNTS_A_MISSING_OPT,
  OPT_BEFORE_THE_ANSWER,
  TWO_OPTS,
  HALF_AN_OPT;

  /** Whether the client can tell only from the silence. */
  public boolean isSilent() {
    return this == DROPS || this == WRONG_ID || this == ECHOES_THE_QUERY;
  }

  /** The bytes to send in place of the reply, which has no OPT yet; null for none. */
  public byte[] damage(Message query, Message reply) {
    byte[] good = reply.toWire();
    if (query.getOPT() == null) {
      return good;
    }
    byte[] opt = new OPTRecord(1232, 0, 0).toWire(Section.ADDITIONAL);
    int questionEnd = 12 + query.getQuestion().toWire(Section.QUESTION).length;
    return switch (this) {
      case DROPS -> null;
      case WRONG_ID -> ByteBuffer.wrap(good).put(0, (byte) ~good[0]).array();
      case ECHOES_THE_QUERY -> query.toWire();
      case FORMERR, NOTIMP, SERVFAIL, REFUSED -> Dns.reply(query, Rcode.value(name())).toWire();
      case BARE_FORMERR -> bare(query, Rcode.FORMERR);
      case BARE_NXDOMAIN -> bare(query, Rcode.NXDOMAIN);
      case NO_QUESTION -> {
        reply.removeAllRecords(Section.QUESTION);
        yield reply.toWire();
      }
      case COUNTS_A_MISSING_OPT -> additional(good, 1, new byte[0]);
      case OPT_BEFORE_THE_ANSWER ->
          ByteBuffer.allocate(good.length + opt.length)
              .put(good, 0, questionEnd)
              .put(opt)
              .put(good, questionEnd, good.length - questionEnd)
              .put(11, (byte) 1)
              .array();
      case TWO_OPTS -> additional(additional(good, 1, opt), 2, opt);
      case HALF_AN_OPT -> additional(good, 1, Arrays.copyOf(opt, 5));
    };
  }

  private static byte[] additional(byte[] message, int count, byte[] more) {
    return ByteBuffer.allocate(message.length + more.length)
        .put(message)
        .put(more)
        .put(11, (byte) count)
        .array();
  }

  /** A header of 12 bytes, which is how Unbound refuses a stranger. */
  public static byte[] bare(Message query, int rcode) {
    Message reply = Dns.flagged(new Message(query.getHeader().getID()), Flags.QR);
    reply.getHeader().setRcode(rcode);
    return reply.toWire();
  }
}
