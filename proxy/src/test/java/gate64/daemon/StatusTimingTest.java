package gate64.daemon;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.xbill.DNS.Rcode;

/** When the status file is written. */
class StatusTimingTest {
  private static final String A = "a.example. 0 A 9.9.9.9";

  @RegisterExtension final Rig rig = new Rig();
  private final Path file = rig.path("run/status.json");

  private Map<String, Object> status() {
    return Dns.call(() -> Json.members(Files.readString(file)));
  }

  private long queries() {
    return (Long) ((Map<?, ?>) status().get("counters")).get("queries");
  }

  private Object serverState() {
    return ((Map<?, ?>) ((List<?>) status().get("upstreams")).get(0)).get("state");
  }

  private void keepBusy() {
    for (int second = 0; second < 3; second++) {
      rig.ask("x.test A");
      rig.passSeconds(1);
    }
  }

  @Test
  void countsLagUnderFiveSecondsAndAreWrittenNoMoreOften() {
    rig.start();
    Set<Long> written = new HashSet<>();
    for (int asked = 1; asked <= 60; asked++) {
      rig.ask("x.test A");
      rig.advance(500);
      assertTrue(asked - queries() < 10, "at query " + asked);
      written.add(queries());
    }
    assertTrue(written.size() <= 8, written::toString);
  }

  @Test
  void theFirstQueryAfterAQuietTimeShowsWithinASecond() {
    rig.start();
    keepBusy();
    rig.passSeconds(5);
    assertEquals(3, queries());
    rig.ask("x.test A");
    rig.passSeconds(1);
    assertEquals(4, queries());
  }

  @Test
  void aServersStateShowsWithinASecondUnderSteadyTraffic() {
    rig.upstream.serve(A);
    rig.start();
    keepBusy();
    assertEquals("untried", serverState());
    rig.ask("a.example A");
    rig.passSeconds(1);
    assertEquals("up", serverState());

    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.REFUSED));
    List.of("b", "c", "d").forEach(name -> rig.ask(name + ".example A"));
    rig.passSeconds(1);
    assertEquals("down", serverState());

    rig.upstream.serve(A);
    rig.ask("a.example A");
    rig.passSeconds(1);
    assertEquals("up", serverState());
  }

  @Test
  void connectionsAndWaitingQueriesGoBackToZero() {
    rig.start();
    Client client = rig.tcp().send("x.test A");
    client.receive();
    rig.passSeconds(1);
    assertEquals(1L, status().get("tcp_connections"));
    Dns.call(
        () -> {
          client.close();
          return null;
        });
    // The daemon has seen the end of the connection before it sees this.
    rig.udp().send("a.example A").assertStillWaiting();
    rig.passSeconds(5);
    assertEquals(0L, status().get("tcp_connections"));
    rig.passSeconds(5);
    assertEquals(0L, status().get("in_flight"));
  }

  @Test
  void aBacklogShowsWithinASecond() {
    rig.start();
    Client client = rig.udp();
    IntStream.range(0, 40).forEach(i -> client.send("n" + i + ".example A"));
    IntStream.range(0, 40).forEach(i -> rig.upstream.next());
    rig.passSeconds(1);
    assertEquals(40L, status().get("in_flight"));
  }

  @Test
  void anIdleDaemonWritesOnlyTwiceAMinute() {
    rig.start();
    Object first = status().get("updated");
    rig.passSeconds(29);
    assertEquals(first, status().get("updated"));
    rig.passSeconds(1);
    assertNotEquals(first, status().get("updated"));
  }
}
