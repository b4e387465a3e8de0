package gate64.daemon;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.config.LastGood;
import gate64.config.SettingsReader;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A daemon with finished replies and one without, after the same history, give the same bytes. */
class SameHistoryTest {
  private static final List<String> NAMES =
      List.of(
          "v4 V4 dual alias ALIAS alias6 mapped mixed private nonglobal web none many short ad"
              .split(" "));
  private static final List<String> TYPES = List.of("A", "AAAA", "AAAA", "HTTPS");
  private static final List<String> FLAGS =
      List.of(
          "",
          "",
          "",
          "",
          " +edns",
          " +edns",
          " +ad",
          " +size=600",
          " +size=100",
          " +do",
          " +cd",
          " +do +cd",
          " +norec");
  private static final String AUTO = "config dns64 'dns64'\n";
  private static final List<String> SETTINGS =
      List.of(
          "",
          "option rebind_protection '1'",
          "list cname 'none.example,alias.example'",
          "config group kids\nlist device 127.0.0.2\nlist deny v4.example\nconfig group parents\nlist device 127.0.0.3\noption blocking 0\nconfig blocking\nlist deny dual.example",
          "config blocking\noption answer null\nlist deny v4.example\nlist exempt_client 127.0.0.3\nconfig group kids\nlist device 127.0.0.2\nlist allow alias.example",
          AUTO + "option mode 'off'",
          AUTO + "list client '127.0.0.2'",
          AUTO + "list ignore_domain 'v4.example'",
          AUTO
              + "option mode 'on'\nlist prefix 'fd64::/96'\nlist prefix '2001:db8:100::/40'\nlist exclude '2001:db8:bad::/48'");
  private static final List<String> POOLS =
      List.of("", "64:ff9b::/96", "64:ff9b::/96", "2001:db8:64::/96");
  private static final List<String> HOSTS =
      List.of("", "192.168.1.2 dual.example", "10.0.0.1 v4.example", "0.0.0.0 ad.example");

  @RegisterExtension final Rig withCache = new Rig();
  @RegisterExtension final Rig without = new Rig();
  private final List<Side> sides = List.of(new Side(withCache), new Side(without));

  private static final class Side {
    final Rig rig;
    Daemon daemon;
    List<Client> clients;
    String pool = "64:ff9b::/96";

    Side(Rig rig) {
      this.rig = rig;
    }

    File configure(String lines) {
      return rig.configure(
              Rig.server(rig.upstream), "list addnhosts '" + rig.path("hosts") + "'", lines)
          .toFile();
    }

    void start(boolean keepsReplies) {
      serve(0);
      report();
      daemon =
          Dns.call(
              () ->
                  Daemon.start(
                      SettingsReader.read(configure("")),
                      LastGood.NONE,
                      rig.platform,
                      keepsReplies));
      clients = List.of(rig.udp(), rig.udp("127.0.0.2"), rig.udp("127.0.0.3"));
    }

    void serve(int version) {
      Stream<String> changing =
          Stream.of("short.example. 12 A 9.9.9." + version, "ad.example. 4 A 9.9.8." + version);
      rig.upstream.serve(
          Stream.of(
                  Stream.of(FinishedRepliesTest.ZONE),
                  changing,
                  Stream.of(Dns.manyAddresses("many.example.", 25)))
              .flatMap(lines -> lines)
              .toArray(String[]::new));
    }

    void report() {
      String uptime = "uptime " + Dns.call(() -> Files.readString(Path.of("/proc/uptime")));
      rig.replace(
          "jool",
          uptime,
          pool.isEmpty() ? "" : "instance default jool\nmanually-enabled,TRUE\npool6," + pool);
    }

    void advance(long millis) {
      report();
      rig.advance(millis);
    }

    void pause(int seconds) {
      rig.replace("run/status.json.pause", Integer.toString(seconds));
    }

    void reload(String lines) {
      File file = configure(lines);
      // Both sides take in the events of earlier writes first.
      advance(0);
      rig.whileBusy(() -> daemon.reload(file, () -> {}));
      rig.settle();
    }

    /** Also waits for a refresh that the query may have started. */
    byte[] ask(int client, byte[] query) {
      byte[] reply = clients.get(client).send(query).receiveBytes();
      if (!status("in_flight").equals(0)) {
        rig.await("the refresh", () -> status("in_flight").equals(0));
      }
      return reply;
    }

    Object status(String key) {
      return Dns.call(
          () -> rig.platform.transport().loop().submit(() -> daemon.report().get(key)).get());
    }

    int kept() {
      return (Integer) ((Map<?, ?>) status("cache")).get("finished_replies");
    }
  }

  @AfterEach
  void stop() {
    sides.forEach(
        side -> {
          side.rig.whileBusy(() -> side.daemon.stop(() -> {}));
          side.rig.settle();
        });
  }

  @ParameterizedTest
  @ValueSource(longs = {6147, 8880, 7050})
  void givesTheSameReplies(long seed) {
    Random random = new Random(seed);
    sides.get(0).start(true);
    sides.get(1).start(false);
    List<String> recent = new ArrayList<>();
    int mostKept = 0;
    for (int step = 0; step < 1200; step++) {
      change(random);
      if (recent.isEmpty() || random.nextInt(8) == 0) {
        recent.add(0, pick(NAMES, random) + ".example " + pick(TYPES, random));
      }
      String question =
          pick(recent.subList(0, Math.min(8, recent.size())), random) + pick(FLAGS, random);
      byte[] query = Dns.query(question).toWire();
      int client = random.nextInt(3);
      byte[] expected = sides.get(1).ask(client, query);
      byte[] actual = sides.get(0).ask(client, query);
      String where = "step " + step + ", " + question + ":\n";
      assertArrayEquals(
          expected, actual, () -> where + Dns.parse(expected) + "\n" + Dns.parse(actual));
      mostKept = Math.max(mostKept, sides.get(0).kept());
    }
    assertTrue(mostKept >= 8, "the cache was hardly used");
    assertEquals(0, sides.get(1).kept());
    assertEquals(sides.get(1).status("counters"), sides.get(0).status("counters"));
  }

  private void change(Random random) {
    int dice = random.nextInt(200);
    int number = random.nextInt(250);
    Consumer<Side> change =
        switch (dice) {
          case 0, 1 -> side -> side.reload(SETTINGS.get(number % SETTINGS.size()));
          case 2, 3 -> side -> side.pool = POOLS.get(number % POOLS.size());
          case 4, 5 -> side -> side.rig.write("hosts", HOSTS.get(number % HOSTS.size()));
          case 6, 7, 8 -> side -> side.serve(number);
          case 10 -> side -> side.pause(number % 3 * 4);
          case 11 -> side -> side.reload(SETTINGS.get(3 + number % 2));
          case 9 ->
              side -> {
                for (int i = 0; i < number / 8; i++) {
                  side.advance(1000);
                }
              };
          default -> dice < 40 ? side -> side.advance(4L * number) : side -> {};
        };
    sides.forEach(change);
  }

  private static String pick(List<String> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }
}
