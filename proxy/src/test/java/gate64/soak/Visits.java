package gate64.soak;

import gate64.testing.Dns;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * The benchmark's wait for an address: a home's visits, played fast to several servers at once,
 * each with an upstream of its own that is 40 ms away.
 *
 * <p>Arguments: NAME,PORT,UPSTREAM_PORT for each server. It prints "ready" once the upstreams
 * listen, plays once there is a file "play", and prints "NAME MEAN_MS 95TH_MS
 * UPSTREAM_QUERIES_A_VISIT".
 */
public final class Visits {
  private static final int ROUND_TRIP_MILLIS = 40;
  private static final int NAMES = 400;
  private static final int SPEED = 10;
  private static final int VISITS = 3000;
  private static final int MILLIS_BETWEEN_VISITS = 42;
  private static final int[] TTLS = {20, 60, 60, 60, 300, 300, 300, 300, 3600, 3600};
  private static final int[] NEGATIVE_TTLS = {60, 300, 900, 1800, 3600};
  private static final ScheduledExecutorService TIMER =
      Executors.newSingleThreadScheduledExecutor();

  private final String name;
  private final DatagramSocket client = new DatagramSocket();
  private final DatagramSocket upstream;
  private final AtomicInteger upstreamQueries = new AtomicInteger();
  private final long[] askedAt = new long[VISITS];
  private final long[] waited = new long[VISITS];
  private int unanswered;

  private Visits(String[] words) throws IOException {
    name = words[0];
    client.connect(InetAddress.getLoopbackAddress(), Integer.parseInt(words[1]));
    upstream = new DatagramSocket(Integer.parseInt(words[2]), InetAddress.getLoopbackAddress());
    receive(upstream, this::answerLater);
    receive(client, packet -> noteReply(Dns.parse(packet.getData())));
  }

  public static void main(String[] args) throws Exception {
    List<Visits> servers = new ArrayList<>();
    for (String argument : args) {
      servers.add(new Visits(argument.split(",", -1)));
    }
    System.out.println("ready");
    while (!Files.exists(Path.of("play"))) {
      TimeUnit.MILLISECONDS.sleep(100);
    }
    servers.forEach(server -> server.upstreamQueries.set(0));
    Random random = new Random(64);
    for (int visit = 0; visit < VISITS; visit++) {
      int site = byZipf(random);
      boolean aaaaAlone = random.nextBoolean();
      // In turns, so that no server always waits behind the others.
      Collections.rotate(servers, 1);
      for (Visits server : servers) {
        server.visit(visit, site, aaaaAlone);
        TimeUnit.MILLISECONDS.sleep(MILLIS_BETWEEN_VISITS / servers.size());
      }
    }
    TimeUnit.SECONDS.sleep(1);
    servers.forEach(Visits::report);
    System.exit(0);
  }

  private static int byZipf(Random random) {
    double left =
        random.nextDouble() * IntStream.rangeClosed(1, NAMES).mapToDouble(rank -> 1.0 / rank).sum();
    int rank = 1;
    while (rank < NAMES && (left -= 1.0 / rank) > 0) {
      rank++;
    }
    return rank;
  }

  private static void receive(DatagramSocket socket, Consumer<DatagramPacket> action) {
    new Thread(
            () -> {
              while (!socket.isClosed()) {
                DatagramPacket packet = new DatagramPacket(new byte[1232], 1232);
                Dns.call(
                    () -> {
                      socket.receive(packet);
                      return packet;
                    });
                packet.setData(Arrays.copyOf(packet.getData(), packet.getLength()));
                action.accept(packet);
              }
            })
        .start();
  }

  private static void send(DatagramSocket socket, DatagramPacket packet) {
    Dns.call(
        () -> {
          socket.send(packet);
          return packet;
        });
  }

  /** Every second site has IPv6. A name that is no site's is answered as site 0. */
  @SuppressWarnings(
      "FutureReturnValueIgnored") // A reply that is not sent shows as an unanswered visit.
  private void answerLater(DatagramPacket packet) {
    long due = System.nanoTime() + ROUND_TRIP_MILLIS * 1_000_000L;
    upstreamQueries.incrementAndGet();
    Message query = Dns.parse(packet.getData());
    String owner = query.getQuestion().getName().toString();
    int site =
        owner.matches("w\\d+\\.example\\.") ? Integer.parseInt(owner.replaceAll("\\D", "")) : 0;
    Random traits = new Random(site * 2_654_435_761L);
    int ttl = TTLS[traits.nextInt(TTLS.length)] / SPEED;
    int negativeTtl = NEGATIVE_TTLS[traits.nextInt(NEGATIVE_TTLS.length)] / SPEED;
    Message reply = Dns.flagged(Dns.flagged(Dns.reply(query, Rcode.NOERROR), Flags.RA), Flags.RD);
    if (query.getQuestion().getType() == Type.A) {
      Dns.add(
          reply, Section.ANSWER, owner + " " + ttl + " A 93.184." + site / 256 + "." + site % 256);
    } else if (query.getQuestion().getType() == Type.AAAA && site % 2 == 1) {
      Dns.add(reply, Section.ANSWER, owner + " " + ttl + " AAAA 2606:2800::" + site);
    } else {
      Dns.add(
          reply,
          Section.AUTHORITY,
          owner + " " + negativeTtl + " SOA ns.example. admin.example. 1 2 3 4 " + negativeTtl);
    }
    byte[] bytes = reply.toWire();
    TIMER.schedule(
        () -> send(upstream, new DatagramPacket(bytes, bytes.length, packet.getSocketAddress())),
        due - System.nanoTime(),
        TimeUnit.NANOSECONDS);
  }

  private synchronized void visit(int visit, int site, boolean aaaaAlone) {
    askedAt[visit] = System.nanoTime();
    for (String type : aaaaAlone ? List.of("AAAA") : List.of("A", "AAAA")) {
      Message query = Dns.query("w" + site + ".example " + type + " +edns");
      query.getHeader().setID(2 * visit + (type.equals("A") ? 0 : 1));
      byte[] bytes = query.toWire();
      unanswered++;
      send(client, new DatagramPacket(bytes, bytes.length));
    }
  }

  /** A visit has waited until its last reply. */
  private synchronized void noteReply(Message reply) {
    int visit = reply.getHeader().getID() / 2;
    waited[visit] = System.nanoTime() - askedAt[visit];
    unanswered -= reply.getSection(Section.ANSWER).isEmpty() ? 0 : 1;
  }

  private synchronized void report() {
    if (unanswered > 0) {
      System.err.println(name + " gave no address for " + unanswered + " queries");
      System.exit(1);
    }
    Arrays.sort(waited);
    System.out.printf(
        Locale.ROOT,
        "%s %.2f %.1f %.3f%n",
        name,
        Arrays.stream(waited).average().orElseThrow() / 1e6,
        waited[VISITS * 95 / 100] / 1e6,
        upstreamQueries.get() / (double) VISITS);
  }
}
