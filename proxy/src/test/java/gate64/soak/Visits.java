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
import java.util.stream.Stream;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * The benchmark's wait for an address: a home's visits, played fast to several servers at once,
 * each with an upstream of its own that is 40 ms away.
 *
 * <p>Arguments: the home as NAMES,VISITS,SPEED,SEED,TRAIT, and NAME,PORT,UPSTREAM_PORT for each
 * server. It prints "ready" once the upstreams listen, and plays once there is a file "play". For
 * the second half of the visits it prints "NAME MEAN_MS SHARE_THAT_WAITED
 * UPSTREAM_QUERIES_A_VISIT".
 */
public final class Visits {
  private static final int ROUND_TRIP_MILLIS = 40;
  private static final long NANOS_BETWEEN_VISITS = 420_000_000;
  private static final List<String> TYPES = List.of("A", "AAAA", "HTTPS");
  private static final int[] TTLS = {20, 60, 60, 60, 300, 300, 300, 300, 3600, 3600};
  private static final int[] NEGATIVE_TTLS = {60, 300, 900, 1800, 3600};
  private static final ScheduledExecutorService TIMER =
      Executors.newSingleThreadScheduledExecutor();

  /**
   * Who visits what.
   *
   * @param speed how many times faster than life it is played, with the TTLs cut alike
   * @param trait "https" if half the visits ask for that too, "countdown" if upstream is a cache
   *     that others keep warm, or "none"
   */
  private record Home(int names, int visits, int speed, int seed, String trait) {
    static Home of(String[] words) {
      int[] numbers = Stream.of(words).limit(4).mapToInt(Integer::parseInt).toArray();
      return new Home(numbers[0], numbers[1], numbers[2], numbers[3], words[4]);
    }
  }

  private final Home home;
  private final String name;
  private final DatagramSocket client = new DatagramSocket();
  private final DatagramSocket upstream;
  private final AtomicInteger upstreamQueries = new AtomicInteger();
  private final long[] askedAt;
  private final long[] waited;
  private int unanswered;
  private int queriesInAll;

  private Visits(Home home, String[] words) throws IOException {
    this.home = home;
    name = words[0];
    askedAt = new long[home.visits()];
    waited = new long[home.visits()];
    client.connect(InetAddress.getLoopbackAddress(), Integer.parseInt(words[1]));
    upstream = new DatagramSocket(Integer.parseInt(words[2]), InetAddress.getLoopbackAddress());
    receive(upstream, this::answerLater);
    receive(client, packet -> noteReply(Dns.parse(packet.getData())));
  }

  public static void main(String[] args) throws Exception {
    Home home = Home.of(args[0].split(",", -1));
    List<Visits> servers = new ArrayList<>();
    for (int i = 1; i < args.length; i++) {
      servers.add(new Visits(home, args[i].split(",", -1)));
    }
    System.out.println("ready");
    while (!Files.exists(Path.of("play"))) {
      TimeUnit.MILLISECONDS.sleep(100);
    }
    Random random = new Random(home.seed());
    long due = System.nanoTime();
    for (int visit = 0; visit < home.visits(); visit++) {
      if (visit == home.visits() / 2) {
        servers.forEach(server -> server.upstreamQueries.set(0));
      }
      int site = byZipf(home.names(), random);
      List<String> types =
          TYPES.subList(
              random.nextInt(2), home.trait().equals("https") ? 2 + random.nextInt(2) : 2);
      // In turns, so that no server always waits behind the others.
      Collections.rotate(servers, 1);
      for (Visits server : servers) {
        server.visit(visit, site, types);
        due += NANOS_BETWEEN_VISITS / home.speed() / servers.size();
        TimeUnit.NANOSECONDS.sleep(due - System.nanoTime());
      }
    }
    servers.forEach(server -> server.queriesInAll = server.upstreamQueries.get());
    TimeUnit.SECONDS.sleep(1);
    servers.forEach(Visits::report);
    System.exit(0);
  }

  private static int byZipf(int names, Random random) {
    double left =
        random.nextDouble() * IntStream.rangeClosed(1, names).mapToDouble(rank -> 1.0 / rank).sum();
    int rank = 1;
    while (rank < names && (left -= 1.0 / rank) > 0) {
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

  /**
   * Every second site has IPv6, and every third an HTTPS record. A name that is no site's is
   * answered as site 0.
   */
  @SuppressWarnings(
      "FutureReturnValueIgnored") // A reply that is not sent shows as an unanswered visit.
  private void answerLater(DatagramPacket packet) {
    long due = System.nanoTime() + ROUND_TRIP_MILLIS * 1_000_000L;
    upstreamQueries.incrementAndGet();
    Message query = Dns.parse(packet.getData());
    String owner = query.getQuestion().getName().toString();
    int site =
        owner.matches("w\\d+\\.example\\.") ? Integer.parseInt(owner.replaceAll("\\D", "")) : 0;
    Random traits = new Random(site * 2_654_435_761L + home.seed());
    long ttl = told(TTLS[traits.nextInt(TTLS.length)], site);
    long negativeTtl = told(NEGATIVE_TTLS[traits.nextInt(NEGATIVE_TTLS.length)], site);
    Message reply = Dns.flagged(Dns.flagged(Dns.reply(query, Rcode.NOERROR), Flags.RA), Flags.RD);
    if (query.getQuestion().getType() == Type.A) {
      Dns.add(
          reply, Section.ANSWER, owner + " " + ttl + " A 93.184." + site / 256 + "." + site % 256);
    } else if (query.getQuestion().getType() == Type.AAAA && site % 2 == 1) {
      Dns.add(reply, Section.ANSWER, owner + " " + ttl + " AAAA 2606:2800::" + site);
    } else if (query.getQuestion().getType() == Type.HTTPS && site % 3 == 0) {
      Dns.add(reply, Section.ANSWER, owner + " " + ttl + " HTTPS 1 . alpn=h3,h2");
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

  /** A cache counts down to 0 as Unbound does, and has the whole TTL a second later. */
  private long told(int ttlInLife, int site) {
    int ttl = ttlInLife / home.speed();
    long second = System.currentTimeMillis() / 1000 + 7919L * site;
    return home.trait().equals("countdown") ? ttl - second % (ttl + 1) : ttl;
  }

  private synchronized void visit(int visit, int site, List<String> types) {
    askedAt[visit] = System.nanoTime();
    for (String type : types) {
      Message query = Dns.query("w" + site + ".example " + type + " +edns");
      query.getHeader().setID(TYPES.size() * visit + TYPES.indexOf(type));
      byte[] bytes = query.toWire();
      unanswered++;
      send(client, new DatagramPacket(bytes, bytes.length));
    }
  }

  /** A visit has waited until its last reply. */
  private synchronized void noteReply(Message reply) {
    int visit = reply.getHeader().getID() / TYPES.size();
    waited[visit] = System.nanoTime() - askedAt[visit];
    unanswered -= reply.getRcode() == Rcode.NOERROR ? 1 : 0;
  }

  private synchronized void report() {
    if (unanswered > 0) {
      System.err.println(name + " gave no answer to " + unanswered + " queries");
      System.exit(1);
    }
    long[] warm = Arrays.copyOfRange(waited, waited.length / 2, waited.length);
    System.out.printf(
        Locale.ROOT,
        "%s %.2f %.3f %.3f%n",
        name,
        Arrays.stream(warm).average().orElseThrow() / 1e6,
        Arrays.stream(warm).filter(nanos -> nanos > ROUND_TRIP_MILLIS * 500_000L).count()
            / (double) warm.length,
        queriesInAll / (double) warm.length);
  }
}
