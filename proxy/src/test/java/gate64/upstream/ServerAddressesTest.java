package gate64.upstream;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.servers.ServerAddress;
import gate64.testing.Certificates;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeHttpsServer;
import gate64.testing.FakeHttpsServer.Request;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** Encrypted servers that have several addresses, move, refuse or are crowded. */
class ServerAddressesTest {
  private static final String A = ForwardingTest.A;
  private static final String HOST = "abc123.dns.example";

  @TempDir static Path keys;
  private static SSLContext serverContext;

  @RegisterExtension final Rig rig = new Rig();
  private final int port = Rig.freePort();
  private final FakeHttpsServer first =
      rig.closeLater(new FakeHttpsServer(serverContext, "127.0.0.2", port));
  private final FakeHttpsServer second =
      rig.closeLater(new FakeHttpsServer(serverContext, "127.0.0.3", port));
  private final String url = "https://" + HOST + ":" + port + "/dns-query";

  @BeforeAll
  static void makeCertificates() throws Exception {
    Certificates.issue(keys, "root", "-dname CN=root -ext bc");
    KeyStore all =
        Certificates.issue(
            keys, "dns", "-dname CN=dns -ext san=dns:" + HOST + ",ip:127.0.0.1 -signer root");
    serverContext = Certificates.serverContext(all, "dns");
  }

  private void start(String... lines) {
    rig.startBare("option ca_file '" + keys.resolve("root.pem") + "'", String.join("\n", lines));
  }

  private static void answer(Request request) {
    request.answer(
        request.query().getQuestion().getType() == Type.A
            ? new String[] {request.query().getQuestion().getName() + " 300 A 192.0.2.7"}
            : new String[0]);
  }

  private static void reject(Request request, int status) {
    request.respond(new byte[0], ":status: " + status);
  }

  private void assertServes(String name) {
    assertAnswer(rig.ask(name + " A"), name + ". 300 A 192.0.2.7");
  }

  @ParameterizedTest
  @CsvSource({
    "502, false",
    "502, true",
    "404, false",
    "403, true",
    "421, true",
    "REFUSED, true",
    "SERVFAIL, false"
  })
  void anAddressThatGivesNoAnswersIsLeft(String fault, boolean workedBefore) {
    first.handleWith(ServerAddressesTest::answer);
    second.handleWith(ServerAddressesTest::answer);
    start(Rig.server(url + "#127.0.0.2,127.0.0.3"));
    if (workedBefore) {
      assertServes("before.example");
    }
    first.handleWith(
        request -> {
          if (Character.isDigit(fault.charAt(0))) {
            reject(request, Integer.parseInt(fault));
          } else {
            request.respond(
                Dns.withError(Dns.reply(request.query(), Rcode.value(fault)), 0).toWire(),
                ":status: 200",
                FakeHttpsServer.DNS_TYPE);
          }
        });
    assertServes("a.example");
    rig.passSeconds(25);
    assertServes("b.example");
    assertEquals(1, first.connectionCount());
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @Test
  void aSilentAddressIsLeft() {
    second.handleWith(ServerAddressesTest::answer);
    start(Rig.server(url + "#127.0.0.2,127.0.0.3"));
    Client client = rig.udp().send("a.example A");
    first.next();
    rig.advance(1200);
    assertRcode(Rcode.NOERROR, client.receive());
  }

  @Test
  void ofTwoBrokenAddressesTheOneThatRecoversIsFound() {
    first.handleWith(request -> reject(request, 502));
    second.handleWith(request -> reject(request, 502));
    start(Rig.server(url + "#127.0.0.2,127.0.0.3"));
    for (int i = 0; i < 5; i++) {
      assertRcode(Rcode.SERVFAIL, rig.ask(i + ".example A"));
    }
    assertEquals(2, first.connectionCount() + second.connectionCount());
    first.handleWith(ServerAddressesTest::answer);
    rig.passSeconds(5);
    assertServes("a.example");
  }

  @Test
  void aServerThatHasMovedIsFollowed() {
    first.handleWith(ServerAddressesTest::answer);
    second.handleWith(ServerAddressesTest::answer);
    rig.write("resolv.conf", "nameserver " + rig.upstream.serve(HOST + ". 3600 A 127.0.0.2"));
    start(Rig.server(url));
    assertServes("before.example");
    rig.passSeconds(3);
    rig.upstream.serve(HOST + ". 3600 A 127.0.0.3");
    first.handleWith(request -> reject(request, 421));
    assertServes("a.example");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "list addnhosts HOSTS",
        "list address /dns.example/127.0.0.2",
        "list server 'PLAIN'",
        "list server '/dns.example/PLAIN'",
        "option dnsmasq_conf conf"
      })
  void theNameIsFoundWhereResolvConfNamesGate64(String line) {
    first.handleWith(ServerAddressesTest::answer);
    rig.upstream.serve(HOST + ". 60 A 127.0.0.2");
    rig.write("resolv.conf", "nameserver 127.0.0.1#" + rig.port);
    rig.write("conf", "no-hosts", "server=" + rig.upstream);
    Path hosts = rig.write("hosts", "127.0.0.2 " + HOST);
    start(
        Rig.server(url),
        line.replace("HOSTS", hosts.toString()).replace("PLAIN", rig.upstream.toString()));
    assertServes("a.example");
    assertTrue(rig.upstream.questions().stream().allMatch(asked -> asked.startsWith(HOST)));
  }

  @Test
  void aDroppedQueryDoesNotGetTheFilterPassedOver() {
    first.handleWith(
        request -> {
          if (request.query().getQuestion().getName().toString().startsWith("drop")) {
            reject(request, 403);
          } else {
            answer(request);
          }
        });
    second.handleWith(Request::answer);
    start(Rig.server(url + "#127.0.0.2"), Rig.server(url + "#127.0.0.3"), "option strict_order 1");
    for (int i = 0; i < 7; i++) {
      rig.ask("drop" + i + ".example A");
    }
    assertServes("a.example");
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "127.0.0.9"})
  void namesUnderADeadDomainGiveTheirStreamsBack(String otherDevice) {
    first.limitStreams(60);
    first.handleWith(
        request -> {
          if (!request.query().getQuestion().getName().toString().endsWith("dead.example.")) {
            answer(request);
          }
        });
    start(Rig.server(url + "#127.0.0.2"));
    assertServes("before.example");
    Client flood = rig.udp();
    Client other = rig.udp(otherDevice);
    for (int step = 0; step < 40; step++) {
      for (int i = 0; i < 10; i++) {
        flood.send(step + "-" + i + ".dead.example A");
      }
      rig.udp().assertStillWaiting();
      assertRcode(Rcode.NOERROR, other.ask(step + ".example A"));
      rig.advance(200);
    }
  }

  @Test
  void aTlsServerMayBeAnAddress() {
    FakeUpstream tls = rig.newUpstream("127.0.0.1", serverContext).serve(A);
    start(Rig.server("tls://" + tls));
    assertAnswer(rig.ask("a.example A"), A);
  }

  @ParameterizedTest
  @CsvSource({
    "tls://192.0.2.53, tls://192.0.2.53",
    "tls://192.0.2.53#8853, tls://192.0.2.53:8853",
    "tls://2001:db8::53, tls://[2001:db8::53]",
    "tls://[2001:db8::53]:8853, tls://[2001:db8::53]:8853",
    "tls://dns11.quad9.net, tls://dns11.quad9.net",
    "tls://one.one.one.one, tls://one.one.one.one",
    "tls://tv-abc123.dns.nextdns.io, tls://...dns.nextdns.io",
    "tls://192.0.2.53@abcdef.d.adguard-dns.com, tls://192.0.2.53#853@...adguard-dns.com",
    "https://abc.cloudflare-gateway.com/dns-query, https://...cloudflare-gateway.com/..."
  })
  void aServerReadsBackAndIsShownWithoutItsAccount(String setting, String shown) {
    ServerAddress server = ServerAddress.parse(setting).orElseThrow();
    assertEquals(server, ServerAddress.parse(server.setting()).orElseThrow());
    assertEquals(shown, server.toString());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tls://TLS@secret.dns.example",
        "tls://secret.dns.example",
        "https://secret.dns.example:1/x#127.0.0.1"
      })
  void noClientAndNoUserSeesAnAccount(String server) {
    FakeUpstream tls = rig.newUpstream("127.0.0.1", serverContext);
    start(Rig.server(server.replace("TLS", tls.toString())));
    Message reply = rig.ask("a.example A +edns");
    assertRcode(Rcode.SERVFAIL, reply);
    String seen =
        reply
            + rig.command("status", "--json").out()
            + rig.command("doctor").out()
            + rig.logged("");
    assertFalse(seen.contains("secret"), seen);
  }

  @Test
  void twoAccountsAtOneProviderAreTwoSeries() {
    start(Rig.server(url + "/kids#127.0.0.2"), Rig.server(url + "/parents#127.0.0.2"));
    String series = "gate64_upstream_down{server=\"https://...dns.example:" + port + "/...";
    assertContains(
        rig.command("status", "--prometheus").out(), series + "\"} 0", series + " (2)\"} 0");
  }
}
