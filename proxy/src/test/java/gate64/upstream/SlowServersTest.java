package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Who keeps its place, and what becomes of slow replies. */
class SlowServersTest {
  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream first = rig.upstream;
  private final FakeUpstream second = rig.newUpstream();
  private int names;

  /** A reply that a server will send at that time. */
  private record Due(long at, FakeUpstream.Received asked, int server) {}

  private final List<Due> due = new ArrayList<>();
  private final long[] delays = new long[2];

  /** Lets time pass in steps, while the servers answer after their delays. */
  private void pass(long millis) {
    for (long end = rig.clock.millis() + millis;
        ;
        rig.advance(Math.min(50, end - rig.clock.millis()))) {
      rig.settle();
      List<FakeUpstream> servers = List.of(first, second);
      for (int i = 0; i < 2; i++) {
        for (FakeUpstream.Received asked : servers.get(i).drain()) {
          due.add(new Due(rig.clock.millis() + delays[i], asked, i + 1));
        }
      }
      for (Due reply : List.copyOf(due)) {
        if (reply.at() <= rig.clock.millis()) {
          due.remove(reply);
          Observed.reply(
              rig, reply.asked(), Observed.address(reply.asked().query(), reply.server()));
        }
      }
      if (rig.clock.millis() >= end) {
        return;
      }
    }
  }

  /** Asks a new name, and tells who answered after how long, such as "2 after 250". */
  private String ask() {
    long start = rig.clock.millis();
    Client client = rig.udp().send("n" + names++ + ".example A").assertStillWaiting();
    Message reply;
    for (pass(0); (reply = client.receiveIfAnswered()) == null; ) {
      pass(50);
    }
    String address = reply.getSection(Section.ANSWER).get(0).rdataToString();
    return address.substring(6) + " after " + (rig.clock.millis() - start);
  }

  private void start(long firstDelay, long secondDelay) {
    delays[0] = firstDelay;
    delays[1] = secondDelay;
    rig.start(Rig.server(second));
  }

  @ParameterizedTest
  @CsvSource({"300, 0", "600, 0", "300, 1000", "600, 1000", "1400, 0", "4000, 0"})
  void aSlowServerLosesItsPlaceAndGetsItBack(long delay, long pause) {
    start(delay, 0);
    for (int i = 0; i < 5; i++) {
      ask();
      pass(pause);
    }
    for (int i = 0; i < 8; i++) {
      assertEquals("2 after 0", ask());
      pass(1000);
    }
    pass(delay);
    assertEquals(1, rig.logged(first + " is steadily slower").size());
    assertEquals(true, Observed.status(rig, 0).get("slow"));

    delays[0] = 0;
    rig.advance(30_000);
    for (int i = 0; i < 3; i++) {
      assertEquals("2 after 0", ask());
    }
    assertEquals("1 after 0", ask());
    assertEquals(false, Observed.status(rig, 0).get("slow"));
  }

  @ParameterizedTest
  @CsvSource({"150, 0", "300, 150", "650, 650", "1400, 1400"})
  void theOrderStandsWithin200Milliseconds(long firstDelay, long secondDelay) {
    start(firstDelay, secondDelay);
    for (int i = 0; i < 6; i++) {
      assertEquals("1 after " + firstDelay, ask());
    }
    pass(4000);
    assertEquals(List.of(), rig.logged("upstream 127"));
    assertEquals(0L, Observed.status(rig, 1).get("failures"));
  }

  @Test
  void oneSlowReplyCostsNoPlace() {
    start(700, 0);
    assertEquals("2 after 400", ask());
    pass(300);
    delays[0] = 0;
    assertEquals("1 after 0", ask());
    assertEquals(List.of(), rig.logged("upstream 127"));
  }

  @Test
  void aSlowLinkIsNotLoadedWithCopiesOnceItIsKnown() {
    start(1400, 1400);
    for (int i = 0; i < 4; i++) {
      ask();
    }
    ask();
    assertEquals(List.of("udp"), Observed.ways(first, "n4.example. A"));
    assertEquals(List.of(), Observed.ways(second, "n4.example. A"));
  }

  @ParameterizedTest
  @ValueSource(ints = {4000, 9900})
  void cachesAReplyThatComesAfterTheClientGaveUp(int delay) {
    rig.start();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received asked = first.next();
    rig.advance(delay);
    assertRcode(Rcode.SERVFAIL, client.receive());
    Observed.reply(rig, asked, Observed.address(asked.query(), 1));
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.1");
    rig.awaitLog("answers again");
  }

  @Test
  void aSecondTryThatComesAtOnceGetsTheLateReply() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received asked = first.next();
    rig.advance(3500);
    assertRcode(Rcode.SERVFAIL, client.receive());
    client.send("a.example A").assertStillWaiting();
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    rig.advance(500);
    asked.reply(Observed.address(asked.query(), 1));
    assertAnswer(client.receive(), "a.example. 300 A 9.9.9.1");
  }

  @Test
  void stopsListeningAfterTenSeconds() {
    rig.start();
    rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(9999);
    assertEquals(3, rig.platform.descriptors().querySockets().taken());
    rig.advance(1);
    assertEquals(0, rig.platform.descriptors().querySockets().taken());
  }

  @Test
  void dropsTheLateReplyOfAServerThatWasReplaced() {
    rig.write("resolv.conf", "nameserver " + first);
    rig.startBare();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received asked = first.next();
    rig.advance(4000);
    client.receive();
    rig.write("resolv.conf", "nameserver " + second.replyWith(query -> Observed.address(query, 2)));
    rig.passSeconds(3);
    Observed.reply(rig, asked, Observed.address(asked.query(), 1));
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.2");
  }
}
