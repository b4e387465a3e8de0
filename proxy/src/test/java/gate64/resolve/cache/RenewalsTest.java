package gate64.resolve.cache;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.status.JsonValue;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

/** The option prefetch. */
class RenewalsTest {
  private static final String A = "a.example. 60 A 9.9.9.1";
  private static final String RENEWED = "a.example. 60 A 9.9.9.2";

  @RegisterExtension final Rig rig = new Rig();

  /** At 0, 20 and 40 s. The clock is left at 55 s, and upstream holds what comes next. */
  private void useThrice(String... queries) {
    for (int millis : List.of(20_000, 20_000, 15_000)) {
      List.of(queries).forEach(rig::ask);
      rig.advance(millis);
    }
    rig.upstream.hold();
  }

  private void startAndUse(String... options) {
    rig.upstream.serve(A);
    rig.start(options);
    useThrice("a.example A");
  }

  private List<String> sentWithin(int seconds) {
    rig.passSeconds(seconds);
    return rig.upstream.drain().stream().map(FakeUpstream.Received::question).sorted().toList();
  }

  private JsonValue status() {
    return Dns.call(() -> JsonValue.parse(rig.command("status", "--json").out()));
  }

  /** Returns once the daemon has taken the replies in. */
  private int answerHeld(FakeUpstream server, Function<Message, Message> script) {
    List<FakeUpstream.Received> held = server.drain();
    held.forEach(asked -> asked.reply(script.apply(asked.query())));
    if (!held.isEmpty()) {
      rig.udp().assertStillWaiting();
      rig.settle();
    }
    return held.size();
  }

  private static Message address(Message query, long ttl) {
    return Dns.reply(
        query, Rcode.NOERROR, query.getQuestion().getName() + " " + ttl + " A 9.9.9.2");
  }

  @Test
  void renewsANameInUseBeforeItExpiresAndCountsNoClient() {
    startAndUse();
    assertEquals(List.of(), sentWithin(3));
    rig.advance(1000);
    assertAnswer(rig.ask("a.example A"), "a.example. 1 A 9.9.9.1");
    assertEquals(1, answerHeld(rig.upstream, query -> address(query, 60)));
    assertAnswer(rig.ask("a.example A"), RENEWED);
    rig.advance(30_000);
    assertAnswer(rig.ask("a.example A"), "a.example. 30 A 9.9.9.2");
    assertEquals(6, status().get("counters.queries").number());
    assertEquals(1, status().get("counters.upstream").number());
    assertEquals(1, status().get("cache.renewals").number());
  }

  @Test
  void renewsNeitherOneBurstNorLooksWithoutRd() {
    rig.upstream.serve(A, "b.example. 60 A 9.9.9.1");
    rig.start();
    List.of("a", "a", "a", "b").forEach(name -> rig.ask(name + ".example A"));
    useThrice("b.example A +norec");
    assertEquals(List.of(), sentWithin(10));
  }

  @Test
  void renewsNothingIfOff() {
    startAndUse("option prefetch 0");
    rig.ask("a.example A");
    assertEquals(List.of(), sentWithin(10));
  }

  @Test
  void renewsTheTypesOfAVisitTogetherAndWithTheirFlags() {
    rig.upstream.serve(
        A, "a.example. 60 AAAA 2606::1", "a.example. 60 HTTPS 1 .", "a.example. 60 TXT x");
    rig.start();
    List.of("AAAA", "HTTPS", "TXT").forEach(type -> rig.ask("a.example " + type));
    useThrice("a.example A", "a.example TXT +do +cd");
    rig.advance(4000);
    assertEquals(
        List.of("a.example. A", "a.example. AAAA", "a.example. HTTPS", "a.example. TXT do cd"),
        rig.upstream.drain().stream()
            .map(
                asked ->
                    asked.question()
                        + (asked.query().getOPT().getFlags() == Flags.DO ? " do" : "")
                        + (Dns.has(asked.query(), Flags.CD) ? " cd" : ""))
            .sorted()
            .toList());
  }

  @Test
  void aClientNeitherWaitsForALostRenewalNorGetsAnExpiredAnswer() {
    startAndUse();
    assertEquals(List.of("a.example. A"), sentWithin(5));
    rig.upstream.serve(RENEWED);
    assertAnswer(rig.ask("a.example A"), RENEWED);
  }

  @Test
  void asksACacheThatCountsDownOnlyOnceItsCopyHasExpired() {
    rig.start();
    long[] expiry = {0};
    Function<Message, Message> unbound =
        query -> {
          long second = rig.clock.millis() / 1000;
          expiry[0] = second > expiry[0] ? second + 60 : expiry[0];
          return address(query, expiry[0] - second);
        };
    rig.upstream.replyWith(unbound);
    useThrice("a.example A");
    int renewals = 0;
    for (int second = 1; second < 200; second++) {
      rig.advance(1000);
      renewals += answerHeld(rig.upstream, unbound);
      if (second % 60 == 30) {
        assertRcode(Rcode.NOERROR, rig.ask("a.example A"));
      }
    }
    // The first was in vain.
    assertEquals(1 + 4, renewals);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "config blocking\nlist deny a.example",
        "config group kids\nlist device 127.0.0.1\nlist deny a.example",
        "list address /a.example/192.168.1.2",
        "list server /example/",
        "list cname a.example,b.example",
        "option prefetch 0"
      })
  void renewsNothingThatHasSinceBeenBlockedOrMadeLocal(String change) {
    startAndUse();
    rig.applyChanges(Rig.server(rig.upstream), change);
    assertEquals(List.of(), sentWithin(10));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void renewsABlockedNameOnlyWhileThePauseLasts(boolean resumes) {
    rig.upstream.serve(A);
    rig.start("config blocking", "list deny a.example");
    assertEquals(0, rig.command("pause").status());
    useThrice("a.example A");
    if (resumes) {
      assertEquals(0, rig.command("resume").status());
    }
    assertEquals(resumes ? List.of() : List.of("a.example. A"), sentWithin(10));
  }

  @Test
  void goesOnAfterAChangeThatDoesNotConcernTheName() {
    startAndUse();
    rig.applyChanges(Rig.server(rig.upstream), "config blocking", "list deny b.example");
    assertEquals(List.of("a.example. A"), sentWithin(10));
  }

  @Test
  void renewsNoNameWhoseAliasIsBlockedForThoseWhoAsk() {
    rig.upstream.serve("www.example. 60 CNAME a.example.", A);
    rig.start("config group kids", "list device 127.0.0.1", "list deny a.example");
    useThrice("www.example A");
    assertEquals(List.of(), sentWithin(10));
  }

  @Test
  void asksTheServerOfTheDomain() {
    FakeUpstream own = rig.newUpstream().serve(A);
    rig.start(Rig.server("/a.example/" + own));
    useThrice("a.example A");
    own.hold();
    assertEquals(List.of(), sentWithin(5));
    assertEquals("a.example. A", own.next().question());
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, Rcode.SERVFAIL, Rcode.REFUSED})
  void restsInAnOutageAndBlamesNoServer(int rcode) {
    rig.upstream.replyWith(query -> address(query, 600));
    rig.start();
    for (int i = 0; i < 40; i++) {
      rig.ask("n" + i % 20 + ".example A");
      rig.advance(5000);
    }
    rig.upstream.hold();
    rig.advance(390_000);
    int renewals = 0;
    for (int second = 0; second < 80; second++) {
      rig.advance(1000);
      renewals +=
          rcode < 0
              ? rig.upstream.drain().size()
              : answerHeld(rig.upstream, query -> Dns.reply(query, rcode));
    }
    assertEquals(4, renewals);
    JsonValue server = status().get("upstreams").items().get(0);
    assertEquals("up 0", server.get("state").text() + " " + server.get("failures").number());

    rig.upstream.replyWith(query -> address(query, 600));
    rig.ask("other.example A");
    rig.upstream.hold();
    assertFalse(sentWithin(10).isEmpty());
  }

  @Test
  void aServerThatWasDownRecoversThoughNoClientHasToAsk() {
    FakeUpstream second = rig.newUpstream().replyWith(query -> address(query, 60));
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.SERVFAIL));
    rig.start(Rig.server(second));
    IntStream.range(0, 5).forEach(i -> rig.ask("n" + i + ".example A"));
    rig.awaitLog("is failing");
    useThrice("a.example A");
    rig.upstream.serve(A);
    rig.advance(3200);
    rig.awaitLog("answers again");
  }

  @Test
  void aSilentHomeIsSilentUpstreamWithinFifteenMinutes() {
    rig.upstream.replyWith(query -> address(query, 300));
    rig.start();
    useThrice("a.example A");
    List<Integer> minutes = new ArrayList<>();
    for (int second = 0; second < 2400; second += 2) {
      rig.advance(2000);
      if (answerHeld(rig.upstream, query -> address(query, 300)) > 0) {
        minutes.add(second / 60);
      }
    }
    assertEquals(List.of(4, 9), minutes);
  }

  @Test
  void sendsAtMostTwiceTheQueriesOfACacheWithoutRenewals() {
    rig.start();
    Random random = new Random(37);
    Client client = rig.udp();
    int[] expiry = new int[100];
    int misses = 0;
    // Each name about every fifth TTL, where renewing them all would cost five times the queries.
    for (int second = 0; second < 500; second++) {
      rig.upstream.replyWith(query -> address(query, 10));
      for (int i = 0; i < 2; i++) {
        int name = random.nextInt(expiry.length);
        client.ask("n" + name + ".example A");
        misses += second >= expiry[name] ? 1 : 0;
        expiry[name] = second >= expiry[name] ? second + 10 : expiry[name];
      }
      rig.upstream.hold();
      rig.advance(1000);
      answerHeld(rig.upstream, query -> address(query, 10));
    }
    int sent = rig.upstream.history().size();
    assertTrue(sent > 1.5 * misses && sent <= 2 * misses + 128, sent + " for " + misses);
  }
}
