package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.system.Worker;
import gate64.testing.Certificates;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** DNS over TLS (RFC 7858). The system tests repeat the main cases against Unbound. */
class TlsTest {
  private static final String A = ForwardingTest.A;

  @TempDir static Path keys;
  private static SSLContext serverContext;

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream server = rig.newUpstream("127.0.0.1", serverContext).serve(A);

  /**
   * The server's certificate holds for 30 days from yesterday, its issuer's from day 2 to day 10.
   */
  @BeforeAll
  static void makeCertificates() throws Exception {
    // Without tickets the server alone decides whether a session is resumed.
    System.setProperty("jdk.tls.server.enableSessionTicketExtension", "false");
    Certificates.issue(keys, "other", "-dname CN=other");
    Certificates.issue(keys, "impostor", "-dname CN=root -ext bc");
    Certificates.issue(keys, "root", "-dname CN=root -ext bc");
    Certificates.issue(
        keys, "issuer", "-dname CN=issuer -ext bc -signer root -startdate +2d -validity 8");
    KeyStore all =
        Certificates.issue(
            keys,
            "dns",
            "-dname CN=dns -ext san=dns:dns.example -signer issuer -startdate -1d -validity 30");
    serverContext = Certificates.serverContext(all, "dns");
  }

  /** Clear-text servers stand ready in both places, and must never be asked. */
  private void start(String name, String caFile) {
    rig.write("resolv.conf", "nameserver " + rig.upstream.serve(A));
    rig.start(
        Rig.server("tls://" + server + "@" + name),
        "option ca_file '" + keys.resolve(caFile) + "'",
        "option cachesize 0");
  }

  @AfterEach
  void nothingWentInClearText() {
    assertEquals(List.of(), rig.upstream.questions());
    assertTrue(server.history().stream().allMatch(FakeUpstream.Received::overTcp));
  }

  @Test
  void pipelinesPaddedQueriesOnOneConnection() {
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    server.hold();
    Client client = rig.udp().send("slow.example A").send("a.example A");
    FakeUpstream.Received slow = server.next();
    server.next().answer(A);
    assertAnswer(client.receive(), A);
    slow.answer();
    assertAnswer(client.receive());
    assertEquals(1, server.connectionCount());
    assertEquals(128, slow.query().numBytes());
  }

  @Test
  void carriesRepliesLargerThanATlsRecord() {
    String[] many = Dns.manyAddresses("a.example.", 3000);
    server.serve(many);
    start("dns.example", "root.pem");
    assertAnswer(rig.tcp().ask("a.example A"), many);
  }

  @Test
  void reconnectsWithoutLosingAQuery() throws IOException {
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    server.hold();
    Client client = rig.udp().send("a.example A");
    server.next();
    server.serve(A).dropConnections();
    assertAnswer(client.receive(), A);
  }

  @ParameterizedTest
  @ValueSource(strings = {"before the handshake", "after the query"})
  void asksAgainWhenANewConnectionIsClosedUnanswered(String when) {
    for (int i = 0; i < 2; i++) {
      server.onNextConnection(
          socket ->
              Dns.call(
                  () -> {
                    try (socket) {
                      return when.startsWith("after") ? Client.readFrame(socket) : null;
                    }
                  }));
    }
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(3, server.connectionCount());
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @Test
  void aHandshakeThatHangsHoldsUpNoName() {
    server.onNextConnection(socket -> {});
    start("dns.example", "root.pem");
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.await("a connection", () -> server.connectionCount() == 1);
    rig.advance(2000);
    assertAnswer(client.receive(), A);
  }

  @Test
  void aServerThatHangsUpOnOneNameStillServesTheOthers() {
    server.replyWith(
        query -> {
          if (query.getQuestion().getType() == Type.TXT) {
            throw new IllegalStateException("this ends the connection");
          }
          return Dns.reply(query, Rcode.NOERROR, A);
        });
    start("dns.example", "root.pem");
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example TXT"));
    assertEquals(3, server.connectionCount());
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.advance(1000);
    assertAnswer(client.receive(), A);
  }

  @Test
  void oneConnectionServesRebindProtectionTooAndOutlastsAReload() {
    String[] lines = {
      Rig.server("tls://" + server + "@dns.example"),
      "option ca_file '" + keys.resolve("root.pem") + "'",
      "option rebind_protection 1"
    };
    rig.startBare(lines);
    assertAnswer(rig.ask("a.example A"), A);
    rig.reloadAccepted(String.join("\n", lines), "option domain lan");
    rig.write("resolv.conf", "nameserver " + rig.upstream);
    rig.passSeconds(3);
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(1, Collections.frequency(server.questions(), "ipv4only.arpa. AAAA"));
    assertEquals(1, server.connectionCount());
  }

  @Test
  void replacesAConnectionThatWentQuiet() {
    start("dns.example", "root.pem");
    server.hold();
    Client client = rig.udp().send("a.example A");
    server.next();
    server.serve(A);
    rig.advance(1100);
    assertAnswer(client.receive(), A);
    assertEquals(2, server.connectionCount());
  }

  @Test
  void keepsAConnectionThatIsOnlySlow() {
    start("dns.example", "root.pem");
    server.hold();
    for (int i = 0; i < 6; i++) {
      Client client = rig.udp().send("n" + i + ".example A");
      FakeUpstream.Received asked = server.next("n" + i + ".example. A");
      rig.advance(1400);
      asked.answer();
      assertAnswer(client.receive());
      assertEquals(server.history().get(0).from(), asked.from());
    }
    // Only the first query, with no round trip known, can have opened a second one.
    assertTrue(server.connectionCount() <= 2);
    assertEquals(List.of(), rig.logged("is failing"));
  }

  @Test
  void keepsAConnectionReadyForTenMinutesAfterAQuery() throws IOException {
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    rig.advance(100_000);
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(1, server.connectionCount());

    rig.advance(30_000);
    server.dropConnections();
    rig.await("one in place of the closed one", () -> server.connectionCount() == 2);
    rig.advance(110_000);
    rig.await("one in place of the quiet one", () -> server.connectionCount() == 3);

    rig.passSeconds(460);
    assertNoFurtherConnection();
  }

  private void assertNoFurtherConnection() throws IOException {
    int before = server.connectionCount();
    server.dropConnections();
    rig.passSeconds(100);
    assertEquals(before, server.connectionCount());
  }

  @Test
  void keepsNoConnectionReadyForItsOwnQueries() throws IOException {
    rig.startBare(
        Rig.server("tls://" + server + "@dns.example"),
        "option ca_file '" + keys.resolve("root.pem") + "'",
        "option rebind_protection 1");
    rig.await(
        "the query for the server's prefix",
        () -> server.questions().contains("ipv4only.arpa. AAAA"));
    rig.udp().assertStillWaiting();
    rig.advance(10_000);
    assertNoFurtherConnection();
  }

  @Test
  void connectsNoMoreToAServerThatWasRemoved() throws IOException {
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    rig.advance(10_000);
    rig.applyChanges(
        "option noresolv 1",
        Rig.server(rig.newUpstream()),
        "option ca_file '" + keys.resolve("root.pem") + "'");
    assertNoFurtherConnection();
  }

  @Test
  void aSlowRenewalCostsNoClientAHandshake() {
    String brief = "a.example. 10 A 9.9.9.9";
    server.serve(brief);
    rig.startBare(
        Rig.server("tls://" + server + "@dns.example"),
        "option ca_file '" + keys.resolve("root.pem") + "'");
    rig.ask("a.example A");
    rig.advance(5000);
    rig.ask("a.example A");
    server.hold();
    rig.advance(4900);
    server.next("a.example. A");
    rig.advance(2500);
    server.serve(brief);
    assertAnswer(rig.ask("a.example A"), brief);
    assertEquals(1, server.connectionCount());
  }

  @ParameterizedTest
  @CsvSource({
    "wrong.example, root.pem, 5, not valid for wrong.example",
    "wrong.example, root.pem, -3650, not valid for wrong.example",
    "dns.example, other.pem, 5, is not trusted by",
    "dns.example, other.pem, -3650, is not trusted by",
    "dns.example, impostor.pem, -3650, the certificate chain is invalid",
    "dns.example, missing.pem, 5, cannot read the CA file",
    "dns.example, root.pem, 20, the intermediate certificate CN=issuer expired at",
    "dns.example, root.pem, 60, the certificate expired"
  })
  void namesTheCauseOfACertificateError(String name, String caFile, long clockDays, String cause) {
    rig.clock.moveWallClock(clockDays * 86_400);
    start(name, caFile);
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    rig.awaitLog(cause);
    assertEquals(List.of(), server.questions());
    assertEquals(List.of(), rig.logged("accepting"));
  }

  @ParameterizedTest
  @CsvSource({"-18000, 1", "0, 1", "5, 0"})
  void acceptsAChainThatIsNotYetValidAndSaysSo(long clockDays, int warnings) {
    rig.clock.moveWallClock(clockDays * 86_400);
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(warnings, rig.logged("which is not yet valid").size());
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10, 27, 28, 400})
  void aCaFileThatIsBeingRewrittenKeepsItsAuthorities(int written) throws IOException {
    String pem = Files.readString(keys.resolve("root.pem"));
    Path copy = Files.writeString(rig.path("ca.pem"), pem);
    start("dns.example", copy.toString());
    assertAnswer(rig.ask("a.example A"), A);
    Files.writeString(copy, pem.substring(0, written));
    forceAFullHandshake();
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(2, server.connectionCount());
  }

  private void forceAFullHandshake() throws IOException {
    // A resumed session would need no CA file.
    Collections.list(serverContext.getServerSessionContext().getIds())
        .forEach(id -> serverContext.getServerSessionContext().getSession(id).invalidate());
    server.dropConnections();
  }

  @ParameterizedTest
  @EnumSource(names = "TLS", mode = EnumSource.Mode.EXCLUDE)
  void aStuckDiskHoldsUpNoHandshake(Worker stuck) throws IOException {
    start("dns.example", "root.pem");
    assertAnswer(rig.ask("a.example A"), A);
    rig.hang(stuck);
    forceAFullHandshake();
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(2, server.connectionCount());
  }
}
