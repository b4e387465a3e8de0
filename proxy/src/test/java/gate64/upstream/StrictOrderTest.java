package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

/** With strict order, a later server sees a name only when the earlier ones fail. */
class StrictOrderTest {
  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream filter = rig.upstream;
  private final FakeUpstream spare =
      rig.newUpstream().replyWith(query -> Observed.address(query, 2));

  private void start() {
    rig.start(Rig.server(spare), "option strict_order 1");
  }

  private static void assertFrom(int server, int ttl, Message reply) {
    assertAnswer(reply, reply.getQuestion().getName() + " " + ttl + " A 9.9.9." + server);
  }

  /** The filter takes that long for the name, and passes a health check at once. */
  private Message askSlowly(String name, long millis) {
    Client client = rig.udp().send(name + " A");
    FakeUpstream.Received asked = filter.next(name + ". A");
    for (long waited = 0; waited < millis; waited += 100) {
      rig.advance(100);
      filter.drain().stream()
          .filter(other -> Observed.isHealthCheck(other.query()) && millis > 1100)
          .forEach(check -> Observed.reply(rig, check, Dns.reply(check.query(), 0)));
    }
    asked.reply(Observed.address(asked.query(), 1));
    return client.receive();
  }

  @ParameterizedTest
  @ValueSource(ints = {300, 600, 1100, 2900})
  void aSlowFirstServerKeepsEveryName(int millis) {
    start();
    for (int i = 0; i < 6; i++) {
      assertFrom(1, 300, askSlowly("n" + i + ".example", millis));
    }
    assertEquals(List.of(), spare.questions());
    assertEquals(List.of(), rig.logged("upstream 127"));
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 17})
  void aRefusedNameGoesNoFurther(int error) {
    filter.replyWith(
        query -> {
          Message reply = Dns.reply(query, Observed.isHealthCheck(query) ? 0 : Rcode.REFUSED);
          return error < 0 ? reply : Dns.withError(reply, error);
        });
    start();
    for (int i = 0; i < 10; i++) {
      assertRcode(Rcode.REFUSED, rig.ask("n" + i + ".example A"));
    }
    assertEquals(List.of(), spare.questions());
  }

  @ParameterizedTest
  @ValueSource(ints = {Rcode.SERVFAIL, Rcode.REFUSED})
  void theSpareAnswersForAServerThatTurnsAllDown(int rcode) {
    filter.replyWith(query -> Dns.reply(query, rcode));
    start();
    assertFrom(2, 10, rig.ask("a.example A"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDeadFirstServerCostsAMomentAndWhatTheSpareSaidSoonEnds(boolean busyHouse) {
    start();
    askSlowly("first.example", 0);
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(899);
    assertEquals(List.of(), spare.questions());
    rig.advance(1);
    assertFrom(2, 10, client.receive());
    for (int i = 0; i < 40; i++) {
      assertFrom(2, 10, rig.ask("n" + i + ".example A"));
      rig.advance(1000);
    }
    assertFrom(2, 10, rig.ask("a.example A"));

    filter.replyWith(query -> Observed.address(query, 1));
    rig.advance(busyHouse ? 10_000 : 30_000);
    if (busyHouse) {
      rig.ask("b.example A");
      rig.awaitLog("answers again");
    }
    assertFrom(1, 300, rig.ask("a.example A"));
  }

  @Test
  void aSpareThatHasFailedGetsNoCopy() {
    spare.hold();
    start();
    rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(10_000);
    assertEquals(2, rig.logged("is failing").size());
    filter.replyWith(query -> Observed.address(query, 1));
    for (int i = 0; i < 6; i++) {
      assertFrom(1, 300, rig.ask("n" + i + ".example A"));
      rig.advance(5000);
    }
    spare.drain();
    assertEquals(
        List.of(), spare.questions().stream().filter(name -> name.startsWith("n")).toList());
  }
}
