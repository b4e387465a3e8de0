package gate64.daemon;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.CookieOption;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Cache hits over UDP take the short way, and those over TCP never do. Nobody can tell. */
class ShortWayTest {
  private static final String[] ZONE = {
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
    "text.example. 300 TXT hello",
    "ipv4only.arpa. 300 A 192.0.0.170"
  };
  private static final List<String> NAMES =
      List.of("v4 V4 dual alias alias6 mapped mixed private nonglobal text none".split(" "));
  private static final List<String> TYPES = List.of("A", "AAAA", "AAAA", "HTTPS", "TXT");
  private static final List<String> FLAGS =
      List.of("", "", " +edns", " +do", " +ad", " +cd", " +do +cd", " +norec", " +size=100");
  private static final String DNS64 = "config dns64 'dns64'\noption mode 'on'\n";
  private static final String REBIND = "option rebind_protection '1'\n";

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        REBIND,
        DNS64,
        REBIND + DNS64,
        DNS64 + "list prefix '2001:db8:100::/40'\nlist exclude '2001:db8:bad::/48'",
        DNS64 + "list prefix '2001:db8:1::/96'\nlist prefix '2001:db8:2::/96'",
        DNS64 + "list ignore_domain 'v4.example'",
        DNS64 + "list client '127.0.0.2'"
      })
  void givesTheSameBytesAsTheLongWay(String settings) {
    rig.upstream.serve(ZONE);
    rig.start(settings);
    Random random = new Random(6147);
    List<Client> udp = List.of(rig.udp(), rig.udp("127.0.0.2"));
    for (int round = 0; round < 5; round++) {
      List<Client> tcp = List.of(rig.tcp(), rig.tcp("127.0.0.2"));
      for (int i = 0; i < 150; i++) {
        String question =
            pick(NAMES, random) + ".example " + pick(TYPES, random) + pick(FLAGS, random);
        int client = random.nextInt(2);
        byte[] query = Dns.query(question).toWire();
        tcp.get(client).send(query).receive();
        assertArrayEquals(
            tcp.get(client).send(query).receiveBytes(),
            udp.get(client).send(query).receiveBytes(),
            question);
      }
      // Never into the last tenth of a lifetime, where a refresh would come between the two.
      rig.advance(7_300);
    }
  }

  private static String pick(List<String> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }

  @Test
  void cutsAHitToEachClientsSize() {
    // 30 A records fit 512 bytes, and as AAAA records they need EDNS. 60 AAAA records never fit.
    rig.upstream.serve(
        Stream.of(Dns.manyAddresses("a.example.", 30), Dns.manyAddresses("b.example.", 60))
            .flatMap(Stream::of)
            .toArray(String[]::new));
    rig.startDns64();
    for (int i = 0; i < 2; i++) {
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
