package gate64.server;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Fitting;
import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import gate64.dns.wire.MessageReader;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import io.netty.handler.codec.dns.DnsOpCode;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A client's message, and the replies to it. */
public final class Request {
  private static final int CLASSIC_UDP_SIZE = 512;
  private static final int TCP_SIZE = 65535;

  private final byte[] packet;
  private @Nullable Query query;
  private @Nullable Edns edns;
  private boolean wellFormed;
  private boolean signed;

  private Request(byte[] packet) {
    this.packet = packet;
  }

  /** Null for what gets no reply: less than a header, or a response, which could start a loop. */
  public static @Nullable Request read(byte[] packet, Address client, Address gateway, long now) {
    if (packet.length < Header.LENGTH || (Header.flags(packet) & Header.QR) != 0) {
      return null;
    }
    Request request = new Request(packet);
    request.parse(client, gateway, now);
    return request;
  }

  private void parse(Address client, Address gateway, long now) {
    MessageReader reader = new MessageReader(packet);
    int questions = Bytes.u16(packet, Header.QUESTIONS);
    Name name = null;
    int type = 0;
    int dnsClass = 0;
    try {
      for (int i = 0; i < questions; i++) {
        Name asked = reader.name();
        type = reader.u16();
        dnsClass = reader.u16();
        name = asked;
      }
      if (Header.recordCount(packet) > 0 && !reader.readLoneOpt()) {
        for (ResourceRecord record : reader.sections().additional()) {
          signed |= record.type() == Types.TSIG || record.type() == Types.SIG;
        }
      }
      wellFormed = questions == 1;
    } catch (MalformedMessageException e) {
      wellFormed = false;
    }
    edns = reader.edns();
    if (name != null && questions == 1) {
      int flags = Header.flags(packet) & (Header.RD | Header.CD);
      query =
          new Query(
              name, type, dnsClass, flags, edns != null && edns.dnssecOk(), client, gateway, now);
    }
  }

  /** The question, if there is exactly one that can be read. */
  public @Nullable Query query() {
    return query;
  }

  /** Whether it carries TSIG or SIG(0). */
  boolean isSigned() {
    return signed;
  }

  /** Whether it has the mark of a query that gate64 has handed to dnsmasq. */
  boolean isMarked() {
    return edns != null && edns.isMarked();
  }

  /** The error that RFC 8906 wants for this message, or NOERROR. */
  public int protocolError() {
    if (edns != null && edns.version() != 0) {
      return Rcodes.BADVERS;
    }
    if ((Header.flags(packet) & Header.OPCODE) >> 11 != DnsOpCode.QUERY.byteValue()) {
      return Rcodes.NOTIMP;
    }
    return wellFormed && query != null && query.type() != Types.OPT
        ? Rcodes.NOERROR
        : Rcodes.FORMERR;
  }

  /** A reply without records. */
  public byte[] error(int rcode, byte[] errors) {
    byte[] reply = new byte[questionEnd() + optLength(errors)];
    Bytes.put16(reply, Header.QUESTIONS, query == null ? 0 : 1);
    return complete(reply, rcode & Header.RCODE, rcode, errors);
  }

  /** The answer under the client's ID and question, shortened if it cannot take the whole. */
  public byte[] reply(Answer answer, boolean overTcp) {
    byte[] message = answer.message();
    int offered = edns == null ? 0 : Math.min(edns.udpSize(), Edns.UDP_SIZE);
    int limit = overTcp ? TCP_SIZE : Math.max(CLASSIC_UDP_SIZE, offered);
    int room = limit - optLength(Edns.NO_OPTIONS);
    if (message.length > room && query != null) {
      message =
          Fitting.write(
              Header.flags(message),
              query.name(),
              query.type(),
              query.dnsClass(),
              answer.sections(),
              room);
    }
    // For AD, see RFC 6840 section 5.8.
    int understood = edns != null && edns.dnssecOk() ? Header.AD : Header.flags(packet) & Header.AD;
    int flags = Header.flags(message) & (Header.AA | Header.TC | Header.RCODE | understood);
    // RFC 8914 section 3: the errors go before anything else does.
    byte[] errors =
        message.length + optLength(answer.errors()) > limit ? Edns.NO_OPTIONS : answer.errors();
    return complete(Arrays.copyOf(message, message.length + optLength(errors)), flags, 0, errors);
  }

  /** Gives the reply its flags, its OPT, and the client's ID and spelling of the question. */
  private byte[] complete(byte[] reply, int flags, int rcode, byte[] errors) {
    int echoed = Header.flags(packet) & (Header.OPCODE | Header.RD | Header.CD);
    Bytes.put16(reply, Header.ID, Bytes.u16(packet, Header.ID));
    Bytes.put16(reply, Header.FLAGS, Header.QR | Header.RA | echoed | flags);
    System.arraycopy(packet, Header.LENGTH, reply, Header.LENGTH, questionEnd() - Header.LENGTH);
    if (edns != null) {
      Edns.append(reply, rcode, edns.dnssecOk(), errors);
    }
    return reply;
  }

  private int questionEnd() {
    return query == null ? Header.LENGTH : query.questionEnd();
  }

  private int optLength(byte[] errors) {
    return edns == null ? 0 : Edns.LENGTH + errors.length;
  }
}
