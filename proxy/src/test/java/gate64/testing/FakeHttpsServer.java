package gate64.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

/** A scripted server of DNS over HTTPS. It writes the frames of HTTP/2 itself, without Netty. */
public final class FakeHttpsServer implements AutoCloseable {
  public static final String DNS_TYPE = "content-type: application/dns-message";
  public static final int REFUSED_STREAM = 7;
  public static final int INTERNAL_ERROR = 2;

  private static final int DATA = 0;
  private static final int HEADERS = 1;
  private static final int RST_STREAM = 3;
  private static final int SETTINGS = 4;
  private static final int GOAWAY = 7;
  private static final int END = 1;
  private static final int END_HEADERS = 4;
  private static final int MAX_FRAME = 16_384;

  /** A query that arrived on a stream. */
  public record Request(Message query, int stream, Socket socket) {
    public void answer(String... records) {
      respond(Dns.reply(query, Rcode.NOERROR, records).toWire(), ":status: 200", DNS_TYPE);
    }

    public void respond(byte[] body, String... headers) {
      sendHeaders(headers);
      for (int at = 0; at == 0 || at < body.length; at += MAX_FRAME) {
        int end = Math.min(body.length, at + MAX_FRAME);
        send(socket, DATA, end == body.length ? END : 0, stream, Arrays.copyOfRange(body, at, end));
      }
    }

    /** As literals without indexing (RFC 7541 section 6.2.2). */
    public void sendHeaders(String... headers) {
      ByteArrayOutputStream block = new ByteArrayOutputStream();
      for (String header : headers) {
        block.write(0);
        for (String part : header.split(": ", 2)) {
          block.write(Math.min(127, part.length()));
          for (int rest = part.length() - 127; rest >= 0; rest = rest < 128 ? -1 : rest / 128) {
            block.write(rest < 128 ? rest : rest % 128 + 128);
          }
          block.writeBytes(part.getBytes(StandardCharsets.ISO_8859_1));
        }
      }
      send(socket, HEADERS, END_HEADERS, stream, block.toByteArray());
    }

    public void reset(int code) {
      send(socket, RST_STREAM, 0, stream, ByteBuffer.allocate(4).putInt(code).array());
    }

    /** Says that this is the last stream that it will process. */
    public void goAway() {
      send(socket, GOAWAY, 0, 0, ByteBuffer.allocate(8).putInt(stream).array());
    }
  }

  private final ServerSocket listener;
  private final List<Socket> connections = new CopyOnWriteArrayList<>();
  private final BlockingQueue<Request> requests = new LinkedBlockingQueue<>();
  private volatile int maxStreams = 100;
  private volatile boolean withholdsSettings;

  private volatile Consumer<Request> handler = requests::add;

  public FakeHttpsServer(SSLContext tls) {
    this(tls, "127.0.0.1", 0);
  }

  public FakeHttpsServer(SSLContext tls, String address, int port) {
    listener =
        Dns.call(
            () ->
                tls.getServerSocketFactory()
                    .createServerSocket(port, 50, InetAddress.getAllByName(address)[0]));
    untilClosed(
        () -> {
          while (true) {
            SSLSocket socket = (SSLSocket) listener.accept();
            connections.add(socket);
            untilClosed(() -> serve(socket));
          }
        });
  }

  private static void untilClosed(Callable<?> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }

  private Void serve(SSLSocket socket) throws IOException {
    socket.setTcpNoDelay(true);
    socket.setHandshakeApplicationProtocolSelector((any, offered) -> "h2");
    DataInputStream in = new DataInputStream(socket.getInputStream());
    assertEquals(
        "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
        new String(in.readNBytes(24), StandardCharsets.US_ASCII));
    if (!withholdsSettings) {
      sendSettings(socket);
    }
    while (true) {
      int lengthAndType = in.readInt();
      int flags = in.readUnsignedByte();
      int stream = in.readInt();
      byte[] payload = in.readNBytes(lengthAndType >>> 8);
      if ((lengthAndType & 0xff) == DATA) {
        handler.accept(new Request(Dns.parse(payload), stream, socket));
      } else if ((lengthAndType & 0xff) == SETTINGS && flags == 0 && !withholdsSettings) {
        send(socket, SETTINGS, END, 0, new byte[0]);
      }
    }
  }

  public void sendSettings(Socket socket) {
    send(
        socket,
        SETTINGS,
        0,
        0,
        ByteBuffer.allocate(6).putShort((short) 3).putInt(maxStreams).array());
  }

  /** On new connections, as if they were still on their way. */
  public void withholdSettings() {
    withholdsSettings = true;
  }

  private static void send(Socket socket, int type, int flags, int stream, byte[] payload) {
    ByteBuffer frame = ByteBuffer.allocate(9 + payload.length);
    frame.putInt(payload.length << 8 | type).put((byte) flags).putInt(stream).put(payload);
    try {
      socket.getOutputStream().write(frame.array());
    } catch (IOException hungUp) {
      // The client may close the connection over what it has been sent so far.
    }
  }

  /** In place of holding each request for {@link #next}. */
  public void handleWith(Consumer<Request> script) {
    handler = script;
  }

  public void limitStreams(int limit) {
    maxStreams = limit;
  }

  public Request next() {
    return Objects.requireNonNull(
        Dns.call(() -> requests.poll(10, TimeUnit.SECONDS)), "no request came");
  }

  public boolean hasRequest() {
    return !requests.isEmpty();
  }

  public int port() {
    return listener.getLocalPort();
  }

  public int connectionCount() {
    return connections.size();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : connections) {
      socket.close();
    }
  }
}
