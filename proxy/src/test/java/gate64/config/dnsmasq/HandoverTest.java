package gate64.config.dnsmasq;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.text.Text;
import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

/** What goes through dnsmasq, which a scripted server plays here, and what the owner is told. */
class HandoverTest {
  private static final String THEIRS = "a.example. 300 A 9.9.9.2";

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream dnsmasq =
      rig.newUpstream().serve(THEIRS, "hidden.lan. 0 A 192.168.1.9");
  private final String server = "option dnsmasq_server '" + dnsmasq + "'\n";

  private void start(String own, String... conf) {
    rig.upstream.serve("a.example. 300 A 9.9.9.1");
    rig.write("conf", String.join("\n", conf), "no-hosts", "no-resolv", "server=" + rig.upstream);
    rig.startBare("option dnsmasq_conf conf", own);
  }

  private Command run(String command) {
    return Command.run(command, "--config", rig.path("config"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "nftset=/a.example/4#inet#fw4#vpn > a.example. A,a.example. AAAA,a.example. NAPTR",
            "naptr-record=a.example,1,1,u,s,r > a.example. NAPTR", "filter-AAAA > a.example. AAAA",
        "server=/b.example/10.0.0.1@wg0 > b.example. A",
            "dnssec > a.example. A,a.example. AAAA,a.example. NAPTR,b.example. A",
            "new-in-2030=1 > a.example. A,a.example. AAAA,a.example. NAPTR,b.example. A"
      })
  void sendsJustTheAffectedQueries(String line, String expected) {
    start(server, line);
    List.of("a.example A", "a.example AAAA", "a.example NAPTR", "b.example A", "x.onion A")
        .forEach(rig::ask);
    assertEquals(List.of(expected.split(",")), dnsmasq.questions());
    String cause = "because of " + Text.before(line, '=') + " at " + rig.path("conf") + ":1";
    assertContains(run("check").out(), cause);
    assertContains(run("status").out(), cause);
  }

  @ParameterizedTest
  @CsvSource({
    "dnssec",
    "conf-script=x",
    "new-in-2030",
    "filter-A",
    "nftset=/a.example/set",
    "server=/a.example/#\\nlocal=/a.example/"
  })
  void gate64sOwnServersWinOverEveryHandover(String line) {
    FakeUpstream own = rig.newUpstream().serve("a.example. 300 A 9.9.9.3");
    start(server + Rig.server(own), line.translateEscapes());
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.3");
    assertEquals(List.of(), dnsmasq.questions());
    assertContains(run("check").err(), "which stay with gate64's own servers");
  }

  @ParameterizedTest
  @CsvSource({
    "leasequery",
    "do-0x20-encode",
    "no-0x20-encode",
    "dhcp-split-relay=x",
    "min-cache-ttl=3600",
    "no-negcache",
    "bogus-nxdomain=192.0.2.1"
  })
  void handsNothingOverFor(String line) {
    start(server, line);
    assertRcode(Rcode.NOERROR, rig.ask("a.example A"));
    assertEquals(List.of(), dnsmasq.questions());
    assertEquals("", run("check").err());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void asksDnsmasqForTheLocalNamesThatOnlyItMayKnow(boolean ownServer) {
    String pointer = "9.1.168.192.in-addr.arpa. 0 PTR tv.";
    dnsmasq.serve("tv. 0 A 192.168.1.9", "tv.home.arpa. 0 A 192.168.1.9", pointer);
    start(
        server + (ownServer ? Rig.server(rig.upstream) : ""),
        "conf-script=x",
        "domain-needed",
        "bogus-priv",
        ownServer ? "local=/home.arpa/" : "");
    assertAnswer(rig.ask("tv A"), "tv. 0 A 192.168.1.9");
    assertAnswer(rig.ask("tv.home.arpa A"), "tv.home.arpa. 0 A 192.168.1.9");
    assertAnswer(rig.ask("9.1.168.192.in-addr.arpa PTR"), pointer);
    Dns.assertNegative(Rcode.NXDOMAIN, rig.ask("nobody.home.arpa A"));
    // dnsmasq would forward this one, to servers that the owner has replaced.
    rig.ask("x.test A");
    assertEquals(!ownServer, dnsmasq.questions().contains("x.test. A"));
  }

  @Test
  void letsDnsmasqDecideWhereItsVersionsDiffer() {
    start(server, "server=/a.example/" + rig.upstream, "local=/a.example/");
    assertAnswer(rig.ask("a.example A"), THEIRS);
    assertContains(run("check").out(), "through dnsmasq: a.example and below, because of local");
  }

  @Test
  void ignoresAServerThatIsTheGatewayItself() {
    String self = "127.0.0.1#" + rig.port;
    start(
        server,
        "server=/lan/" + self,
        "local=/lan/",
        "host-record=nas.lan,192.168.1.2",
        "server=/a.example/" + self,
        "rev-server=192.168.0.0/16," + self);
    Dns.assertNegative(Rcode.NOERROR, rig.ask("nas.lan AAAA"));
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.1");
    assertRcode(Rcode.NXDOMAIN, rig.ask("7.1.168.192.in-addr.arpa PTR"));
    assertEquals(List.of("a.example. A"), rig.upstream.questions());
  }

  @Test
  void answersDnsmasqWhenThatAsksTheGatewayInTurn() {
    Client back = rig.udp();
    dnsmasq.replyWith(back::ask);
    start(server, "server=127.0.0.1#" + rig.port, "filter-A");
    for (int i = 0; i < 4; i++) {
      assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.1");
    }
    assertEquals(4, dnsmasq.questions().size());
  }

  @Test
  void anOutageBehindDnsmasqIsAnOutage() throws IOException {
    start(server, "dnssec");
    dnsmasq.close();
    rig.udp().send("a.example A");
    rig.awaitLog("is failing");
    rig.passSeconds(1);
    assertContains(run("status").out(), "OUTAGE     no upstream server works");
  }

  @Test
  void aFailingDnsmasqIsAWarningOnlyWhileNamesGoThroughIt() throws IOException {
    start(server, "nftset=/a.example/set");
    dnsmasq.close();
    rig.udp().send("a.example A");
    rig.awaitLog("is failing");
    rig.passSeconds(1);
    assertContains(run("status").out(), "some names go through dnsmasq, and upstream");
    rig.write("conf", "no-hosts", "no-resolv", "server=" + rig.upstream);
    rig.passSeconds(12);
    assertFalse(run("status").out().contains("some names go through"));
  }

  @Test
  void neverCachesANameOfASet() {
    start(server, "ipset=/a.example/vpn", "filter-A");
    IntStream.range(0, 4).forEach(i -> assertAnswer(rig.ask("a.example A"), THEIRS));
    assertEquals(4, dnsmasq.questions().size());

    assertContains(run("check").err(), "DNS64 has nothing to synthesize from");
  }

  @Test
  void synthesizesNothingForANameOfASet() {

    start(server + "config dns64\noption mode on", "nftset=/a.example/4#inet#fw4#vpn");
    rig.upstream.serve("b.example. 100 A 9.9.9.9");
    assertAnswer(rig.ask("a.example AAAA"));
    assertAnswer(rig.ask("b.example AAAA"), "b.example. 100 AAAA 64:ff9b::9.9.9.9");
  }

  @Test
  void neverRunsAScriptAndWarnsWithoutAServer() {
    start("", "conf-script=touch " + rig.path("ran"));
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 9.9.9.1");
    String warning = rig.path("conf") + ":1: warning: conf-script: only dnsmasq can do this";
    assertContains(run("check").err(), warning);
    assertContains(run("status").out(), warning);
    assertEquals(1, rig.logged(warning).size());
    assertFalse(Files.exists(rig.path("ran")));
  }

  @Test
  void synthesizesAboveTheRouteAndKeepsItsOwnAnswersWhileDnsmasqIsDown() throws IOException {
    start(
        server + "config dns64\noption mode on",
        "conf-script=x",
        "local=/lan/",
        "stop-dns-rebind",
        "host-record=nas.lan,192.168.1.2");
    assertAnswer(rig.ask("a.example AAAA"), "a.example. 120 AAAA 64:ff9b::9.9.9.2");
    assertAnswer(rig.ask("hidden.lan A"), "hidden.lan. 0 A 192.168.1.9");
    dnsmasq.close();
    assertAnswer(rig.ask("nas.lan A"), "nas.lan. 0 A 192.168.1.2");
    assertRcode(Rcode.NXDOMAIN, rig.ask("nobody.lan A"));
  }

  @Test
  void waitsOutARestart() throws IOException {
    int port = Rig.freePort();
    start("option dnsmasq_server '127.0.0.1#" + port + "'", "dnssec");
    Client client = rig.udp().send("a.example A");
    rig.awaitLog("Connection refused");
    client.assertStillWaiting();
    try (DatagramSocket restarted =
        new DatagramSocket(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))) {
      restarted.setSoTimeout(20_000);
      rig.advance(250);
      DatagramPacket query = new DatagramPacket(new byte[512], 512);
      restarted.receive(query);
      byte[] reply =
          Dns.reply(
                  Dns.parse(Arrays.copyOf(query.getData(), query.getLength())),
                  Rcode.NOERROR,
                  THEIRS)
              .toWire();
      restarted.send(new DatagramPacket(reply, reply.length, query.getSocketAddress()));
    }
    assertAnswer(client.receive(), THEIRS);
  }

  @Test
  void followsABareAlias() {
    String alias = "b.example. 0 CNAME a.example.";
    dnsmasq.replyWith(
        query ->
            Dns.flagged(
                Dns.reply(
                    query,
                    Rcode.NOERROR,
                    query.getQuestion().getName().toString().startsWith("b") ? alias : THEIRS),
                Flags.AA));
    start(server, "conf-script=x");
    assertAnswer(rig.ask("b.example A"), alias, THEIRS);
  }

  @Test
  void filtersWhatDnsmasqForwardsUnfilteredButNotItsOwnAnswers() {
    dnsmasq.replyWith(
        query -> {
          String name = query.getQuestion().getName().toString();
          Message reply = Dns.reply(query, Rcode.NOERROR, name + " 9 A 10.0.0.1");
          return name.startsWith("own") ? Dns.flagged(reply, Flags.AA) : reply;
        });
    start(server + "option rebind_protection 1", "conf-script=x");
    assertAnswer(rig.ask("own.example A"), "own.example. 9 A 10.0.0.1");
    assertEquals(List.of(15), Dns.errors(rig.ask("evil.example A +edns")));
  }

  @ParameterizedTest
  @CsvSource({
    "'', conf-script=x",
    "'', nftset=/a.example/set",
    "'', synth-domain=a.example",
    "/a.example/, dnssec",
    "/example/, filter-AAAA"
  })
  void neverMovesANameFromTlsToClearText(String domain, String line) {
    start(
        server + Rig.server(domain + "tls://127.0.0.1#" + Rig.freePort() + "@dns.example"),
        line,
        "txt-record=t.example,x");
    List.of("a.example A", "a.example AAAA")
        .forEach(question -> assertRcode(Rcode.SERVFAIL, rig.ask(question)));
    rig.ask("t.example TXT");
    assertEquals(List.of("t.example. TXT"), dnsmasq.questions());
    assertEquals(List.of(), rig.upstream.questions());
    assertTrue(
        run("check")
            .err()
            .matches("(?s).*conf:1: warning: [^\n]*not applied to[^\n]*own servers.*"));
  }
}
