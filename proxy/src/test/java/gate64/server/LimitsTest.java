package gate64.server;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.resolve.admission.Admission;
import gate64.system.net.Transport;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

/** No client can take what the others need. */
class LimitsTest {
  private static final String A = "a.example. 300 A 93.184.216.34";

  @RegisterExtension final Rig rig = new Rig();

  private Client flood(String from, int count) {
    Client client = rig.udp(from);
    for (int i = 0; i < count; i++) {
      client.send("q" + i + "." + from + ".example A");
      rig.upstream.next();
    }
    return client;
  }

  @Test
  void refusesANoisyClientButServesItsCacheHitsAndTheOthers() {
    rig.upstream.serve(A);
    rig.start();
    rig.ask("a.example A");
    rig.upstream.hold();
    Client noisy = flood("127.0.0.2", Admission.MAX_PER_CLIENT);
    assertRcode(Rcode.REFUSED, noisy.ask("more.example A"));
    assertAnswer(noisy.ask("a.example A"), A);
    flood("127.0.0.3", Admission.CROWDED - Admission.MAX_PER_CLIENT);
    assertRcode(
        Rcode.REFUSED,
        flood("127.0.0.4", Admission.MAX_PER_CLIENT_WHEN_CROWDED).ask("more.example A"));
    for (int host = 5; host < 20; host++) {
      flood("127.0.0." + host, Admission.MAX_PER_CLIENT_WHEN_CROWDED);
    }
    assertRcode(Rcode.REFUSED, rig.ask("more.example A"));
    assertEquals(1, rig.logged("too many queries in flight").size());
  }

  @Test
  void freesAClientsShareWhenItsQueriesEnd() {
    rig.start();
    flood("127.0.0.1", Admission.MAX_PER_CLIENT);
    rig.advance(4000);
    Client client = rig.udp().send("a.example A").assertStillWaiting();
    rig.upstream.serve(A);
    rig.advance(3400);
    assertAnswer(client.receive(), A);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 8})
  void closesTheOldestIdleConnectionForANewOne(int hosts) throws IOException {
    rig.start();
    Client busy = rig.tcp("127.0.0.2").send("a.example A").assertStillWaiting();
    Client oldest = rig.tcp("127.0.0.2");
    for (int i = 0; i < 2 * TcpConnections.MAX_CONNECTIONS; i++) {
      rig.tcp("127.0.0." + (2 + i % hosts)).socket().getOutputStream().write(0);
    }
    assertRcode(Rcode.NXDOMAIN, rig.tcp().ask("x.test A"));
    oldest.assertClosedByServer();
    rig.upstream.next().answer(A);
    assertAnswer(busy.receive(), A);
  }

  @Test
  void closesADrippingConnectionButNotOneInUse() throws IOException {
    rig.start();
    Client dripping = rig.tcp().assertStillWaiting();
    Client working = rig.tcp().assertStillWaiting();
    rig.advance(TcpConnection.IDLE_MILLIS - 1);
    dripping.socket().getOutputStream().write(new byte[] {0, 50, 1});
    working.assertStillWaiting();
    rig.advance(1);
    dripping.assertClosedByServer();
    working.assertStillWaiting();
  }

  @Test
  void holdsBackPipelinedQueriesAndLosesNone() {
    rig.start();
    Client client = rig.tcp();
    int count = 3 * TcpConnection.MAX_PIPELINED;
    IntStream.range(0, count).forEach(i -> client.send("q" + i + ".example A"));
    List<FakeUpstream.Received> first =
        Stream.generate(rig.upstream::next).limit(TcpConnection.MAX_PIPELINED).toList();
    rig.udp().assertStillWaiting();
    assertEquals(TcpConnection.MAX_PIPELINED, rig.upstream.history().size());
    rig.upstream.serve();
    first.forEach(FakeUpstream.Received::answer);
    assertEquals(
        count,
        Stream.generate(client::receive).limit(count).map(Message::getQuestion).distinct().count());
  }

  @Test
  void buffersLittleForAClientThatDoesNotRead() {
    rig.upstream.serve(Dns.manyAddresses("a.example.", 900));
    rig.start();
    Client client = rig.tcp();
    client.ask("a.example A");
    IntStream.range(0, 1000).forEach(i -> client.send("a.example A"));
    rig.await("a full socket", () -> Transport.ALLOCATOR.pinnedDirectMemory() > 32 * 1024);
    // Without the pause, each turn of the loop would add many replies.
    IntStream.range(0, 50).forEach(i -> rig.settle());
    assertTrue(Transport.ALLOCATOR.pinnedDirectMemory() < 256 * 1024);
    IntStream.range(0, 1000).forEach(i -> assertEquals(14_427, client.receiveBytes().length));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 11, 5000})
  void closesAConnectionThatAnnouncesNoQuery(int length) {
    rig.start();
    rig.tcp().send(new byte[length]).assertClosedByServer();
  }
}
