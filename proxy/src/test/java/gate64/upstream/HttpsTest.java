package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.FakeHttpsServer.DNS_TYPE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Certificates;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeHttpsServer;
import gate64.testing.FakeHttpsServer.Request;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** DNS over HTTPS (RFC 8484), and servers by name. https.bats has the real servers. */
class HttpsTest {
  private static final String A = ForwardingTest.A;
  @TempDir static Path keys;
  private static SSLContext serverContext;
  @RegisterExtension final Rig rig = new Rig();
  private final FakeHttpsServer server = new FakeHttpsServer(serverContext);

  @BeforeAll
  static void makeCertificates() throws Exception {
    Certificates.issue(keys, "root", "-dname CN=root -ext bc");
    KeyStore all =
        Certificates.issue(
            keys, "dns", "-dname CN=dns -ext san=dns:dns.example,ip:127.0.0.1 -signer root");
    serverContext = Certificates.serverContext(all, "dns");
  }

  private String url(String host) {
    return "https://" + host + ":" + server.port() + "/account-secret";
  }

  private void startWith(String... lines) {
    rig.write("resolv.conf", "nameserver " + rig.upstream.serve("dns.example. 60 A 127.0.0.1", A));
    rig.start(
        String.join("\n", lines),
        "option noresolv 1",
        "option ca_file '" + keys.resolve("root.pem") + "'");
  }

  private void start() {
    startWith(Rig.server(url("dns.example") + "#127.0.0.1"));
  }

  private void assertServes(String name) {
    Client client = rig.udp().send(name + " A");
    String record = name + ". 300 A 192.0.2.7";
    server.next().answer(record);
    assertAnswer(client.receive(), record);
  }

  @AfterEach
  void onlyTheServersNameWentInClearTextAndThePathNowhere() throws IOException {
    server.close();
    assertEquals(
        List.of(),
        rig.upstream.questions().stream()
            .filter(asked -> !asked.startsWith("dns.example."))
            .toList());
    assertEquals(List.of(), rig.logged("secret"));
  }

  @Test
  void sendsPaddedQueriesWithIdZeroSideBySide() {
    start();
    Client client = rig.udp().send("slow.example A").send("a.example A");
    Request slow = server.next();
    server.next().answer(A);
    assertAnswer(client.receive(), A);
    slow.answer();
    assertAnswer(client.receive());
    assertEquals(0, slow.query().getHeader().getID());
    assertEquals(128, slow.query().numBytes());
    assertEquals(1, server.connectionCount());
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void aRouterWithoutAClockIsServed() {
    rig.clock.moveWallClock(-18_000L * 86_400);
    startWith(Rig.server(url("dns.example")));
    assertServes("a.example");
    assertEquals(1, rig.logged("which is not yet valid").size());
  }

  @Test
  void aHostMayBeAnAddress() {
    startWith(Rig.server(url("127.0.0.1")));
    assertServes("a.example");
  }

  @Test
  void looksUpTheServersNameEvenWithNoresolv() {
    startWith(Rig.server(url("dns.example")));
    assertServes("a.example");
    assertTrue(rig.upstream.questions().contains("dns.example. A"));
  }

  @Test
  void servesOneDomain() {
    startWith(Rig.server("/corp.example/" + url("dns.example")));
    assertServes("a.corp.example");
  }

  @Test
  void tlsByNameKeepsItsAddressWhenTheResolversFail() throws IOException {
    FakeUpstream tls = rig.newUpstream("127.0.0.1", serverContext).serve(A);
    startWith(
        Rig.server("tls://dns.example:" + tls.toString().split("#", -1)[1]), "option cachesize 0");
    assertAnswer(rig.ask("a.example A"), A);
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.SERVFAIL));
    rig.advance(600_000);
    tls.dropConnections();
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void saysWhenTheNameHasNoAddress() {
    startWith(Rig.server(url("dns.example.net")));
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    rig.awaitLog("cannot look up dns.example.net: the network's resolvers know no address");
  }

  @ParameterizedTest
  @CsvSource({"100, 200", "5000, 0", "soon, 300"})
  void subtractsTheAgeFromTheTtls(String age, int ttl) {
    start();
    Client client = rig.udp().send("a.example A");
    Request request = server.next();
    request.sendHeaders(":status: 103");
    request.respond(
        Dns.reply(request.query(), Rcode.NOERROR, "a.example. 300 A 192.0.2.7").toWire(),
        ":status: 200",
        DNS_TYPE,
        "age: " + age);
    assertEquals(ttl, client.receive().getSection(Section.ANSWER).get(0).getTTL());
  }

  @Test
  void asksBeforeTheServersSettingsHaveCome() throws IOException {
    server.withholdSettings();
    start();
    Client client = rig.udp().send("a.example A");
    Request first = server.next();
    server.sendSettings(first.socket());
    first.answer(A);
    assertAnswer(client.receive(), A);

    // The next connection goes by the limit that this one had.
    first.socket().close();
    client.send("b.example A").send("c.example A");
    List<Request> both = List.of(server.next(), server.next());
    server.sendSettings(both.get(0).socket());
    both.forEach(Request::answer);
    assertAnswer(client.receive());
    assertAnswer(client.receive());
  }

  @Test
  void holdsQueriesBeyondTheServersLimitOfStreams() {
    server.limitStreams(1);
    start();
    Client client = rig.udp().send("a.example A").send("b.example A");
    Request first = server.next();
    client.assertStillWaiting();
    assertFalse(server.hasRequest());
    first.answer(A);
    server.next().answer();
    assertAnswer(client.receive(), A);
    assertAnswer(client.receive());
  }

  @ParameterizedTest
  @CsvSource({"false, 1", "true, 2"})
  void sendsAnUnprocessedQueryAgainWithoutBlame(boolean goesAway, int connections) {
    start();
    Client client = rig.udp().send("a.example A").send("b.example A");
    Request first = server.next();
    Request second = server.next();
    if (goesAway) {
      first.goAway();
    } else {
      second.reset(FakeHttpsServer.REFUSED_STREAM);
    }
    first.answer(A);
    assertAnswer(client.receive(), A);
    server.next().answer();
    assertAnswer(client.receive());
    assertEquals(connections, server.connectionCount());
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @ParameterizedTest
  @CsvSource({
    "404, text/html, path is probably wrong",
    "200, text/html, it sent text/html in place of a DNS reply",
    "302, text/html, a redirect",
    "403, application/dns-message, refuses this client",
    "511, text/html, wants a login"
  })
  void namesWhatCameInPlaceOfAReply(int status, String type, String cause) {
    start();
    server.handleWith(
        request ->
            request.respond(
                new byte[40],
                ":status: " + status,
                "content-type: " + type,
                "location: /account-secret"));
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    rig.awaitLog(cause);
  }

  @ParameterizedTest
  @ValueSource(strings = {"large body", "large headers", "reset", "no DNS", "empty", "status 500"})
  void aBadResponseCostsOnlyItsOwnQuery(String flaw) {
    start();
    Client client = rig.udp().send("bad.example A");
    Request request = server.next();
    switch (flaw) {
      case "large body" -> request.respond(new byte[65_536], ":status: 200", DNS_TYPE);
      case "large headers" ->
          request.respond(new byte[40], ":status: 200", DNS_TYPE, "x: " + "x".repeat(9000));
      case "reset" -> request.reset(FakeHttpsServer.INTERNAL_ERROR);
      case "no DNS" -> request.respond(new byte[40], ":status: 200", DNS_TYPE);
      case "empty" -> request.respond(new byte[0], ":status: 200", DNS_TYPE);
      default -> request.respond(new byte[0], ":status: 500");
    }
    Request healthCheck = server.next();
    healthCheck.answer();
    assertRcode(Rcode.SERVFAIL, client.receive());
    assertServes("a.example");
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "https://dns.example/secret#nowhere",
        "http://dns.example/secret",
        "dns.example/secret",
        "https:/dns.example/secret",
        "/a..b/https://dns.example/secret",
        "https://secret.dns.example/x#nowhere",
        "https://dns.example?secret"
      })
  void aRejectedUrlIsQuotedWithoutItsPath(String url) {
    start();
    rig.reload(Rig.server(url));
    rig.awaitLog("dns.example/...");
  }
}
