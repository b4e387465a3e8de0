package gate64.config.dnsmasq;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/**
 * Names that go through dnsmasq and back, beside gate64's own servers. A scripted server passes
 * each query on unchanged, as dnsmasq does; fallback.bats has the real one.
 */
class ThroughAndBackTest {
  private static final String A = "a.example. 300 A 9.9.9.3";
  private static final String SET = "nftset=/a.example/4#inet#fw4#vpn";
  private static final String CLOSED =
      "no-resolv # closed by gate64\nserver=/#/*a/127.0.0.64#653 # closed by gate64";

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream dnsmasq = rig.newUpstream();
  private final String onlyGate64 = "no-resolv\nserver=127.0.0.1#" + rig.port;

  private void start(String own, String... conf) {
    rig.upstream.serve(A);
    dnsmasq.replyWith(query -> rig.udp().ask(query));
    rig.write("conf", "no-hosts", String.join("\n", conf));
    rig.start("option dnsmasq_conf conf", "option dnsmasq_server '" + dnsmasq + "'", own);
  }

  private List<String> handedOver() {
    return dnsmasq.questions().stream().filter(asked -> !asked.contains("gate64-probe")).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {SET, "conf-script=x", "dnssec", "filter-A", "synth-domain=a.example"})
  void aNameGoesThroughDnsmasqEachTimeAndUpstreamOnce(String line) {
    start("config dns64\noption mode off", line, onlyGate64);
    for (int i = 0; i < 3; i++) {
      assertAnswer(rig.ask("a.example A"), A);
    }
    assertEquals(Collections.nCopies(3, "a.example. A"), handedOver());
    assertEquals(List.of("a.example. A"), rig.upstream.questions());
    assertEquals(List.of(), rig.upstream.history().get(0).query().getOPT().getOptions());
    assertEquals("", rig.command("check").err());
    assertContains(rig.command("status").out(), "queries 3,");
  }

  @ParameterizedTest
  @CsvSource({
    "server=127.0.0.1#PORT",
    "no-resolv\\nserver=127.0.0.1#PORT\\nserver=192.0.2.53",
    "no-resolv\\nserver=127.0.0.1#PORT\\nserver=192.0.2.53@wan",
    "no-resolv\\nserver=127.0.0.1#PORT\\nconf-file=/missing",
    "no-resolv\\nserver=127.0.0.1#1",
    "CLOSED\\nserver=192.0.2.53\\nconf-script=x",
    "CLOSED\\nserver=192.0.2.53\\nserver=/a.example/#"
  })
  void noNameGoesToADnsmasqThatMayAskAnother(String lines) {
    start(
        "", SET, lines.translateEscapes().replace("PORT", "" + rig.port).replace("CLOSED", CLOSED));
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(List.of(), dnsmasq.questions());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "server=192.0.2.53",
        "conf-script=x\n# set aside by gate64: server=192.0.2.53"
      })
  void theServicesLinesBeatOtherDefaultServers(String line) {
    start("", SET, line, CLOSED);
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(List.of("a.example. A"), handedOver());
  }

  @Test
  void aServerThatTheServiceHasSetAsideStaysTheOwners() {
    rig.upstream.serve(A);
    rig.write(
        "conf", "no-hosts", "no-resolv", CLOSED, "# set aside by gate64: server=" + rig.upstream);
    rig.startBare("option dnsmasq_conf conf");
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void noNameGoesToADnsmasqThatHasYetToReadItsFiles() {
    start("", SET, onlyGate64);
    dnsmasq.serve();
    assertAnswer(rig.ask("a.example A"), A);
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(List.of(), handedOver());
    assertContains(rig.command("status").out(), "it still asks others");

    dnsmasq.replyWith(query -> rig.udp().ask(query));
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(List.of("a.example. A"), handedOver());
    assertFalse(rig.command("status").out().contains("it still asks others"));
  }

  @Test
  void theWayBackKeepsTheClientsRulesAndIsNotSynthesized() {
    start(
        "config dns64\noption mode on\nlist client 127.0.0.1\nconfig blocking\nlist deny a.example\nlist exempt_client 127.0.0.2",
        SET,
        onlyGate64);
    assertRcode(Rcode.NXDOMAIN, rig.ask("a.example A"));
    assertAnswer(rig.udp("127.0.0.2").ask("a.example A"), A);
    assertAnswer(rig.udp("127.0.0.2").ask("a.example AAAA"));
  }

  @Test
  void aClientOnTheGatewayIsNotTakenForDnsmasq() {
    start("", "conf-script=x", onlyGate64);
    rig.ask("b.example A");
    dnsmasq.hold();
    Client first = rig.udp().send("a.example A");
    FakeUpstream.Received asked = dnsmasq.next("a.example. A");
    Client second = rig.udp().send("a.example A").assertStillWaiting();
    asked.reply(Dns.reply(asked.query(), Rcode.NXDOMAIN));
    assertRcode(Rcode.NXDOMAIN, first.receive());
    assertRcode(Rcode.NXDOMAIN, second.receive());
  }

  @Test
  void aDomainWithItsOwnServerFillsItsSetUnlessDnsmasqHasAnotherForIt() {
    FakeUpstream corp = rig.newUpstream().serve(A, "a.b.example. 300 A 9.9.9.4");
    start(
        Rig.server("/a.example/a.b.example/" + corp),
        "nftset=/example/4#inet#fw4#vpn",
        "server=/b.example/192.0.2.53",
        onlyGate64);
    assertAnswer(rig.ask("a.example A"), A);
    assertAnswer(rig.ask("a.b.example A"), "a.b.example. 300 A 9.9.9.4");
    assertEquals(List.of("a.example. A"), handedOver());
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void aLocalNameThatComesBackGoesNoFurther() {
    start("option domain home.example", "conf-script=x", onlyGate64);
    assertRcode(Rcode.NXDOMAIN, rig.ask("nas.home.example A"));
    assertEquals(List.of("nas.home.example. A"), handedOver());
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void gate64sExemptionsBeatDnsmasqsRebindFilter() {
    start("list rebind_domain plex.example", "conf-script=x", "stop-dns-rebind", onlyGate64);
    rig.ask("a.example A");
    rig.upstream.serve("plex.example. 9 A 10.0.0.1", "evil.example. 9 A 10.0.0.1");
    dnsmasq.replyWith(query -> Dns.withError(Dns.reply(query, Rcode.NOERROR), 15));
    assertAnswer(rig.ask("plex.example A"), "plex.example. 9 A 10.0.0.1");
    assertAnswer(rig.ask("evil.example A"));
  }

  @Test
  void aFailureOfTheOwnServerIsAnOutage() throws IOException {
    start("", "conf-script=x", onlyGate64);
    String own = rig.upstream.toString();
    rig.upstream.close();
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    assertContains(rig.command("status").out(), "resolve: " + own);
  }
}
