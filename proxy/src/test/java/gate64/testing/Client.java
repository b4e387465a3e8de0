package gate64.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;

/** A DNS client on a real socket. Its time-outs only keep a broken test from hanging. */
public final class Client implements AutoCloseable {
  static final int PATIENCE_MILLIS = 20_000;

  private final DatagramSocket udp;
  private final Socket tcp;

  private Client(DatagramSocket udp, Socket tcp) {
    this.udp = udp;
    this.tcp = tcp;
  }

  /** The socket is connected, so it sees only replies from the address that it asks. */
  public static Client udp(String from, InetSocketAddress server) {
    return Dns.call(
        () -> {
          DatagramSocket socket = new DatagramSocket(new InetSocketAddress(from, 0));
          socket.connect(server);
          socket.setSoTimeout(PATIENCE_MILLIS);
          return new Client(socket, null);
        });
  }

  public static Client tcp(String from, InetSocketAddress server) {
    return Dns.call(
        () -> {
          Socket socket =
              new Socket(
                  server.getAddress(), server.getPort(), InetAddress.getAllByName(from)[0], 0);
          socket.setSoTimeout(PATIENCE_MILLIS);
          socket.setTcpNoDelay(true);
          return new Client(null, socket);
        });
  }

  public static byte[] framed(byte[] message) {
    return ByteBuffer.allocate(2 + message.length)
        .putShort((short) message.length)
        .put(message)
        .array();
  }

  public static byte[] readFrame(Socket socket) throws IOException {
    DataInputStream in = new DataInputStream(socket.getInputStream());
    byte[] message = new byte[in.readUnsignedShort()];
    in.readFully(message);
    return message;
  }

  public Socket socket() {
    return tcp;
  }

  public Client send(byte[] message) {
    try {
      if (udp != null) {
        udp.send(new DatagramPacket(message, message.length));
      } else {
        tcp.getOutputStream().write(framed(message));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return this;
  }

  public Client send(String query) {
    return send(Dns.query(query).toWire());
  }

  public byte[] receiveBytes() {
    return Dns.call(
        () -> {
          if (udp == null) {
            return readFrame(tcp);
          }
          DatagramPacket packet = new DatagramPacket(new byte[65535], 65535);
          udp.receive(packet);
          return Arrays.copyOf(packet.getData(), packet.getLength());
        });
  }

  public Message receive() {
    return Dns.parse(receiveBytes());
  }

  public Message ask(Message query) {
    Message reply = send(query.toWire()).receive();
    assertEquals(query.getHeader().getID(), reply.getHeader().getID());
    return reply;
  }

  public Message ask(String query) {
    return ask(Dns.query(query));
  }

  /** Proves that all that was sent has been taken in, and that none of it has been answered. */
  public Client assertStillWaiting() {
    assertEquals(DClass.CH, ask("version.bind TXT +ch").getQuestion().getDClass());
    return this;
  }

  /** The reply to the one query that is outstanding, or null if the daemon has sent none yet. */
  public Message receiveIfAnswered() {
    Message reply = send("version.bind TXT +ch").receive();
    if (reply.getQuestion().getDClass() == DClass.CH) {
      return null;
    }
    receive();
    return reply;
  }

  /** Returns once the daemon has taken in all that was sent, and drops the replies so far. */
  public void drain() {
    send("version.bind TXT +ch");
    while (receive().getQuestion().getDClass() != DClass.CH) {}
  }

  public void assertClosedByServer() {
    try {
      assertEquals(-1, tcp.getInputStream().read());
    } catch (IOException e) {
      assertEquals("Connection reset", e.getMessage());
    }
  }

  @Override
  public void close() throws IOException {
    (udp != null ? udp : tcp).close();
  }
}
