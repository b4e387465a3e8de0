package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.errors;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Modem;
import gate64.testing.Rig;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Servers that mishandle EDNS or size. */
class PoorServersTest {
  private static final String[] LARGE = Dns.manyAddresses("large.example.", 50);

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream server = rig.upstream;

  private static Message good(Message query) {
    return query.getQuestion().getName().toString().startsWith("large")
        ? Dns.reply(query, Rcode.NOERROR, LARGE)
        : Observed.address(query, 1);
  }

  private static Message withOpt(Message query) {
    Message reply = good(query);
    if (query.getOPT() != null) {
      reply.addRecord(new OPTRecord(1232, 0, 0), Section.ADDITIONAL);
    }
    return reply;
  }

  private void awaitWays(String question, String... ways) {
    rig.await(
        question + " by " + List.of(ways),
        () -> Observed.ways(server, question).equals(List.of(ways)));
  }

  private void assertWay(String transport, boolean edns) {
    Map<?, ?> status = Observed.status(rig, 0);
    assertEquals(
        List.of("up", transport, edns),
        List.of(status.get("state"), status.get("transport"), status.get("edns")));
  }

  @ParameterizedTest
  @EnumSource
  void answersTheFirstQueryRemembersTheWayAndTriesEdnsAgainLater(Modem modem) {
    server.replyWithBytes(asked -> modem.damage(asked.query(), good(asked.query())));
    rig.start();
    Client client = rig.udp().send("a.example A");
    if (modem.isSilent()) {
      client.assertStillWaiting();
      rig.advance(1600);
    }
    assertAnswer(client.receive(), "a.example. 300 A 9.9.9.1");
    assertAnswer(rig.ask("b.example A"), "b.example. 300 A 9.9.9.1");
    awaitWays("b.example. A", "udp plain");
    rig.advance(2200);
    rig.awaitLog(server + " is asked without EDNS");
    assertWay("udp", false);

    server.replyWith(PoorServersTest::withOpt);
    rig.advance(5000);
    rig.ask("c.example A");
    rig.awaitLog("is asked the usual way again");
    rig.ask("d.example A");
    awaitWays("d.example. A", "udp");
    assertWay("udp", true);
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @Test
  void fetchesOverTcpWhatIsCutWithoutTc() {
    server.replyWithBytes(
        asked -> {
          byte[] reply = withOpt(asked.query()).toWire();
          return asked.overTcp() ? reply : Arrays.copyOf(reply, Math.min(512, reply.length));
        });
    rig.start("option cachesize 0");
    assertAnswer(rig.ask("large.example A +edns"), LARGE);
    rig.awaitLog("is asked over TCP, since the usual way gave a malformed reply");
    rig.advance(5000);
    // A small reply would pass, so the large one is what UDP is tried with.
    rig.ask("a.example A");
    awaitWays("large.example. A", "udp", "tcp", "udp", "udp");
    assertWay("tcp", true);
  }

  @Test
  void noticesACutWhoseCountsWerePutRight() {
    server.replyWith(PoorServersTest::withOpt);
    rig.start();
    rig.ask("a.example A");
    server.replyWithBytes(
        asked ->
            (asked.overTcp()
                    ? withOpt(asked.query())
                    : Dns.reply(asked.query(), 0, Arrays.copyOf(LARGE, 30)))
                .toWire());
    assertAnswer(rig.ask("large.example A +edns"), LARGE);
  }

  @Test
  void aFirstServerThatDropsEdnsKeepsItsPlace() {
    server.replyWith(query -> query.getOPT() == null ? good(query) : null);
    rig.start(Rig.server(rig.newUpstream().replyWith(query -> Observed.address(query, 2))));
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(400);
    client.receive();
    List.of("b", "c", "d").forEach(name -> rig.ask(name + ".example A"));
    rig.advance(1600);
    server.drain();
    client.assertStillWaiting();
    assertAnswer(rig.ask("e.example A"), "e.example. 300 A 9.9.9.1");
    assertEquals(List.of(), rig.logged("slower"));
  }

  @Test
  void keepsSignaturesWhereOnlyLargeRepliesAreLost() {
    server.replyWithBytes(
        asked -> {
          byte[] reply =
              withOpt(asked.query())
                  .toWire(asked.overTcp() || asked.query().getOPT() != null ? 65535 : 512);
          return asked.overTcp() || reply.length <= 512 ? reply : null;
        });
    rig.start();
    rig.ask("a.example A");
    Client client = rig.udp().send("large.example A +edns").assertStillWaiting();
    rig.advance(1600);
    assertAnswer(client.receive(), LARGE);
    rig.ask("b.example A +do");
    awaitWays("b.example. A", "tcp");
  }

  @Test
  void takesTcpWhereUdpIsLostAltogether() {
    server.replyWithBytes(asked -> asked.overTcp() ? good(asked.query()).toWire() : null);
    rig.start();
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(2100);
    assertAnswer(client.receive(), "a.example. 300 A 9.9.9.1");
    rig.ask("b.example A");
    awaitWays("b.example. A", "tcp");
  }

  @Test
  void dropsEdnsWhereItBringsTcAndThereIsNoTcp() throws IOException {
    server.replyWith(
        query -> query.getOPT() == null ? good(query) : Dns.flagged(Dns.reply(query, 0), Flags.TC));
    server.closeTcp();
    rig.start();
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.1");
  }

  @Test
  void oneLostPacketChangesNothing() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    server.next();
    server.replyWith(PoorServersTest::withOpt);
    rig.advance(1100);
    client.receive();
    rig.ask("b.example A");
    assertEquals(
        List.of("udp", "udp", "udp"), server.history().stream().map(Observed::way).toList());
    assertEquals(List.of(), rig.logged("upstream " + server));
  }

  @Test
  void aPlainQueryThatWasMerelyLuckyCostsNoEdns() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    server.next();
    rig.advance(1100);
    server.next();
    rig.advance(500);
    FakeUpstream.Received plain = server.next();
    plain.reply(good(plain.query()));
    client.receive();
    FakeUpstream.Received probe = server.next();
    Observed.reply(rig, probe, withOpt(probe.query()));
    assertEquals(List.of("udp plain", "udp"), List.of(Observed.way(plain), Observed.way(probe)));
    assertWay("udp", true);
    assertEquals(List.of(), rig.logged("upstream " + server));
  }

  @Test
  void neverAsksAGoodServerForSignaturesWithoutEdns() {
    server.replyWith(PoorServersTest::withOpt);
    rig.start();
    rig.ask("a.example A +do");
    server.hold();
    Client client = rig.udp().send("slow.example A +do").assertStillWaiting();
    rig.advance(3500);
    assertRcode(Rcode.SERVFAIL, client.receive());
    awaitWays("slow.example. A", "udp", "udp", "tcp");
  }

  @Test
  void goesOnAtOnceAfterABareRefusal() {
    server.replyWithBytes(asked -> Modem.bare(asked.query(), Rcode.REFUSED));
    FakeUpstream second = rig.newUpstream().replyWith(query -> Observed.address(query, 2));
    rig.start(Rig.server(second), Rig.server("/alone.example/" + server));
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.2");
    assertRcode(Rcode.REFUSED, rig.ask("alone.example A"));
  }

  @Test
  void takesNoBareHeaderWithAnotherIdAndNoneAsAnAnswer() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received asked = server.next();
    byte[] otherId = Modem.bare(asked.query(), Rcode.REFUSED);
    otherId[1] ^= 1;
    asked.back().accept(otherId);
    asked.back().accept(Modem.bare(asked.query(), Rcode.NXDOMAIN));
    asked.reply(good(asked.query()));
    assertAnswer(client.receive(), "a.example. 300 A 9.9.9.1");
  }

  @Test
  void namesTheDamageOfAServerThatNoWayHelps() {
    server.replyWithBytes(asked -> Arrays.copyOf(good(asked.query()).toWire(), 30));
    rig.start();
    for (String name : List.of("a", "b", "c")) {
      assertEquals(List.of(23), errors(rig.ask(name + ".example A +edns")));
    }
    rig.awaitLog("is failing: it gives a malformed reply");
  }
}
