package gate64.nat64.translator;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.testing.Rig;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The watcher's report beside a copy of the files that Linux shows. The kernel tests use Jool. */
class JoolDetectorTest {
  private static final String SETTINGS =
      "Field,Value\nmanually-enabled,TRUE\npool6,64:ff9b::/96\nlowest-ipv6-mtu,1280";
  private static final String ADDRESSES =
      """
      1: lo: <LOOPBACK,UP,LOWER_UP> mtu 65536 state UNKNOWN qlen 1000
          inet6 ::1/128 scope host
      2: inner@if7: <BROADCAST,MULTICAST,UP,LOWER_UP> mtu 1500 state UP qlen 1000
          inet6 fe80::64/64 scope link
             valid_lft forever preferred_lft forever
          inet6 fd00::64/64 scope global
      3: cut@if8: <NO-CARRIER,BROADCAST,MULTICAST,UP> mtu 1500 state LOWERLAYERDOWN qlen 1000
          inet6 fd01::64/64 scope global
      4: eth1: <BROADCAST,MULTICAST,UP,LOWER_UP> mtu 1500 state UP qlen 1000
          inet6 fe80::1/64 scope link
      """;

  @RegisterExtension final Rig rig = new Rig();
  private final CopiedSystem system = new CopiedSystem(rig, "report");

  /** A row of /proc/net/ipv6_route. */
  static String route(String destination, String nextHop, int metric, String device) {
    Prefix prefix = Prefix.parse(destination).orElseThrow();
    HexFormat hex = HexFormat.of();
    return "%s %02x %s 00 %s %08x 00000001 00000000 00000003 %8s"
        .formatted(
            hex.formatHex(prefix.network().toBytes()),
            prefix.length(),
            "0".repeat(32),
            hex.formatHex(Address.of(nextHop).toBytes()),
            metric,
            device);
  }

  @BeforeEach
  void boot() {
    rig.write("proc/uptime", "100.50 7.00");
  }

  private Nat64State after(String... report) {
    rig.write("report", report);
    return system.detect();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
                    |                                   | this gateway runs no NAT64 translator
                    | uptime 99;version 2;module absent | Jool's module is not loaded
                    | uptime 80;version 2;hidden 0      | Jool's module is not loaded, and gate64-jool-watch is not running
          jool_siit |                                   | only Jool's SIIT module is loaded, which is no NAT64
          jool_siit | uptime 99;version 2;module absent | only Jool's SIIT module is loaded, which is no NAT64
          jool      |                                   | Jool's module is loaded, but gate64-jool-watch is not running
          jool      | uptime 80;version 2;hidden 0      | the report on Jool is out of date: gate64-jool-watch is not running
          jool      | uptime 99;version 2;hidden 0      | Jool has no NAT64 instance
          jool      | uptime 99.99                      | Jool has no NAT64 instance
          jool      | uptime 99;version 2;error No way  | gate64-jool-watch cannot ask Jool: No way
          jool      | uptime 99;version 2;hidden 1      | Jool has an instance in a namespace that 'ip netns' does not list, or that gate64-jool-watch may not enter
          jool      | uptime 99;version 2;instance a b;namespace,;manually-enabled,FALSE | Jool's instance a b is disabled
          jool      | uptime 99;version 2;instance a;namespace,b;manually-enabled,TRUE;pool6, | Jool's instance a in namespace b has no usable pool6
          """)
  void givesTheReasonOfEachState(String module, String report, String reason) {
    if (module != null) {
      rig.write("sys/module/" + module + "/version", "4");
    }
    Nat64State state = report == null ? system.detect() : after(report.replace(';', '\n'));
    assertEquals(reason, state.reason());
    assertFalse(state.isDns64());
  }

  @Test
  void namesAFileThatIsNoReport() {
    assertEquals(
        rig.path("report") + " cannot be read as a report of gate64-jool-watch",
        after("root:x:0").reason());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          true  | 64:ff9b::/96 fe80::64 1024 veth, ::/0 fe80::1 512 wan
          true  | 64:ff9b::/32 fd00::64 1024 veth
          true  | ::/0 fe80::64 1024 veth
          true  | 64:ff9b::/96 fe80::64 1024 br-lan.1
          true  | 64:ff9b::/96 fe80::1 1024 eth0
          true  | 64:ff9b::/96 :: 2048 lo, 64:ff9b::/96 fe80::64 1024 veth
          false | 64:ff9b::/96 fe80::64 1024 veth, 64:ff9b::/96 :: 1 lo
          false | 64:ff9b::/32 fe80::64 1 veth, 64:ff9b::/96 :: 1024 lo
          false | ::/0 fe80::1 512 wan
          false | 64:ff9b::/96 fe80::64 1024 wan
          false | 64:ff9b::/96 fe80::65 1024 veth
          false | 64:ff9b::/96 :: 1024 veth
          false | 64:ff9b::/96 fd01::64 1024 cut
          false | 64:ff9b::/104 fe80::64 1024 veth
          false | 2001:db8::/96 fe80::64 1024 veth
          """)
  void needsTheBestRouteToLeadIntoTheNamespace(boolean reached, String routes) {
    rig.write("sys/class/net/wan/ifindex", "2");
    rig.write("sys/class/net/veth/ifindex", "7");
    rig.write("sys/class/net/br-lan/lower_veth", "");
    rig.write("sys/class/net/br-lan.1/lower_br-lan", "");
    rig.write(
        "proc/net/ipv6_route",
        Arrays.stream(routes.split(", ", -1))
            .map(text -> text.split(" ", -1))
            .map(words -> route(words[0], words[1], Integer.parseInt(words[2]), words[3]))
            .toArray(String[]::new));
    Nat64State state =
        after("uptime 99", "version 2", "instance default", "namespace,jool", SETTINGS, ADDRESSES);
    assertEquals(reached ? "[64:ff9b::/96]" : "[]", state.prefixes().toString());
    assertEquals(
        "Jool's instance default in namespace jool is "
            + (reached
                ? "running"
                : "unreachable: no route leads 64:ff9b::/96 to an address in that namespace"),
        state.reason());
    assertFalse(state.outsideOnly());
  }

  @Test
  void needsNoRouteInTheGatewaysNamespace() {
    assertTrue(
        after("uptime 99", "version 2", "instance default", "namespace,", SETTINGS).outsideOnly());
  }
}
