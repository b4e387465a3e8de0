package gate64.cli.lookup;

import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.dns.DatagramDnsQuery;
import io.netty.handler.codec.dns.DatagramDnsQueryEncoder;
import io.netty.handler.codec.dns.DefaultDnsQuestion;
import io.netty.handler.codec.dns.DefaultDnsRawRecord;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsSection;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.LongSupplier;

/** Asks one server one question, over UDP and then TCP if need be. It blocks for a bounded time. */
public final class Exchange {
  // Together they outlast gate64's own patience, whose SERVFAIL says more than a timeout would.
  private static final int UDP_TRIES = 3;
  private static final int UDP_MILLIS = 2500;
  private static final int TOTAL_MILLIS = 12_000;

  private final InetSocketAddress server;
  private final Name name;
  private final int type;
  private final int id;
  private final LongSupplier millis;
  private final long deadline;
  private long sentAt;

  public Exchange(InetSocketAddress server, Name name, int type, int id, LongSupplier millis) {
    this.server = server;
    this.name = name;
    this.type = type;
    this.id = id;
    this.millis = millis;
    deadline = millis.getAsLong() + TOTAL_MILLIS;
  }

  /** The exception's message says why there is no usable reply. */
  public Reply ask() throws IOException {
    try {
      Reply reply = ask(encode(true));
      // RFC 6891 section 7: that is how a server says that it knows no EDNS.
      return reply.rcode == Rcodes.FORMERR && !reply.hasEdns ? ask(encode(false)) : reply;
    } catch (PortUnreachableException e) {
      throw new IOException("nothing listens there", e);
    } catch (SocketTimeoutException e) {
      throw new IOException("timed out", e);
    }
  }

  private Reply ask(byte[] query) throws IOException {
    byte[] reply = overUdp(query);
    boolean truncated = (Header.flags(reply) & Header.TC) != 0;
    reply = truncated ? overTcp(query) : reply;
    return new Reply(reply, server, truncated ? "tcp" : "udp", millis.getAsLong() - sentAt);
  }

  private byte[] encode(boolean edns) {
    DatagramDnsQuery query = new DatagramDnsQuery(null, server, id).setRecursionDesired(true);
    query.addRecord(
        DnsSection.QUESTION, new DefaultDnsQuestion(name.toString(), DnsRecordType.valueOf(type)));
    if (edns) {
      query.addRecord(
          DnsSection.ADDITIONAL,
          new DefaultDnsRawRecord(".", DnsRecordType.OPT, Edns.UDP_SIZE, 0, Unpooled.EMPTY_BUFFER));
    }
    EmbeddedChannel encoder = new EmbeddedChannel(new DatagramDnsQueryEncoder());
    encoder.writeOutbound(query);
    io.netty.channel.socket.DatagramPacket packet = encoder.readOutbound();
    byte[] bytes = ByteBufUtil.getBytes(packet.content());
    packet.release();
    // Netty cannot write AD, which asks whether the answer was validated (RFC 6840 section 5.7).
    Bytes.put16(bytes, 2, Header.flags(bytes) | Header.AD);
    return bytes;
  }

  private byte[] overUdp(byte[] query) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(server);
      sentAt = millis.getAsLong();
      for (int tries = 1; ; tries++) {
        socket.send(new DatagramPacket(query, query.length));
        try {
          return receive(socket, Math.min(deadline, millis.getAsLong() + UDP_MILLIS));
        } catch (SocketTimeoutException e) {
          if (tries == UDP_TRIES) {
            throw e;
          }
        }
      }
    }
  }

  private byte[] receive(DatagramSocket socket, long until) throws IOException {
    while (true) {
      DatagramPacket packet = new DatagramPacket(new byte[65535], 65535);
      socket.setSoTimeout(timeLeft(until));
      socket.receive(packet);
      byte[] reply = Arrays.copyOf(packet.getData(), packet.getLength());
      if (isOurs(reply)) {
        return reply;
      }
    }
  }

  private byte[] overTcp(byte[] query) throws IOException {
    try (Socket socket = new Socket()) {
      socket.connect(server, timeLeft(deadline));
      ByteBuffer frame = ByteBuffer.allocate(2 + query.length).putShort((short) query.length);
      socket.getOutputStream().write(frame.put(query).array());
      byte[] reply = read(socket, Bytes.u16(read(socket, 2), 0));
      if (!isOurs(reply)) {
        throw new IOException("the reply is for another query");
      }
      return reply;
    } catch (IOException e) {
      throw new IOException("the reply was truncated, and TCP failed: " + e.getMessage(), e);
    }
  }

  private byte[] read(Socket socket, int length) throws IOException {
    byte[] bytes = new byte[length];
    for (int at = 0, count; at < length; at += count) {
      socket.setSoTimeout(timeLeft(deadline));
      count = socket.getInputStream().read(bytes, at, length - at);
      if (count < 0) {
        throw new IOException("the server closed the connection");
      }
    }
    return bytes;
  }

  private int timeLeft(long until) throws SocketTimeoutException {
    long left = until - millis.getAsLong();
    if (left <= 0) {
      throw new SocketTimeoutException("timed out");
    }
    return (int) left;
  }

  /** Some servers leave the question out of an error or a truncated reply. */
  private boolean isOurs(byte[] reply) {
    if (reply.length < Header.LENGTH
        || Bytes.u16(reply, 0) != id
        || (Header.flags(reply) & Header.QR) == 0) {
      return false;
    }
    int typeAt = Header.LENGTH + name.length();
    return Bytes.u16(reply, Header.QUESTIONS) == 0
        ? (Header.flags(reply) & (Header.RCODE | Header.TC)) != 0
        : reply.length >= typeAt + 2
            && name.standsAt(reply, Header.LENGTH)
            && Bytes.u16(reply, typeAt) == type;
  }
}
