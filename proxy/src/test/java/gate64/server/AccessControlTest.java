package gate64.server;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who is served on a made-up router. clients.bats asks the same of real devices and routes. */
class AccessControlTest {
  private static final List<String> DEVICES =
      List.of("lo", "br-lan", "eth1", "docker0", "wlan0", "wg0", "wanb");

  private final List<Interfaces.Assignment> assignments = new ArrayList<>();
  private final List<RouteTable.Route> main = new ArrayList<>();
  // Destinations that the kernel sends from another address than the main table suggests.
  private final List<RouteTable.Route> sources = new ArrayList<>();
  private Arrivals arrivals;
  private long now;

  @BeforeEach
  void build(@TempDir File deviceFolder) {
    new File(deviceFolder, "docker0/bridge").mkdirs();
    arrivals = new Arrivals(deviceFolder, this::sourceFor);
    assign("lo", "127.0.0.1/8");
    assign("br-lan", "192.168.1.1/24", "2001:db8:1::1/64", "fe80::1/64");
    assign("eth1", "192.0.2.2/24", "2001:db8:2::2/64", "fe80::1/64");
    assign("docker0", "172.17.0.1/16");
    assign("wlan0", "10.42.0.1/24");
    assign("wg0", "100.64.0.1/32");
    route(main, "wg0", "100.64.0.2/32", "fd00:64::2/128");
    route(main, "br-lan", "198.51.100.0/24");
  }

  private void assign(String device, String... addresses) {
    for (String text : addresses) {
      Address address = Address.of(Text.before(text, '/'));
      Prefix subnet = Prefix.parse(text).orElseThrow();
      assignments.add(new Interfaces.Assignment(device, DEVICES.indexOf(device), address, subnet));
      route(main, device, text);
    }
  }

  private static void route(List<RouteTable.Route> table, String device, String... prefixes) {
    Prefix.listOf(prefixes).forEach(prefix -> table.add(new RouteTable.Route(prefix, device, 0)));
  }

  private void goOnline() {
    route(main, "eth1", "0.0.0.0/0", "::/0");
  }

  private Optional<Address> sourceFor(Address target) {
    return Optional.ofNullable(new RouteTable(sources).to(target))
        .or(() -> Optional.ofNullable(new RouteTable(main).to(target)))
        .flatMap(
            route ->
                assignments.stream()
                    .filter(own -> own.device().equals(route.device()) && own.address().isIpv4())
                    .map(Interfaces.Assignment::address)
                    .findFirst());
  }

  /**
   * The words are devices, -excepted ones, @addresses to listen on, +allowed networks and "all".
   */
  private AccessControl control(Reach reach, String words) {
    List<String> all = Text.words(words);
    ListenRules rules =
        new ListenRules(
            all.stream().filter(word -> word.matches("[a-z].*") && !word.equals("all")).toList(),
            marked(all, "-").toList(),
            all.contains("all"),
            53,
            marked(all, "@").map(text -> Endpoint.parse(text, 53).orElseThrow()).toList());
    arrivals = arrivals.next(new Interfaces(assignments), new RouteTable(main));
    return new AccessControl(
        rules, reach, Prefix.listOf(marked(all, "+").toArray(String[]::new)), arrivals);
  }

  private static Stream<String> marked(List<String> words, String mark) {
    return words.stream().filter(word -> word.startsWith(mark)).map(word -> word.substring(1));
  }

  /** Each client is ADDRESS[%DEVICE][>GATEWAY], and asks the LAN's address unless it says so. */
  private void assertServes(AccessControl control, String served, String refused) {
    List<String> clients = Text.words(served + " " + refused);
    clients.removeIf(
        text -> {
          String[] parts = (text + ">192.168.1.1").split(">", -1);
          Endpoint client = Endpoint.parse(parts[0], 1).orElseThrow();
          return !control.admits(
              client.address(), DEVICES.indexOf(client.zone()), Address.of(parts[1]), now);
        });
    assertEquals(Text.words(served), clients);
  }

  @ParameterizedTest
  @CsvSource({
    "LOCAL, br-lan, 192.168.1.7 2001:db8:1::7 fe80::7%br-lan 198.51.100.7 172.17.0.2 10.42.0.7 192.0.2.2 ::1,"
        + " 192.0.2.7 fe80::7%eth1 fe80::1%eth1 203.0.113.7 10.9.9.9 2001:db8:9::7 100.64.0.2",
    "LOCAL, wg0, 100.64.0.2 fd00:64::2 192.168.1.7, 100.64.0.3 fd00:64::3 198.51.100.7",
    "LOCAL, br* w*, 100.64.0.2 198.51.100.7, 192.0.2.7",
    "LOCAL, br-lan +192.0.2.7, 192.0.2.7, 192.0.2.8",
    "LOCAL, eth1, 192.0.2.7 fe80::7%eth1 10.9.9.9 fd09::9, 203.0.113.7 2001:db8:9::7",
    "LOCAL, @192.168.1.1, 192.168.1.7 172.17.0.2, 192.0.2.7 198.51.100.7",
    "LOCAL, @192.0.2.2, 192.0.2.7>192.0.2.2, 10.9.9.9>192.0.2.2",
    "LOCAL, @100.64.0.1, 192.0.2.7>100.64.0.1, 203.0.113.7>100.64.0.1",
    "LOCAL, @0.0.0.0, 192.0.2.7 192.168.1.7, 203.0.113.7",
    "LOCAL, all, 192.0.2.7 172.17.0.2, 198.51.100.7 100.64.0.2",
    "LOCAL, all -eth1 -docker*, 192.168.1.7 10.42.0.7, 192.0.2.7 172.17.0.2",
    "LOCAL, br-lan wg0 -wg0, 192.168.1.7, 100.64.0.2",
    "LOCAL, br-lan -eth1 @192.0.2.2, 192.0.2.7>192.0.2.2, 192.0.2.7 10.9.9.9>192.0.2.2",
    "LOCAL, br-lan eth1, 2001:db8:2:ff::7, 2001:db8:2:100::7",
    "LOCAL_AND_LISTED, br-lan @100.64.0.1, 100.64.0.2>100.64.0.1 198.51.100.7>100.64.0.1, 100.64.0.2 203.0.113.7>100.64.0.1 10.9.9.9>100.64.0.1",
    "LOCAL_AND_LISTED, br-lan @192.0.2.2, 10.9.9.9>192.0.2.2, 203.0.113.7>192.0.2.2 2001:db8:2:ff::7",
    "ANYBODY, br-lan, 192.0.2.7 203.0.113.7 100.64.0.2, ''",
    "ANYBODY, all -eth1, 198.51.100.7 100.64.0.2 fd00:64::2, 192.0.2.7 203.0.113.7 10.9.9.9 2001:db8:9::7 fe80::7%eth1",
    "ANYBODY, all -eth1 +203.0.113.0/24, 203.0.113.7, 192.0.2.7",
    "NOBODY, br-lan +10.9.9.9, 10.9.9.9 127.0.0.9, 192.168.1.7 198.51.100.7"
  })
  void servesByTheDeviceOfArrival(Reach reach, String rules, String served, String refused) {
    goOnline();
    assertServes(control(reach, rules), served, refused);
  }

  @Test
  void knowsTheWanBeforeWhileAndAfterItHasADefaultRoute() {
    assertServes(control(Reach.LOCAL, "br-lan"), "192.168.1.7 172.17.0.2", "192.0.2.7 10.42.0.7");
    goOnline();
    assertServes(control(Reach.LOCAL, "br-lan"), "172.17.0.2 10.42.0.7", "192.0.2.7");
    main.removeIf(RouteTable.Route::isDefault);
    assertServes(control(Reach.LOCAL, "br-lan"), "172.17.0.2 10.42.0.7", "192.0.2.7 10.9.9.9");
    assignments.removeIf(own -> own.device().equals("eth1"));
    assign("eth1", "192.168.9.1/24");
    assign("wanb", "192.168.8.2/24");
    assertServes(control(Reach.LOCAL, "br-lan"), "192.168.9.7", "192.168.8.7");
  }

  @Test
  void refusesAPartOfTheLanThatIsRoutedThroughAnExceptedDevice() {
    goOnline();
    route(main, "wg0", "192.168.1.200/29");
    assertServes(control(Reach.LOCAL, "br-lan"), "192.168.1.7 192.168.1.201", "");
    assertServes(control(Reach.LOCAL, "br-lan -wg0"), "192.168.1.7", "192.168.1.201");
  }

  @Test
  void followsPolicyRoutesWithinASecondEvenInsideTheProvidersSubnet() {
    goOnline();
    assign("eth1", "100.100.0.9/10");
    AccessControl control = control(Reach.LOCAL, "wg0");
    assertServes(control, "", "100.99.0.7 203.0.113.7");
    route(sources, "wg0", "100.99.0.7/32", "203.0.113.7/32");
    now += 1000;
    assertServes(control, "100.99.0.7 203.0.113.7", "100.99.0.8 203.0.113.8");
  }

  @Test
  void takesATunnelWithTheDefaultRouteOfAnotherTableForAWan() {
    goOnline();
    assign("wg0", "10.2.0.2/24");
    route(sources, "wg0", "240.0.0.0/4", "203.0.113.0/24");
    assertServes(control(Reach.LOCAL, "br-lan"), "10.42.0.7", "10.2.0.7 192.0.2.7 203.0.113.7");
    assertServes(control(Reach.ANYBODY, "all -eth1"), "10.2.0.7", "203.0.113.7");
  }

  @Test
  void isNotMisledByARouteThatBorrowsTheLansAddress() {
    goOnline();
    route(main, "wg0", "10.7.0.0/16");
    route(sources, "br-lan", "10.7.0.0/16", "240.0.0.0/4", "203.0.113.0/24");
    assertServes(control(Reach.LOCAL, "br-lan"), "192.168.1.7", "10.7.0.7 203.0.113.7");
    assertServes(control(Reach.LOCAL, "wg0"), "10.7.0.7", "203.0.113.7");
  }
}
