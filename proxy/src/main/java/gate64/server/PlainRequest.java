package gate64.server;

import gate64.wire.Address;
import gate64.wire.Bytes;
import gate64.wire.Draft;
import gate64.wire.Edns;
import gate64.wire.Header;
import gate64.wire.Name;
import gate64.wire.NameSlot;
import gate64.wire.Query;
import org.jspecify.annotations.Nullable;

/**
 * The usual client message, one question and perhaps an OPT record, read and answered in place. It
 * gives what {@link Request} would, and leaves all else to that. One object serves every message.
 */
public final class PlainRequest {
  private final NameSlot nameSlot = new NameSlot();
  private final Query.Slot querySlot = new Query.Slot();
  private int limit;
  private boolean hasEdns;

  /** Null unless the message is of the usual kind. The query holds until the next call. */
  public @Nullable Query read(byte[] packet, int length, Address client, long now) {
    if (length < Header.LENGTH
        || (Header.flags(packet) & (Header.QR | Header.OPCODE)) != 0
        || Bytes.u16(packet, Header.QUESTIONS) != 1
        || Bytes.s32(packet, Header.ANSWERS) != 0
        || Bytes.u16(packet, Header.ADDITIONALS) > 1) {
      return null;
    }
    Name name = nameSlot.read(packet, Header.LENGTH, length - 4);
    if (name == null) {
      return null;
    }
    int end = Header.LENGTH + name.length() + 4;
    hasEdns = packet[Header.ADDITIONALS + 1] == 1;
    if (hasEdns ? !Edns.isPlainAt(packet, end, length) : end != length) {
      return null;
    }
    limit = Request.udpLimit(hasEdns ? Edns.udpSizeAt(packet, end) : 0);
    return querySlot.fill(
        name,
        Bytes.u16(packet, end - 4),
        Bytes.u16(packet, end - 2),
        Header.flags(packet) & (Header.RD | Header.CD),
        hasEdns && Edns.dnssecOkAt(packet, end),
        client,
        now);
  }

  /** Turns the answer into the reply to the message just read, unless it would have to be cut. */
  public boolean complete(Draft answer, byte[] packet, Query query) {
    int length = answer.length() + (hasEdns ? Edns.LENGTH : 0);
    if (length > limit) {
      return false;
    }
    byte[] reply = answer.bytes();
    Request.echo(
        packet, query.questionEnd(), Request.flags(packet, query.dnssecOk(), reply), reply);
    if (hasEdns) {
      Edns.writeAt(reply, answer.length(), 0, query.dnssecOk(), Edns.NO_OPTIONS);
    }
    answer.set(length, answer.source());
    return true;
  }
}
