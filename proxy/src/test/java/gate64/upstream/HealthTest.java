package gate64.upstream;

import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.errors;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.status.JsonValue;
import gate64.status.Problem;
import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Rcode;

/** A server is down when it fails, and only then. */
class HealthTest {
  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @CsvSource({"REFUSED, n", "REFUSED, same", "SERVFAIL, n", "NOTIMP, n"})
  void aServerThatTurnsAllDownIsDownUntilItAnswers(String rcode, String names) {
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.value(rcode)));
    rig.start("option cachesize 0");
    for (int i = 0; i < 20; i++) {
      assertRcode(
          Rcode.value(rcode), rig.ask((names.equals("n") ? "n" + i : names) + ".example A"));
    }
    Map<?, ?> status = Observed.status(rig, 0);
    assertEquals(
        List.of("down", "it answers " + rcode, 20L),
        List.of(status.get("state"), status.get("problem"), status.get("failures")));
    assertEquals(1, rig.logged("is failing: it answers " + rcode).size());
    rig.upstream.serve();
    rig.ask("a.example A");
    assertEquals("up", Observed.status(rig, 0).get("state"));
  }

  @Test
  void aRefusingServerIsSoonNotAskedFirst() {
    rig.upstream.replyWith(query -> Dns.withError(Dns.reply(query, Rcode.REFUSED), 18));
    rig.start(Rig.server(rig.newUpstream().serve()));
    for (int i = 0; i < 20; i++) {
      assertRcode(Rcode.NXDOMAIN, rig.ask("n" + i + ".example A"));
    }
    assertTrue(
        rig.upstream.questions().stream().filter(question -> question.endsWith(" A")).count() <= 5);
  }

  @ParameterizedTest
  @CsvSource({
    "SERVFAIL, bad, A",
    "REFUSED, bad, A",
    "REFUSED, bad%d, A",
    "REFUSED, bad%d, A +norec",
    "NOTIMP, bad%d, ANY"
  })
  void whatAWorkingServerMayTurnDownIsNotHeldAgainstIt(String rcode, String name, String type) {
    rig.upstream.serve();
    rig.start("option cachesize 0");
    rig.ask("a.example A");
    rig.upstream.replyWith(
        query -> Dns.reply(query, Observed.isHealthCheck(query) ? 0 : Rcode.value(rcode)));
    for (int i = 0; i < 10; i++) {
      rig.ask(name.formatted(i) + ".example " + type);
    }
    assertEquals("up", Observed.status(rig, 0).get("state"));
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @ParameterizedTest
  @CsvSource({"true, 0", "false, 1"})
  void aHealthCheckTellsALameNameFromADeadServer(boolean alive, int warnings) {
    rig.start();
    Client client = rig.udp().send("lame.example A").assertStillWaiting();
    rig.advance(2000);
    FakeUpstream.Received control = rig.upstream.next(". SOA");
    if (alive) {
      Observed.reply(rig, control, Dns.reply(control.query(), Rcode.NOERROR));
    }
    rig.advance(9000);
    assertRcode(Rcode.SERVFAIL, client.receive());
    assertEquals(warnings, rig.logged("is failing: no reply").size());
  }

  @Test
  void aServerThatAnswersOnlyTheHealthCheckIsDown() {
    rig.upstream.replyWith(
        query -> query.getQuestion().getName().labels() == 1 ? Dns.reply(query, 0) : null);
    rig.start();
    Client client = rig.udp();
    for (int i = 0; i < 5; i++) {
      assertEquals(List.of(), rig.logged("is failing"));
      client.send("n" + i + ".example A").assertStillWaiting();
      rig.advance(2000);
      rig.upstream.drain();
      client.assertStillWaiting();
      rig.advance(1500);
      assertRcode(Rcode.SERVFAIL, client.receive());
    }
    assertEquals(1, rig.logged("is failing: no reply").size());
  }

  @ParameterizedTest
  @CsvSource({"closed", "silent", "SERVFAIL", "REFUSED", "none"})
  void anOutageIsTheFirstThingThatTheStatusSays(String kind) throws IOException {
    rig.write("resolv.conf", kind.equals("none") ? "" : "nameserver " + rig.upstream);
    if (kind.equals("closed")) {
      rig.upstream.close();
    } else if (Rcode.value(kind) > 0) {
      rig.upstream.replyWith(query -> Dns.reply(query, Rcode.value(kind)));
    }
    rig.startBare("option misspelt 1");
    Client client = rig.udp().send("a.example A").send("a.example AAAA").send("a.example MX");
    if (kind.equals("silent")) {
      client.assertStillWaiting();
      rig.advance(3500);
    }
    if (!kind.equals("none")) {
      rig.awaitLog("is failing");
    }
    JsonValue status = Observed.status(rig);
    String outage = status.get("outage").text();
    assertTrue(outage.startsWith("no upstream server "), outage);
    assertTrue(status.get("warnings").texts().get(0).startsWith(outage + "; "));
    assertTrue(
        Command.run("status", "--config", rig.path("config"))
            .out()
            .startsWith("OUTAGE     " + outage));

    rig.write("resolv.conf", "nameserver " + rig.newUpstream().serve());
    rig.passSeconds(2);
    assertEquals("", Observed.status(rig).get("outage").text());
  }

  @Test
  void aFailingSpareOrDomainIsNoOutage() {
    String closed = "127.0.0.1#" + Rig.freePort();
    String corp = "127.0.0.1#" + Rig.freePort();
    rig.startBare(
        Rig.server(closed), Rig.server(rig.upstream.serve()), Rig.server("/corp.example/" + corp));
    List.of("a.example A", "a.corp.example A").forEach(rig::ask);
    JsonValue status = Observed.status(rig);
    assertEquals("", status.get("outage").text());
    List<Problem> problems = status.get("problems").items().stream().map(Problem::of).toList();
    assertEquals(2, problems.size());
    assertTrue(problems.get(0).text().startsWith("upstream " + closed + " is failing"));
    assertTrue(problems.get(1).text().startsWith("upstream " + corp + " is failing"));
  }

  @Test
  void aSoleServerIsAskedEachTimeAndAClosedPortCostsItNoEdns() {
    rig.startBare(Rig.server("127.0.0.1#" + Rig.freePort()));
    for (int i = 0; i < 5; i++) {
      assertEquals(List.of(23), errors(rig.ask("n" + i + ".example A +edns")));
    }
    Map<?, ?> status = Observed.status(rig, 0);
    assertEquals(List.of(5L, true), List.of(status.get("queries"), status.get("edns")));
  }

  @Test
  void aReferralIsNoAnswer() {
    FakeUpstream resolver = rig.newUpstream().serve("a.example. 300 A 9.9.9.2");
    rig.upstream.replyWith(
        query ->
            Dns.add(
                Dns.reply(query, Rcode.NOERROR),
                org.xbill.DNS.Section.AUTHORITY,
                ". 300 NS a.root-servers.net."));
    rig.startBare(
        Rig.server(rig.upstream),
        Rig.server(resolver),
        Rig.server("/alone.example/" + rig.upstream));
    assertEquals(Rcode.NOERROR, rig.ask("a.example A +norec").getRcode());
    Dns.assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.2");
    Dns.assertRcode(Rcode.SERVFAIL, rig.ask("alone.example A"));
    rig.awaitLog("it gives a referral");
  }
}
