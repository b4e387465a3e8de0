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
    List.of("a.example A", "a.example AAAA", "a.example NAPTR", "b.example A", "x.test A")
        .forEach(rig::ask);
    assertEquals(List.of(expected.split(",")), dnsmasq.questions());
    String cause = "because of " + Text.before(line, '=') + " at " + rig.path("conf") + ":1";
    assertContains(run("check").out(), cause);
    assertContains(run("status").out(), cause);
  }

  @Test
  void neverCachesANameOfASet() {
    start(server, "ipset=/a.example/vpn", "filter-A");
    IntStream.range(0, 4).forEach(i -> assertAnswer(rig.ask("a.example A"), THEIRS));
    assertEquals(4, dnsmasq.questions().size());
    assertContains(run("check").err(), "the sets never hold synthesized addresses");
    assertContains(run("check").err(), "DNS64 has nothing to synthesize from");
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
        run("check").err().matches("(?s).*conf:1: warning: [^\n]*not applied to[^\n]*TLS.*"));
  }
}
