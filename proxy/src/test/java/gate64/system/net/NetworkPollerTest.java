package gate64.system.net;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Address;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The formats of /proc/net on a little-endian machine. */
class NetworkPollerTest {
  private static final String IPV4 =
      """
      Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask\t\tMTU\tWindow\tIRTT
      lte\t00000000\t0108A8C0\t0003\t0\t0\t20\t00000000\t0\t0\t0
      wan\t00000000\t010200C0\t0003\t0\t0\t10\t00000000\t0\t0\t0
      *\t0000000A\t00000000\t0201\t0\t0\t0\t000000FF\t0\t0\t0
      wg0\t02004064\t00000000\t0005\t0\t0\t0\tFFFFFFFF\t0\t0\t0
      lan\t000000E0\t00000000\t0001\t0\t0\t0\t000000F0\t0\t0\t0
      """;

  @TempDir Path folder;

  private static String ipv6(String network, String length, int uses, String flags, String device) {
    String zeros = "0".repeat(32);
    return "%s %s %s 00 %s 00000400 %08x %08x %s %8s\n"
        .formatted(
            (network + zeros).substring(0, 32), length, zeros, zeros, uses, uses, flags, device);
  }

  private static String ipv6Table(int uses) {
    return ipv6("fd7a115ca1e0", "30", uses, "00000001", "tailscale0")
        + ipv6("fd00", "80", uses, "80200001", "lan")
        + ipv6("ff", "08", uses, "00000001", "lan")
        + ipv6("", "00", uses, "00200200", "lo");
  }

  @Test
  void readsTheUnicastRoutesThatLeadSomewhere() {
    RouteTable table = RouteTable.parse(IPV4, ipv6Table(1), "", true);
    assertEquals(
        List.of("0.0.0.0/0", "0.0.0.0/0", "100.64.0.2/32", "fd7a:115c:a1e0::/48"),
        table.routes().stream().map(route -> route.prefix().toString()).toList());
    assertEquals("wan", table.to(Address.of("100.64.0.3")).device());
    assertEquals("wg0", table.to(Address.of("100.64.0.2")).device());
    assertEquals("tailscale0", table.to(Address.of("fd7a:115c:a1e0::9")).device());
    assertNull(table.to(Address.of("2001:db8::1")));
  }

  private static RouteTable routes(NetworkPoller poller) {
    poller.poll();
    return poller.routes();
  }

  private RouteTable routesOnce() {
    NetworkPoller poller = new NetworkPoller(folder.toFile());
    RouteTable routes = routes(poller);
    poller.close();
    return routes;
  }

  @Test
  void seesChangesOfRoutesButNotOfTheirCounters() throws IOException {
    NetworkPoller poller = new NetworkPoller(folder.toFile());
    Files.writeString(folder.resolve("route"), IPV4);
    assertEquals(3, routes(poller).routes().size());
    Files.writeString(folder.resolve("ipv6_route"), ipv6Table(1));
    RouteTable before = routes(poller);
    assertEquals(4, before.routes().size());
    Files.writeString(folder.resolve("ipv6_route"), ipv6Table(77));
    assertSame(before, routes(poller));
    Files.writeString(folder.resolve("route"), IPV4.replace("wg0", "wg1"));
    assertNotSame(before, routes(poller));
    poller.close();
  }

  @Test
  void readsOnlyTheStartOfAHugeTable() throws IOException {
    String line = ipv6("2001", "30", 1, "00000001", "wg0");
    Files.writeString(folder.resolve("ipv6_route"), line.repeat(5000));
    assertEquals(128 * 1024 / line.length(), routesOnce().routes().size());
  }

  @Test
  void survivesATableThatIsCutAnywhere() throws IOException {
    String text = ipv6Table(1);
    for (int end = 0; end < text.length(); end++) {
      Files.writeString(folder.resolve("ipv6_route"), text.substring(0, end) + "\n");
      assertTrue(routesOnce().routes().size() <= 1);
    }
  }
}
