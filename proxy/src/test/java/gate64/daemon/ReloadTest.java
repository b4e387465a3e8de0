package gate64.daemon;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/** Reloads, and trouble around the daemon. */
class ReloadTest {
  private static final String OLD = "a.example. 300 A 93.184.216.34";
  private static final String NEW = "a.example. 300 A 9.9.9.9";

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @ValueSource(ints = {1000, 50})
  void finishesQueriesInFlightButCachesNoneOfThem(int cacheSize) {
    rig.start();
    Client udp = rig.udp().send("a.example A").assertStillWaiting();
    Client tcp = rig.tcp().send("a.example A").assertStillWaiting();
    rig.reload(Rig.server(rig.newUpstream().serve(NEW)), "option cachesize " + cacheSize);
    rig.upstream.next().answer(OLD);
    assertAnswer(udp.receive(), OLD);
    assertAnswer(tcp.receive(), OLD);
    assertAnswer(tcp.ask("a.example A"), NEW);
  }

  @Test
  void emptiesTheCacheAndChangesListeners() throws IOException {
    int first = Rig.freePort();
    int second = Rig.freePort();
    rig.upstream.serve(OLD);
    rig.start("list listen '127.0.0.1#" + first + "'");
    rig.ask("a.example A");
    rig.reload(Rig.server(rig.upstream.serve(NEW)), "list listen '0.0.0.0#" + second + "'");
    assertAnswer(
        rig.closeLater(
                Client.udp(
                    "127.0.0.1", new InetSocketAddress(InetAddress.getLoopbackAddress(), second)))
            .ask("a.example A"),
        NEW);
    assertTrue(rig.closeLater(new DatagramSocket(first)).isBound());
  }

  @Test
  void keepsTheOldSettingsForABrokenFileOrATakenPort() {
    rig.upstream.serve(OLD);
    rig.start();
    rig.reload("option cachesize lots");
    assertEquals(1, rig.logged("config:8: bad cachesize 'lots'").size());
    rig.reload("list listen '" + rig.upstream + "'");
    assertEquals(1, rig.logged("the port is in use; stop the program").size());
    rig.reloadFrom(rig.write("config"));
    assertEquals(1, rig.logged("config:1: the file is empty").size());
    assertEquals(3, rig.logged("keeping the old settings").size());
    assertAnswer(rig.ask("a.example A"), OLD);
  }

  @Test
  void leavesNoSyntheticAnswerWhenTheTranslatorStops() throws IOException {
    String uptime = Files.readString(Path.of("/proc/uptime"));
    rig.write(
        "jool",
        "uptime " + uptime,
        "instance default",
        "manually-enabled,TRUE",
        "pool6,64:ff9b::/96");
    rig.upstream.serve(NEW);
    rig.start();
    assertAnswer(rig.ask("a.example AAAA"), "a.example. 120 AAAA 64:ff9b::9.9.9.9");
    rig.upstream.hold();
    Client inFlight = rig.udp().send("b.example AAAA");
    rig.upstream.next().answer();
    FakeUpstream.Received forA = rig.upstream.next();
    Files.delete(rig.path("jool"));
    rig.passSeconds(2);
    rig.upstream.serve(NEW, "b.example. 9 A 9.9.9.9");
    forA.answer("b.example. 9 A 9.9.9.9");
    assertAnswer(inFlight.receive());
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
    assertEquals(
        List.of("plain forwarder: this gateway runs no NAT64 translator"),
        rig.logged("plain forwarder"));
  }

  @Test
  void servesWithoutAStatusFileAndComplainsOnce() throws IOException {
    rig.write("run", "a file where the folder should be");
    rig.upstream.serve(OLD);
    rig.start();
    rig.passSeconds(61);
    assertAnswer(rig.ask("a.example A"), OLD);
    assertEquals(1, rig.logged("cannot write the status file").size());
    Files.delete(rig.path("run"));
    rig.passSeconds(1);
    assertTrue(Files.exists(rig.path("run/status.json")));
  }
}
