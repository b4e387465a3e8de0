package gate64.soak;

import gate64.testing.Client;
import gate64.testing.Dns;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;

/** Holds the daemon on loopback at all its limits, for the seconds that the argument gives. */
public final class Siege {
  private static final InetSocketAddress DAEMON =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 53);
  private static final String LONG = ("x".repeat(57) + ".").repeat(4);
  // Two take 256 waiting queries each, and the others 16: that leaves 16 for an ordinary client.
  private static final int HOSTS = 17;
  private static final int CONNECTIONS = 300;

  private final List<Client> hosts =
      IntStream.range(0, HOSTS).mapToObj(host -> Client.udp(address(host), DAEMON)).toList();
  private final Queue<Socket> connections = new ArrayDeque<>();
  private int names;

  private Siege() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Instant end = Instant.now().plusSeconds(Long.parseLong(args[0]));
    Siege siege = new Siege();
    while (Instant.now().isBefore(end)) {
      siege.fillTheWaitingSlots();
      // Until those queries have failed.
      for (int step = 0; step < 10; step++) {
        for (int i = 0; i < CONNECTIONS / 10; i++) {
          siege.connect();
        }
        Thread.sleep(400);
      }
    }
    System.out.println("done");
  }

  private static String address(int host) {
    return "127.0.1." + (1 + host);
  }

  private void fillTheWaitingSlots() throws InterruptedException {
    for (int host = 2; host < HOSTS; host++) {
      // These are answered, and fill the cache.
      send(host, 16, "." + LONG + "example A");
    }
    Thread.sleep(300);
    send(0, 260, ".huge.example AAAA");
    send(1, 260, "." + LONG + "dead.example AAAA");
    for (int host = 2; host < HOSTS; host++) {
      send(host, 18, "." + LONG + "dead.example AAAA");
    }
  }

  private void send(int host, int count, String rest) throws InterruptedException {
    for (int i = 0; i < count; i++) {
      hosts.get(host).send(names++ % 100_000 + rest);
      // Or the kernel would drop a part of the burst.
      if (i % 16 == 15) {
        Thread.sleep(5);
      }
    }
  }

  /** It never reads. Its queries are many for a large answer, or a part of the longest possible. */
  private void connect() throws IOException {
    ByteArrayOutputStream queries = new ByteArrayOutputStream();
    if (names++ % 3 == 0) {
      queries.write(Client.framed(new byte[4096]), 0, 4096);
    } else {
      byte[] query = Client.framed(Dns.query("large.example A").toWire());
      IntStream.range(0, 100).forEach(i -> queries.writeBytes(query));
    }
    Socket socket = new Socket();
    connections.add(socket);
    socket.setReceiveBufferSize(2048);
    socket.bind(new InetSocketAddress(address(names % HOSTS), 0));
    socket.connect(DAEMON);
    try {
      socket.getOutputStream().write(queries.toByteArray());
    } catch (IOException closedAsOneTooMany) {
      socket.close();
    }
    if (connections.size() > 4 * CONNECTIONS) {
      connections.remove().close();
    }
  }
}
