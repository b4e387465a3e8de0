package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.errors;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import gate64.testing.Routes;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** Which upstream is asked, and what happens when it fails. */
class ServerChoiceTest {
  private static final String A = ForwardingTest.A;

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void silentServersCostUnderASecondOnceAndAreTriedAgainLater() {
    FakeUpstream alsoSilent = rig.newUpstream();
    FakeUpstream working = rig.newUpstream().serve(A);
    rig.start(Rig.server(alsoSilent), Rig.server(working), "option cachesize 0");
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(700);
    assertAnswer(client.receive(), A);
    assertAnswer(rig.ask("a.example A"), A);
    rig.advance(10_000);
    assertEquals(2, rig.logged("is failing: no reply").size());

    rig.upstream.drain();
    rig.upstream.serve("a.example. 1 A 9.9.9.9");
    rig.advance(5000);
    assertAnswer(rig.ask("a.example A"), A);
    rig.awaitLog(rig.upstream + " answers again");
    assertAnswer(rig.ask("a.example A"), "a.example. 1 A 9.9.9.9");
  }

  @Test
  void resendsALostQueryAndStillTakesASlowReply() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received first = rig.upstream.next();
    rig.advance(1100);
    assertEquals("a.example. A", rig.upstream.next().question());
    first.answer(A);
    assertAnswer(client.receive(), A);
  }

  @Test
  void failsWithinFourSecondsWithAnExtendedError() {
    rig.start();
    Client client = rig.udp().send("a.example A +edns").assertStillWaiting();
    rig.advance(3900);
    Message reply = client.receive();
    assertRcode(Rcode.SERVFAIL, reply);
    assertEquals(List.of(22), errors(reply));
  }

  @Test
  void triesAnotherServerAfterARefusalButNotAfterFailedValidation() {
    rig.upstream.replyWith(
        query ->
            query.getQuestion().getType() == Type.A
                ? Dns.reply(query, Rcode.REFUSED)
                : Dns.withError(Dns.reply(query, Rcode.SERVFAIL), 6));
    FakeUpstream second = rig.newUpstream().serve(A);
    rig.start(Rig.server(second));
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(List.of(6), errors(rig.ask("a.example TXT +edns")));
    assertEquals(List.of("a.example. A"), second.questions());
  }

  @Test
  void followsAResolvFileThatIsEmptyAtBoot() {
    rig.startBare();
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    rig.write(
        "resolv.conf", "# Interface wan", "nameserver " + rig.upstream.serve(A), "search lan");
    rig.passSeconds(1);
    assertAnswer(rig.ask("a.example A"), A);
    rig.write("resolv.conf", "nameserver " + rig.newUpstream().serve("b.example. 1 A 9.9.9.9"));
    rig.passSeconds(2);
    assertAnswer(rig.ask("b.example A"), "b.example. 1 A 9.9.9.9");
  }

  @Test
  void readsLinkLocalServersWithTheirZone() {
    String text =
        "nameserver fe80::1%wan\r\nnameserver fe80::2\n#nameserver 1.1.1.1\nnameserver x\n nameserver\t192.0.2.1#ours\nnameserver 192.0.2.1 ; again";
    assertEquals("[fe80::1%wan#53, 192.0.2.1#53]", ResolvConf.parse(text).toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "0.0.0.0", "::ffff:127.0.0.1"})
  void neverForwardsToItself(String self) {
    rig.write("resolv.conf", "nameserver " + self + "#" + rig.port);
    rig.startBare(Rig.server("/corp.example/" + self + "#" + rig.port));
    assertEquals(List.of(22), errors(rig.ask("a.example A +edns")));
    assertEquals(List.of(22), errors(rig.ask("a.corp.example A +edns")));
    assertEquals(1, rig.logged("that is gate64 itself").size());
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "discover"})
  void aResolvFileThatGivesNoUpstreamsMayNameGate64(String mode) {
    rig.write("resolv.conf", "nameserver 127.0.0.1#" + rig.port);
    new Routes("::/0 wan").showTo(rig);
    rig.start("option noresolv 1", "config dns64", "option mode " + mode);
    rig.passSeconds(3);
    assertEquals(List.of(), rig.logged("that is gate64 itself"));
  }

  @Test
  void routesByTheLongestDomainInAllOfDnsmasqsForms() {
    FakeUpstream corp = rig.newUpstream().serve();
    rig.upstream.serve();
    rig.start(
        Rig.server("/corp.example/Other.Example./" + corp),
        Rig.server("/www.corp.example/#"),
        Rig.server("/private.corp.example/"));
    for (String name :
        List.of(
            "a.corp.example",
            "other.example",
            "x.www.corp.example",
            "notcorp.example",
            "x.private.corp.example")) {
      assertRcode(Rcode.NXDOMAIN, rig.ask(name + " A"));
    }
    assertEquals(List.of("a.corp.example. A", "other.example. A"), corp.questions());
    assertEquals(List.of("x.www.corp.example. A", "notcorp.example. A"), rig.upstream.questions());
  }

  @Test
  void aLoopThroughASecondResolverDiesOutAndIsLogged() {
    Client looper = rig.udp();
    rig.upstream.replyWith(
        query -> {
          looper.send(query.toWire());
          return null;
        });
    rig.start();
    Client client = rig.udp().send("a.example A");
    rig.upstream.next();
    looper.assertStillWaiting();
    rig.advance(2100);
    rig.await("four tries", () -> Observed.ways(rig.upstream, "a.example. A").size() == 4);
    looper.assertStillWaiting();
    rig.advance(1400);
    assertRcode(Rcode.SERVFAIL, client.receive());
    rig.awaitLog("forwarding loop: upstream " + rig.upstream);
    for (int second = 0; second < 40; second++) {
      rig.advance(1000);
      rig.upstream.drain();
      looper.drain();
    }
    assertEquals(0, rig.platform.descriptors().querySockets().taken());
    assertEquals(5, Collections.frequency(rig.upstream.questions(), "a.example. A"));
  }
}
