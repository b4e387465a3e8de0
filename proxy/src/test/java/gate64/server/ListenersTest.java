package gate64.server;

import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.system.net.Interfaces;
import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/** Which sockets are opened, and what happens when one cannot be. */
class ListenersTest {
  private static final Interfaces ROUTER =
      new Interfaces(
          List.of(
              assignment("lo", "127.0.0.1"),
              assignment("br-lan", "10.0.0.1"),
              assignment("br-guest", "10.0.0.2"),
              assignment("pppoe-wan", "10.0.0.3")));

  @RegisterExtension final Rig rig = new Rig();
  private final InetSocketAddress second = new InetSocketAddress("127.0.0.2", rig.port);
  private final String listenOnSecond = "list listen '127.0.0.2#" + rig.port + "'";

  private static Interfaces.Assignment assignment(String device, String address) {
    return new Interfaces.Assignment(
        device, 1, Address.of(address), new Prefix(Address.of(address), 24));
  }

  private static ListenRules rules(String named, String excepted, boolean all, String listed) {
    return new ListenRules(
        Text.words(named),
        Text.words(excepted),
        all,
        53,
        Text.words(listed).stream().map(text -> Endpoint.parse(text, 53).orElseThrow()).toList());
  }

  @ParameterizedTest
  @CsvSource({
    "'', '', false, '', 127.0.0.1, true",
    "lo, '', false, 127.0.0.2, 127.0.0.2 127.0.0.1, true",
    "'', '', false, 10.0.0.1, 10.0.0.1, false",
    "br-*, '', false, '', 127.0.0.1 10.0.0.1 10.0.0.2, false",
    "br-*, br-g* lo, false, '', 10.0.0.1, false",
    "'', pppoe-wan, true, '', 127.0.0.1 10.0.0.1 10.0.0.2, false",
    "'', br*, false, 0.0.0.0, 127.0.0.1 10.0.0.3, false",
    "br-lan, pppoe-wan, false, 10.0.0.3, 10.0.0.3 127.0.0.1 10.0.0.1, false"
  })
  void choosesAddressesAsDnsmasqDoes(
      String named, String excepted, boolean all, String listed, String opened, boolean alone) {
    ListenRules rules = rules(named, excepted, all, listed);
    assertEquals(
        Text.words(opened),
        rules.endpoints(ROUTER).stream().map(endpoint -> endpoint.address().toString()).toList());
    assertEquals(alone, rules.servesLoopbackAlone());
  }

  @Test
  void namesMissingDevicesWithTheNearestName() {
    String waiting = "waiting for the device '%s', which is missing or has no address; %s";
    assertEquals(
        List.of(
            waiting.formatted("br-lna", "the nearest known one is 'br-lan'"),
            waiting.formatted("br-gest", "the nearest known one is 'br-guest'"),
            "the excepted device 'ppoe-wan' is missing; the nearest known one is 'pppoe-wan'"),
        Problem.textsOf(
            MissingDevices.problems(
                rules("br-lna br-g*", "ppoe-wan absent-link", false, "fe80::1%br-gest"), ROUTER)));
    Command.assertContains(
        MissingDevices.problems(rules("absent-link", "", false, ""), ROUTER).get(0).text(),
        "the devices are lo, br-lan, br-guest, pppoe-wan");
  }

  @Test
  void logsAMissingDeviceOnce() {
    rig.start("list interface 'absent-link'", "option port " + Rig.freePort());
    rig.passSeconds(3);
    assertEquals(1, rig.logged("waiting for the device 'absent-link'").size());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void servesTheOtherAddressesAndTriesATakenOneAgain(boolean udp) throws Exception {
    AutoCloseable holder =
        udp ? new DatagramSocket(second) : new ServerSocket(rig.port, 1, second.getAddress());
    rig.closeLater(holder);
    rig.start(listenOnSecond);
    assertRcode(Rcode.NXDOMAIN, rig.ask("x.test A"));
    rig.passSeconds(2);
    String inUse = "127.0.0.2#" + rig.port + ": the port is in use";
    assertEquals(1, rig.logged(inUse).size());
    rig.reloadAccepted(listenOnSecond);
    assertEquals(2, rig.logged(inUse).size());
    holder.close();
    // On NIO, a socket that was closed gives up its port at the loop's next turn.
    rig.passSeconds(2);
    for (Client client :
        List.of(Client.udp("127.0.0.1", second), Client.tcp("127.0.0.1", second))) {
      assertRcode(Rcode.NXDOMAIN, rig.closeLater(client).ask("x.test A"));
    }
  }

  @Test
  void doesNotStartWithEveryAddressTaken() throws IOException {
    rig.closeLater(new DatagramSocket(rig.address()));
    rig.closeLater(new DatagramSocket(second));
    AssertionError error = assertThrows(AssertionError.class, () -> rig.start(listenOnSecond));
    Command.assertContains(error.getMessage(), "the port is in use");
  }

  @Test
  void keepsTheOldSettingsOnlyIfANewPortOrEveryAddressIsTaken() throws IOException {
    int port = Rig.freePort();
    rig.closeLater(new DatagramSocket(second));
    rig.closeLater(new DatagramSocket(new InetSocketAddress("127.0.0.2", port)));
    rig.start();
    rig.reload("list listen '127.0.0.2#" + port + "'");
    rig.reloadFrom(rig.write("moved", "config gate64", "option noresolv 1", listenOnSecond));
    assertEquals(2, rig.logged("keeping the old settings").size());
    assertRcode(Rcode.NXDOMAIN, rig.ask("x.test A"));
    rig.reload(
        Stream.of(2, 3)
            .map(host -> "list listen '127.0.0." + host + "#" + port + "'")
            .toArray(String[]::new));
    assertEquals(1, rig.logged("reloaded the configuration").size());
  }
}
