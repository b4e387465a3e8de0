package gate64.resolve.cache;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.assertSection;
import static gate64.testing.Dns.errors;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Ageing, negative caching (RFC 2308) and stale answers (RFC 8767). */
class CacheTest {
  private static final String A = "a.example. 100 A 93.184.216.34";
  private static final String STALE = "a.example. 30 A 93.184.216.34";

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void agesTtlsWhateverTheWallClockDoes() {
    rig.upstream.serve("www.example. 500 CNAME a.example.", A);
    rig.start();
    rig.ask("www.example A");
    rig.clock.moveWallClock(50L * 365 * 86_400);
    rig.advance(40_000);
    assertAnswer(
        rig.ask("www.example A"),
        "www.example. 460 CNAME a.example.",
        "a.example. 60 A 93.184.216.34");
    assertEquals(1, rig.upstream.history().size());
    rig.advance(60_000);
    assertAnswer(rig.ask("www.example A"), "www.example. 500 CNAME a.example.", A);
  }

  @ParameterizedTest
  @ValueSource(ints = {Rcode.NXDOMAIN, Rcode.NOERROR})
  void keepsANegativeAnswerForTheLowerOfSoaTtlAndMinimum(int rcode) {
    rig.upstream.replyWith(
        query ->
            Dns.add(
                Dns.reply(query, rcode), Section.AUTHORITY, "example. 900 SOA a. b. 1 2 3 4 60"));
    rig.start("option prefetch '0'");
    rig.ask("a.example A");
    rig.advance(59_000);
    Message cached = rig.ask("a.example A");
    assertRcode(rcode, cached);
    assertSection(cached, Section.AUTHORITY, "example. 1 SOA a. b. 1 2 3 4 60");
    rig.advance(1000);
    rig.ask("a.example A");
    assertEquals(2, rig.upstream.history().size());
  }

  @ParameterizedTest
  @CsvSource({
    "3, '', +none",
    "0, a.example. 0 A 9.9.9.9, +none",
    "0, a.example. 9 CNAME b.example., +none",
    "0, a.example. 9 A 9.9.9.9, +norec"
  })
  void doesNotKeepWhatMustNotBeKept(int rcode, String record, String option) {
    rig.upstream.replyWith(query -> Dns.reply(query, rcode, record));
    rig.start();
    rig.ask("a.example A " + option);
    rig.ask("a.example A");
    assertEquals(2, rig.upstream.history().size());
  }

  @ParameterizedTest
  @CsvSource({
    "1, a.example. 2147483647 A 9.9.9.9, a.example. 86400 A 9.9.9.9",
    "2, example. 900 SOA a. b. 1 2 3 4 60, example. 60 SOA a. b. 1 2 3 4 60",
    "2, example. 99999 SOA a. b. 1 2 3 4 99999, example. 10800 SOA a. b. 1 2 3 4 99999"
  })
  void tellsTheFirstClientTheSameTtlAsTheNext(int section, String given, String told) {
    rig.upstream.replyWith(query -> Dns.add(Dns.reply(query, Rcode.NOERROR), section, given));
    rig.start();
    for (String query :
        List.of("a.example A +norec", "a.example A", "a.example A", "a.example A")) {
      assertSection(rig.ask(query), section, told);
    }
    assertEquals(2, rig.upstream.history().size());
  }

  @Test
  void tellsZeroForATtlWithItsTopBitSet() {
    rig.upstream.replyWithBytes(
        asked -> {
          byte[] reply = Dns.reply(asked.query(), Rcode.NOERROR, A).toWire();
          reply[reply.length - 10] = (byte) 0x80;
          return reply;
        });
    rig.start();
    byte[] reply = rig.udp().send("a.example A").receiveBytes();
    assertEquals(0, ByteBuffer.wrap(reply).getInt(reply.length - 10));
  }

  @Test
  void storesASharedAnswerOnceAndSoEvictsNothing() {
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    rig.upstream.hold();
    Client crowd = rig.udp();
    for (int i = 0; i < 240; i++) {
      crowd.send("large.example A").assertStillWaiting();
    }
    Client last = rig.tcp().send("large.example A").assertStillWaiting();
    FakeUpstream.Received overUdp = rig.upstream.next();
    overUdp.reply(Dns.flagged(Dns.reply(overUdp.query(), Rcode.NOERROR), Flags.TC));
    rig.upstream.next().answer(Dns.manyAddresses("large.example.", 900));
    assertEquals(900, last.receive().getSection(Section.ANSWER).size());
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void keysByTypeDoAndCd() {
    rig.upstream.serve(A);
    rig.start();
    for (int round = 0; round < 2; round++) {
      List.of("A", "A +do", "A +cd", "A +do +cd", "TXT")
          .forEach(variant -> rig.ask("a.example " + variant));
    }
    assertEquals(5, rig.upstream.history().size());
  }

  private void expireAndSilenceUpstream(String... options) {
    rig.upstream.serve(A);
    rig.start(options);
    rig.ask("a.example A");
    rig.ask("gone.example A");
    rig.advance(200_000);
    rig.upstream.hold();
  }

  @Test
  void servesStaleInTimeThenAtOnceAndRefreshesBehindTheClient() {
    expireAndSilenceUpstream();
    Client client = rig.udp().send("a.example A +edns");
    FakeUpstream.Received refresh = rig.upstream.next();
    rig.advance(1750);
    Message stale = client.receive();
    assertAnswer(stale, STALE);
    assertEquals(List.of(3), errors(stale));
    assertAnswer(rig.ask("a.example A"), STALE);
    refresh.answer("a.example. 100 A 9.9.9.9");
    rig.await("the refresh", () -> rig.ask("a.example A").toString().contains("9.9.9.9"));
  }

  @Test
  void doesNotCallAnEntryStaleThatAnotherLookupHasRefreshed() {
    expireAndSilenceUpstream();
    Client waiting = rig.udp().send("a.example A +edns +norec");
    rig.upstream.next();
    rig.upstream.serve("a.example. 100 A 9.9.9.9");
    rig.ask("a.example A");
    rig.advance(1750);
    Message reply = waiting.receive();
    assertEquals("9.9.9.9", reply.getSection(Section.ANSWER).get(0).rdataToString());
    assertEquals(List.of(), errors(reply));
  }

  @Test
  void servesAStaleDenialWhenUpstreamFails() {
    expireAndSilenceUpstream();
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.SERVFAIL));
    Message reply = rig.ask("gone.example A +edns");
    assertRcode(Rcode.NXDOMAIN, reply);
    assertEquals(List.of(19), errors(reply));
  }

  @ParameterizedTest
  @CsvSource({"0, 0, 0", "1, 86400, 0", "1, 0, 6"})
  void servesNothingStaleIfOffTooOldOrBogus(int serveStale, long moreSeconds, int error) {
    expireAndSilenceUpstream("option serve_stale " + serveStale);
    rig.advance(1000 * moreSeconds);
    rig.upstream.replyWith(query -> Dns.withError(Dns.reply(query, Rcode.SERVFAIL), error));
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFailedQueryWithoutRdLeavesNoOtherClientWithTheStaleAnswer(boolean isRefused) {
    expireAndSilenceUpstream();
    Client looking = rig.udp().send("a.example A +norec");
    FakeUpstream.Received asked = rig.upstream.next();
    if (isRefused) {
      asked.reply(Dns.withError(Dns.reply(asked.query(), Rcode.REFUSED), 20));
    } else {
      rig.advance(1750);
    }
    assertAnswer(looking.receive(), STALE);
    rig.upstream.serve(A);
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void keepsAnEntryForItsWholeTtlAndNoLonger() {
    rig.upstream.serve(A);
    rig.start("option prefetch 0");
    rig.advance(700);
    rig.ask("a.example A");
    rig.advance(99_000);
    for (int millis : List.of(0, 500, 499)) {
      rig.advance(millis);
      assertAnswer(rig.ask("a.example A"), "a.example. 1 A 93.184.216.34");
    }
    rig.advance(1);
    assertAnswer(rig.ask("a.example A"), A);
  }
}
