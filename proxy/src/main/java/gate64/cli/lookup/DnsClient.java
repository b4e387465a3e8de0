package gate64.cli.lookup;

import gate64.dns.address.Endpoint;
import gate64.dns.query.Query;
import gate64.dns.query.QueryEncoder;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import gate64.system.net.Interfaces;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.function.LongSupplier;

/** Asks one server one question, over UDP and then TCP if need be. It blocks for a bounded time. */
public final class DnsClient {
  // Together they outlast gate64's own patience, whose SERVFAIL says more than a timeout would.
  private static final int UDP_TRIES = 3;
  private static final int UDP_MILLIS = 2500;
  private static final int TOTAL_MILLIS = 12_000;

  private final InetSocketAddress server;
  private final Query query;
  private final int id;
  private final LongSupplier millis;
  private final long deadline;
  private long sentAt;

  DnsClient(InetSocketAddress server, Query query, int id, LongSupplier millis) {
    this.server = server;
    this.query = query;
    this.id = id;
    this.millis = millis;
    deadline = millis.getAsLong() + TOTAL_MILLIS;
  }

  /** The exception's message says why there is no usable reply. */
  public static Reply ask(Endpoint server, Name name, int type) throws IOException {
    return ask(server, name, type, Types.CLASS_IN);
  }

  /** gate64 answers this itself, and does not count it. */
  public static Reply askVersion(Endpoint server) throws IOException {
    return ask(server, Name.of("version.bind"), Types.TXT, Types.CLASS_CH);
  }

  private static Reply ask(Endpoint server, Name name, int type, int dnsClass) throws IOException {
    InetSocketAddress address = Interfaces.scan().socketAddress(server);
    if (address == null) {
      throw new IOException("there is no device " + server.zone());
    }
    Query query =
        new Query(name, type, dnsClass, Header.RD, false, server.address(), server.address(), 0);
    return new DnsClient(
            address,
            query,
            new SecureRandom().nextInt(1 << 16),
            () -> System.nanoTime() / 1_000_000)
        .ask();
  }

  Reply ask() throws IOException {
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

  private Reply ask(byte[] message) throws IOException {
    byte[] reply = overUdp(message);
    boolean truncated = (Header.flags(reply) & Header.TC) != 0;
    reply = truncated ? overTcp(message) : reply;
    return new Reply(reply, server, truncated ? "tcp" : "udp", millis.getAsLong() - sentAt);
  }

  private byte[] encode(boolean edns) {
    byte[] message = QueryEncoder.encode(query, edns, false);
    Bytes.put16(message, Header.ID, id);
    return message;
  }

  private byte[] overUdp(byte[] message) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(server);
      sentAt = millis.getAsLong();
      for (int tries = 1; ; tries++) {
        socket.send(new DatagramPacket(message, message.length));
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

  private byte[] overTcp(byte[] message) throws IOException {
    try (Socket socket = new Socket()) {
      socket.connect(server, timeLeft(deadline));
      ByteBuffer frame = ByteBuffer.allocate(2 + message.length).putShort((short) message.length);
      socket.getOutputStream().write(frame.put(message).array());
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
    int typeAt = Header.LENGTH + query.name().length();
    return Bytes.u16(reply, Header.QUESTIONS) == 0
        ? (Header.flags(reply) & (Header.RCODE | Header.TC)) != 0
        : reply.length >= typeAt + 2
            && query.name().standsAt(reply, Header.LENGTH)
            && Bytes.u16(reply, typeAt) == query.type();
  }
}
