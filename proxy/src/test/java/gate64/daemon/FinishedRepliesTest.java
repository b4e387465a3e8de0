package gate64.daemon;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.CookieOption;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Repeated queries, which the cache of finished replies answers. */
class FinishedRepliesTest {
  static final String[] ZONE = {
    "v4.example. 300 A 93.184.216.34",
    "v4.example. 40 A 93.184.216.35",
    "dual.example. 300 A 93.184.216.34",
    "dual.example. 200 AAAA 2001:4860::1",
    "alias.example. 100 CNAME v4.example.",
    "alias6.example. 100 CNAME dual.example.",
    "mapped.example. 300 AAAA ::ffff:1.2.3.4",
    "mapped.example. 300 A 9.9.9.9",
    "mixed.example. 300 AAAA 2001:db8:bad::1",
    "mixed.example. 300 AAAA 2001:4860::2",
    "private.example. 300 A 192.168.1.9",
    "private.example. 300 AAAA fd00::9",
    "private.example. 300 HTTPS 1 . ipv4hint=192.168.1.9",
    "nonglobal.example. 300 A 192.0.2.9",
    "web.example. 50 HTTPS 1 . alpn=h2",
    "text.example. 300 TXT hello",
    "ipv4only.arpa. 300 A 192.0.0.170"
  };

  private static final String DNS64 = "config dns64 'dns64'\noption mode 'on'\n";
  private static final String REBIND = "option rebind_protection '1'\n";

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @CsvSource({
    "alias.example A, 1",
    "alias.example AAAA +edns, 1",
    "Dual.example AAAA +do, 1",
    "none.example AAAA, 1",
    "v4.example HTTPS, 1",
    "web.example HTTPS, 1",
    "x.test A, 0",
    "private.example A, 0"
  })
  void keepsWhatIsMadeOfFreshCacheEntries(String question, long kept) throws Exception {
    rig.upstream.serve(ZONE);
    rig.start(REBIND, DNS64);
    rig.ask(question);
    rig.ask(question);
    rig.passSeconds(1);
    Map<String, Object> status = Json.members(Files.readString(rig.path("run/status.json")));
    assertEquals(kept, ((Map<?, ?>) status.get("cache")).get("finished_replies"));
  }

  @Test
  void repeatsToNoOtherClientWhatAStageHasMadeForOne() {
    rig.upstream.serve(ZONE);
    rig.start("config dns64", "option mode discover", "list client 127.0.0.2");
    for (int i = 0; i < 3; i++) {
      assertEquals(120, rig.ask("v4.example AAAA").getSection(Section.AUTHORITY).get(0).getTTL());
    }
    assertEquals(
        30,
        rig.udp("127.0.0.2").ask("v4.example AAAA").getSection(Section.AUTHORITY).get(0).getTTL());
  }

  @Test
  void countsEveryTtlDown() {
    rig.upstream.serve(ZONE);
    rig.startDns64();
    rig.ask("alias.example AAAA");
    rig.ask("alias.example AAAA");
    rig.advance(7000);
    assertAnswer(
        rig.ask("alias.example AAAA"),
        "alias.example. 93 CNAME v4.example.",
        "v4.example. 113 AAAA 64:ff9b::93.184.216.34",
        "v4.example. 33 AAAA 64:ff9b::93.184.216.35");
  }

  @Test
  void keepsNothingFromALookupThatBeganBeforeAChange() {
    rig.start("list addnhosts '" + rig.path("hosts") + "'");
    Client early = rig.udp().send("nas.example A");
    FakeUpstream.Received asked = rig.upstream.next();
    rig.write("hosts", "192.168.1.2 nas.example");
    rig.passSeconds(1);
    asked.answer("nas.example. 300 A 9.9.9.9");
    assertAnswer(early.receive(), "nas.example. 300 A 9.9.9.9");
    assertAnswer(rig.ask("nas.example A"), "nas.example. 0 A 192.168.1.2");
  }

  @Test
  void cutsAHitToEachClientsSize() {
    // 30 A records fit 512 bytes, and as AAAA records they need EDNS. 60 AAAA records never fit.
    rig.upstream.serve(
        Stream.of(Dns.manyAddresses("a.example.", 30), Dns.manyAddresses("b.example.", 60))
            .flatMap(Stream::of)
            .toArray(String[]::new));
    rig.startDns64();
    for (int i = 0; i < 3; i++) {
      assertEquals(30, rig.ask("a.example A").getSection(Section.ANSWER).size());
      assertTrue(has(rig.ask("a.example A +size=512"), Flags.TC));
      assertTrue(has(rig.ask("a.example AAAA"), Flags.TC));
      assertEquals(30, rig.ask("a.example AAAA +edns").getSection(Section.ANSWER).size());
      assertTrue(has(rig.ask("b.example AAAA +size=4096"), Flags.TC));
    }
  }

  @Test
  void stillRejectsAFaultyQueryForACachedName() {
    rig.upstream.serve(ZONE);
    rig.start();
    Message withCookie = Dns.withOption(Dns.query("dual.example A"), new CookieOption(new byte[8]));
    assertAnswer(rig.udp().ask(withCookie), ZONE[2]);
    assertAnswer(rig.udp().ask(withCookie), ZONE[2]);

    byte[] overrun = withCookie.toWire();
    overrun[overrun.length - 9]++;
    assertRcode(Rcode.FORMERR, rig.udp().send(overrun).receive());
    Message future = Dns.query("dual.example A");
    future.addRecord(new OPTRecord(1232, 0, 1), Section.ADDITIONAL);
    assertEquals(Rcode.BADVERS, rig.udp().ask(future).getRcode());
    Message notify = Dns.query("dual.example A");
    notify.getHeader().setOpcode(Opcode.NOTIFY);
    assertRcode(Rcode.NOTIMP, rig.udp().ask(notify));
    rig.udp()
        .send(Dns.flagged(Dns.query("dual.example A"), Flags.QR).toWire())
        .assertStillWaiting();
  }

  @Test
  void aNewLanNameHidesTheCachedOne() {
    rig.upstream.serve(ZONE);
    rig.start("list addnhosts '" + rig.write("hosts", "192.168.1.2 other") + "'");
    assertAnswer(rig.ask("dual.example A"), ZONE[2]);
    assertAnswer(rig.ask("dual.example A"), ZONE[2]);
    rig.write("hosts", "192.168.1.2 dual.example");
    rig.passSeconds(3);
    assertAnswer(rig.ask("dual.example A"), "dual.example. 0 A 192.168.1.2");
  }

  @Test
  void tellsApartNamesOfOneLengthThatFollowEachOther() {
    rig.upstream.serve(
        "a.example. 300 A 9.9.9.1", "b.example. 300 A 9.9.9.2", "c.example. 300 A 9.9.9.3");
    rig.start("list addnhosts '" + rig.write("hosts") + "'");
    rig.ask("c.example A");
    rig.write("hosts", "192.168.1.3 c.example");
    rig.passSeconds(3);
    for (int i = 0; i < 3; i++) {
      assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.1");
      assertAnswer(rig.ask("b.example A"), "b.example. 300 A 9.9.9.2");
      assertAnswer(rig.ask("c.example A"), "c.example. 0 A 192.168.1.3");
    }
  }

  @Test
  void logsAHitLikeAnyQuery() {
    rig.upstream.serve(ZONE);
    rig.start("option logqueries '1'", DNS64);
    for (String question : List.of("v4.example AAAA", "v4.example TXT")) {
      rig.ask(question);
      rig.ask(question);
    }
    assertEquals(2, rig.logged("127.0.0.1 v4.example AAAA NOERROR synthesized 0ms").size());
    assertEquals(1, rig.logged("127.0.0.1 v4.example TXT NODATA cache 0ms").size());
  }
}
