package gate64.resolve.blocking;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Dns;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.xbill.DNS.ExtendedErrorCodeOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

class BlockingTest {
  private static final String SECTION = "config blocking 'blocking'";

  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void serveZone() {
    rig.upstream.serve(
        "ads.example. 300 A 93.184.0.1",
        "ok.ads.example. 300 A 93.184.0.2",
        "shop.example. 300 CNAME cdn.example.",
        "cdn.example. 300 CNAME ads.example.",
        "use-application-dns.net. 300 A 93.184.0.3",
        "ipv4only.arpa. 300 A 192.0.0.170",
        "printer.lan. 300 A 93.184.0.4");
  }

  private String list(String name, String... lines) {
    return "list file '" + rig.write(name, lines) + "'";
  }

  private static void assertBlocked(String reason, Message reply) {
    assertNegative(Rcode.NXDOMAIN, reply);
    assertEquals(List.of(15), Dns.errors(reply));
    assertEquals(
        reason, ((ExtendedErrorCodeOption) reply.getOPT().getOptions(15).get(0)).getText());
  }

  private void assertResolves(String name) {
    assertRcode(Rcode.NOERROR, rig.ask(name + " A"));
  }

  @Test
  void aListedNameIsDeniedForEveryTypeWithoutAskingUpstream() {
    rig.start("option logqueries 1", SECTION, list("light.txt", "ads.example"));
    for (String type : List.of("A", "AAAA", "HTTPS", "TXT", "ANY", "DS")) {
      assertBlocked("listed in light.txt", rig.ask("Www.ADS.example " + type + " +edns"));
    }
    assertNegative(Rcode.NXDOMAIN, rig.tcp().ask("ads.example A"));
    assertEquals(List.of(), rig.upstream.questions());
    rig.awaitLog("ads.example A NXDOMAIN blocked");
  }

  @Test
  void anAliasThatLeadsToAListedNameIsDeniedWithDns64Too() {
    rig.startDns64(SECTION, list("hosts", "0.0.0.0 ads.example"));
    for (String type : List.of("A", "AAAA", "HTTPS", "AAAA", "A")) {
      assertBlocked(
          "listed in hosts, through its alias ads.example",
          rig.ask("shop.example " + type + " +edns"));
    }
    assertBlocked("listed in hosts", rig.ask("ads.example AAAA +edns"));
    assertResolves("ok.ads.example");
  }

  @Test
  void anAliasInTheMiddleCounts() {
    rig.start(SECTION, "list deny 'cdn.example'");
    assertBlocked(
        "listed in the option deny, through its alias cdn.example",
        rig.ask("shop.example A +edns"));
    assertResolves("ads.example");
  }

  @Test
  void allowBeatsEveryListAndAlias() {
    rig.start(
        SECTION,
        list("list", "ads.example", "ok.ads.example"),
        "list deny 'ads.example'",
        "list allow '*.ok.ads.example shop.example'");
    assertResolves("ok.ads.example");
    assertResolves("shop.example");
    assertRcode(Rcode.NXDOMAIN, rig.ask("cdn.example A"));
  }

  @Test
  void anExceptionLiftsTheBlocksOfEveryListButNotDeny() {
    rig.start(
        SECTION,
        list("one", "||ads.example^"),
        list("two", "@@||ok.ads.example^", "@@||cdn.example^", "@@||use-application-dns.net^"),
        "list deny 'use-application-dns.net'");
    assertResolves("ok.ads.example");
    assertResolves("shop.example");
    assertBlocked("listed in one", rig.ask("ads.example A +edns"));
    assertBlocked("listed in the option deny", rig.ask("use-application-dns.net A +edns"));
  }

  @Test
  void anExemptClientSeesNoBlockingAndItsRepliesReachNobodyElse() {
    rig.start(SECTION, list("list", "ads.example"), "list exempt_client '127.0.0.16/28'");
    for (int round = 0; round < 3; round++) {
      for (String name : List.of("ads.example", "shop.example")) {
        assertRcode(Rcode.NOERROR, rig.udp("127.0.0.17").ask(name + " A"));
        assertRcode(Rcode.NXDOMAIN, rig.udp("127.0.0.32").ask(name + " A"));
      }
    }
  }

  @Test
  void canariesAreDeniedOnlyOnRequest() {
    rig.start();
    assertResolves("use-application-dns.net");
    rig.reload(Rig.server(rig.upstream), SECTION, "option canaries 1");
    for (String name :
        List.of("use-application-dns.net", "mask.icloud.com", "mask-h2.icloud.com")) {
      assertBlocked("listed in the option canaries", rig.ask(name + " A +edns"));
    }
  }

  @Test
  void noListBlocksTheLanOrIpv4Only() {
    rig.start(
        "option domain 'lan'",
        "list addnhosts '" + rig.write("lan-hosts", "192.168.1.5 nas nas.ads.example") + "'",
        Rig.server("/printer.lan/" + rig.upstream),
        SECTION,
        list("list", "||lan^", "||arpa^", "||nas^", "||ads.example^"));
    assertAnswer(rig.ask("ipv4only.arpa A"), "ipv4only.arpa. 300 A 192.0.0.170");
    for (String name : List.of("nas", "nas.lan", "nas.ads.example", "printer.lan")) {
      assertResolves(name);
    }
  }

  @Test
  void aDenyThatAllowOverridesGivesAWarning() {
    rig.start(SECTION, "list allow 'ads.example'", "list deny 'ads.example'");
    assertResolves("ads.example");
    rig.awaitLog("deny 'ads.example' does nothing, as allow 'ads.example' beats it");
  }

  @Test
  void listsPastTheLimitAreReported() {
    for (int i = 1000; i < 1258; i++) {
      rig.write("lists/" + i, "n" + i + ".example");
    }
    rig.start(SECTION, "list file 'lists'");
    assertBlocked("listed in 1255", rig.ask("n1255.example A +edns"));
    rig.awaitLog("2 block lists are ignored, as the limit is 256");
  }

  @Test
  void aDisabledSectionBlocksNothing() {
    rig.start(SECTION, "option enabled 0", list("list", "ads.example"), "list deny cdn.example");
    assertResolves("shop.example");
  }
}
