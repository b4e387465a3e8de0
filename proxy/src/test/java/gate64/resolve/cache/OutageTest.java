package gate64.resolve.cache;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.errors;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.resolve.admission.Admission;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.ExtendedErrorCodeOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** What the cache spares upstream, and the waiting slots, when things fail. */
class OutageTest {
  private static final String A = "a.example. 100 A 93.184.216.34";
  private static final String STALE = "a.example. 30 A 93.184.216.34";

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @CsvSource({"SERVFAIL, 22", "SERVFAIL, 6", "REFUSED, 18"})
  void remembersAFailureForThreeSeconds(String rcode, int error) {
    rig.upstream.replyWith(query -> Dns.withError(Dns.reply(query, Rcode.value(rcode)), error));
    rig.start();
    Client client = rig.udp();
    for (int i = 0; i < 50; i++) {
      Message reply = client.ask("a.example A +edns");
      assertRcode(Rcode.value(rcode), reply);
      assertEquals(List.of(error), errors(reply));
      rig.advance(59);
    }
    assertEquals(1, Collections.frequency(rig.upstream.questions(), "a.example. A"));
    rig.upstream.serve(A);
    assertAnswer(rig.ask("a.example A +cd"), A);
    rig.advance(50);
    assertAnswer(rig.ask("a.example A"), A);
  }

  @ParameterizedTest
  @CsvSource({"REFUSED, 17", "REFUSED, 15", "SERVFAIL, 16", "REFUSED, 18", "REFUSED, -1"})
  void aNameThatIsRefusedIsNotServedStale(String rcode, int error) {
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    rig.advance(200_000);
    rig.upstream.replyWith(
        query -> {
          Message reply =
              Dns.reply(query, query.getQuestion().getType() == Type.A ? Rcode.value(rcode) : 0);
          return error < 0 || reply.getRcode() == 0 ? reply : Dns.withError(reply, error);
        });
    for (int i = 0; i < 8; i++) {
      assertRcode(Rcode.value(rcode), rig.ask("a.example A"));
      assertRcode(Rcode.value(rcode), rig.ask("n" + i + ".example A"));
      rig.advance(2000);
    }
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @Test
  void aServerThatRefusesEverythingIsAnOutage() {
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    rig.advance(200_000);
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.REFUSED));
    assertAnswer(rig.ask("a.example A"), STALE);
  }

  @Test
  void serversThatGoAndComeBackWithTheWanLeaveTheCacheAlone() {
    String first = "nameserver " + rig.newUpstream();
    String second = "nameserver " + rig.newUpstream();
    rig.write("resolv.conf", first, second);
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    for (String file : List.of(second, "", first, first + "\n" + second)) {
      rig.write("resolv.conf", file);
      rig.passSeconds(3);
      assertRcode(Rcode.NOERROR, rig.ask("a.example A"));
    }
    assertEquals(5, rig.logged("upstream servers:").size());
    assertEquals(List.of("a.example. A"), rig.upstream.questions());
  }

  @Test
  void remembersATimeOutToo() {
    rig.start();
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(3500);
    client.receive();
    rig.upstream.drain();
    client.send("a.example A").assertStillWaiting();
    rig.advance(1500);
    assertRcode(Rcode.SERVFAIL, client.receive());
    assertRcode(Rcode.SERVFAIL, client.ask("a.example A"));
    assertEquals(0, rig.upstream.drain().stream().filter(asked -> !asked.overTcp()).count());
  }

  @Test
  void doesNotRefuseOthersWhatItRefusedANoisyClient() {
    rig.start();
    Client noisy = rig.udp("127.0.0.2");
    for (int i = 0; i < Admission.MAX_PER_CLIENT; i++) {
      noisy.send("q" + i + ".example A");
      rig.upstream.next();
    }
    assertRcode(Rcode.REFUSED, noisy.ask("a.example A"));
    rig.upstream.serve(A);
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void staleHitsTakeOneSlotAndThenAskNobody() {
    FakeUpstream healthy = rig.newUpstream().serve();
    rig.upstream.serve(A);
    rig.start(Rig.server("/healthy.example/" + healthy));
    rig.ask("a.example A");
    rig.advance(200_000);
    rig.upstream.hold();
    Client client = rig.tcp();
    List<Client> waiting = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      waiting.add(rig.udp().send("a.example A"));
      client.assertStillWaiting();
    }
    assertRcode(Rcode.NXDOMAIN, rig.ask("one.healthy.example A"));
    rig.advance(1700);
    waiting.forEach(each -> assertAnswer(each.receive(), STALE));

    rig.advance(10_000);
    rig.upstream.drain();
    for (int i = 0; i < 300; i++) {
      assertAnswer(waiting.get(0).ask("a.example A"), STALE);
    }
    // A new lookup would begin over UDP. The first one's repeat over TCP may still be on its way.
    assertEquals(
        List.of(), rig.upstream.drain().stream().filter(asked -> !asked.overTcp()).toList());
    rig.upstream.serve(A);
    rig.advance(20_000);
    assertAnswer(rig.ask("a.example A"), A);
  }

  @ParameterizedTest
  @CsvSource({"resolvfile", "reload"})
  void aChangeOfServersDropsAllThatTheOldOnesSaid(String by) {
    String synthetic = "a.example. 300 AAAA 2001:db8:64::5db8:d822";
    FakeUpstream other = rig.newUpstream().serve(A, "a.example. 300 AAAA 2001:db8::1");
    rig.upstream.replyWith(
        query ->
            query.getQuestion().getType() == Type.AAAA
                ? Dns.reply(query, Rcode.NOERROR, synthetic)
                : Dns.reply(query, Rcode.SERVFAIL));
    rig.write("resolv.conf", "nameserver " + rig.upstream);
    rig.startBare();
    for (int i = 0; i < 3; i++) {
      assertAnswer(rig.ask("a.example AAAA"), synthetic);
    }
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    if (by.equals("reload")) {
      rig.reloadAccepted(Rig.server(other));
    } else {
      rig.write("resolv.conf", "nameserver " + other);
      rig.passSeconds(2);
    }
    assertAnswer(rig.ask("a.example AAAA"), "a.example. 300 AAAA 2001:db8::1");
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void clientsThatWaitForOneRefreshAllGetTheFreshAnswer() {
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    rig.advance(200_000);
    rig.upstream.hold();
    Client first = rig.udp().send("a.example A").assertStillWaiting();
    Client second = rig.udp().send("a.example A").assertStillWaiting();
    rig.upstream.next().answer(A);
    assertAnswer(first.receive(), A);
    assertAnswer(second.receive(), A);
  }

  @ParameterizedTest
  @CsvSource({"9, 22, true", "10, 23, true", "12, 22, true", "9, 0, false", "6, 22, false"})
  void keysThatAreOutOfReachAreAnOutage(int first, int second, boolean isOutage) {
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    rig.advance(200_000);
    rig.upstream.replyWith(
        query -> {
          Message reply = Dns.reply(query, Rcode.SERVFAIL);
          reply.addRecord(
              new OPTRecord(
                  1232,
                  0,
                  0,
                  0,
                  new ExtendedErrorCodeOption(first),
                  new ExtendedErrorCodeOption(second)),
              Section.ADDITIONAL);
          return reply;
        });
    assertEquals(
        isOutage ? Dns.lines(Dns.records(STALE)) : List.of(),
        Dns.lines(rig.ask("a.example A").getSection(Section.ANSWER)));
  }
}
