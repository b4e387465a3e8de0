package gate64.soak;

import gate64.testing.Client;
import gate64.testing.Dns;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * The load of the soak test. Arguments: seconds, and the file that holds the translator's state.
 */
public final class SoakClient {
  private static final int CLIENTS = 48;
  // The domains of the poor servers. Each has clients of its own, since those wait longer.
  private static final List<String> POOR =
      List.of("noedns", "garbled", "cut", "sluggish", "slowlink");

  private final Map<String, AtomicLong> counts = new TreeMap<>();
  private final Instant end;
  private final Path translatorFile;

  private SoakClient(Instant end, Path translatorFile) {
    this.end = end;
    this.translatorFile = translatorFile;
    List.of("right", "servfail", "wrong", "lost", "synthesized", "stale", "tcp")
        .forEach(name -> counts.put(name, new AtomicLong()));
    POOR.forEach(name -> counts.put(name, new AtomicLong()));
  }

  public static void main(String[] args) throws InterruptedException {
    SoakClient soak =
        new SoakClient(Instant.now().plusSeconds(Long.parseLong(args[0])), Path.of(args[1]));
    List<Thread> threads =
        IntStream.range(0, CLIENTS + 2 * POOR.size())
            .mapToObj(number -> new Thread(() -> soak.run(number)))
            .toList();
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
    soak.counts.forEach((name, count) -> System.out.println(name + " " + count));
  }

  private void run(int number) {
    Random random = new Random(number);
    boolean overTcp = number % 4 == 0;
    InetSocketAddress server = new InetSocketAddress(InetAddress.getLoopbackAddress(), 53);
    while (Instant.now().isBefore(end)) {
      String from = "127.0.1." + (1 + number);
      try (Client client = overTcp ? Client.tcp(from, server) : Client.udp(from, server)) {
        for (int i = 0; i < 20 && Instant.now().isBefore(end); i++) {
          String poor = number < CLIENTS ? null : POOR.get(number % POOR.size());
          String domain = poor != null ? poor : random.nextBoolean() ? "clear" : "tls";
          Expectation expected =
              Expectation.random(random, "." + domain + ".example.", poor == null ? 5000 : 500);
          if (ask(client, expected, overTcp) && poor != null) {
            count(poor, expected.kind() != Expectation.Kind.LOCAL);
          }
          Thread.sleep(2);
        }
      } catch (Exception | AssertionError e) {
        count("lost", true);
        System.out.println("LOST: " + e);
      }
    }
  }

  /** Whether the reply was right, and no failure. */
  private boolean ask(Client client, Expectation expected, boolean overTcp) throws IOException {
    String before = Files.readString(translatorFile).strip();
    Message reply = client.ask(expected.name() + " " + Type.string(expected.type()) + " +edns");
    String translator =
        before.equals(Files.readString(translatorFile).strip()) ? before : "changing";
    boolean right = expected.isMetBy(reply, overTcp, translator);
    count(!right ? "wrong" : reply.getRcode() == Rcode.SERVFAIL ? "servfail" : "right", true);
    count("synthesized", reply.sectionToString(Section.ANSWER).contains("2001:db8:64:"));
    count("stale", Dns.errors(reply).contains(3));
    count("tcp", overTcp);
    if (!right) {
      System.out.println("WRONG, with the translator " + translator + ": " + reply);
    }
    return right && reply.getRcode() != Rcode.SERVFAIL;
  }

  private void count(String name, boolean applies) {
    counts.get(name).addAndGet(applies ? 1 : 0);
  }
}
