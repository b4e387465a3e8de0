package gate64.lan.devices;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.testing.Client;
import gate64.testing.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/** Which group a device is in, as far as leases tell. The system tests have real links. */
class MembershipTest {
  private static final String CHILD = "02:00:00:00:00:21";
  private static final String PARENT = "02:00:00:00:00:22";

  @RegisterExtension final Rig first = new Rig();
  @RegisterExtension final Rig successor = new Rig();
  private Rig rig = first;

  private void lease(String... leases) {
    rig.replace("leases", Stream.of(leases).map(line -> "0 " + line + " *").toArray(String[]::new));
  }

  private void start(String parents, String kids, String... hosts) {
    rig.upstream.serve("ads.example. 3600 A 93.184.0.1", "games.example. 3600 A 93.184.0.3");
    rig.start(
        "option leasefile " + rig.path("leases"),
        "list addnhosts " + rig.write("hosts", hosts),
        "config blocking",
        "list deny ads.example",
        "config group parents",
        "option blocking 0",
        "list device '" + parents + "'",
        "config group kids",
        "list deny games.example",
        kids.equals("lo") ? "list interface lo" : "list device '" + kids + "'");
  }

  private String groupOf(int host) {
    Client client = rig.udp("127.0.0." + host);
    if (client.ask("games.example A").getRcode() == Rcode.NXDOMAIN) {
      return "kids";
    }
    return client.ask("ads.example A").getRcode() == Rcode.NXDOMAIN ? "none" : "parents";
  }

  private String status() {
    return rig.command("status").out();
  }

  @ParameterizedTest
  @CsvSource({
    "127.0.0.0/24, 127.0.0.21, kids",
    "127.0.0.0/24, 127.0.0.16/28, kids",
    "127.0.0.0/24, ipad, kids",
    "127.0.0.0/24, " + CHILD + ", kids",
    "127.0.0.21, 127.0.0.0/24, parents",
    "127.0.0.0/24, lo, parents",
    "127.0.0.22, lo, kids",
    "127.0.0.21, " + CHILD + ", kids",
    "ipad, ipad, parents"
  })
  void theMoreExactNamingWins(String parents, String kids, String group) {
    lease(CHILD + " 127.0.0.21 ipad");
    start(parents, kids);
    assertEquals(group, groupOf(21));
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.22", "laptop", "127.0.0.22/31"})
  void anExemptionDoesNotSpreadBehindARepeater(String parents) {
    lease(
        PARENT + " 127.0.0.22 laptop",
        PARENT + " 127.0.0.21 ipad",
        PARENT + " 127.0.0.30 *",
        PARENT + " 127.0.0.31 tv");
    start(parents, "ipad");
    assertEquals(
        List.of("parents", "kids", "kids", "none"),
        Stream.of(22, 21, 30, 31).map(this::groupOf).toList());
    assertFalse(status().contains("two groups"), this::status);
  }

  @Test
  void aNameThatAnotherDeviceLeasesMovesNobodyOutOfTheRules() throws IOException {
    lease(CHILD + " 127.0.0.21 ipad", PARENT + " 127.0.0.22 laptop");
    start("laptop", "ipad");
    lease(
        CHILD + " 127.0.0.21 *",
        PARENT + " 127.0.0.22 *",
        "02:00:00:00:00:30 127.0.0.30 ipad",
        "02:00:00:00:00:31 127.0.0.31 laptop");
    rig.passSeconds(3);
    assertEquals(
        List.of("kids", "parents", "kids", "none"),
        Stream.of(21, 22, 30, 31).map(this::groupOf).toList());
    assertContains(status(), "several devices have leased ipad");

    for (String file : List.of("leases", "run/status.json.names")) {
      successor.write(file, Files.readAllLines(first.path(file)).toArray(String[]::new));
    }
    rig = successor;
    start("laptop", "ipad");
    assertEquals(
        List.of("kids", "parents", "kids", "none"),
        Stream.of(21, 22, 30, 31).map(this::groupOf).toList());

    lease(
        CHILD + " 127.0.0.21 spare",
        "02:00:00:00:00:30 127.0.0.30 ipad",
        "02:00:00:00:00:31 127.0.0.31 laptop");
    rig.passSeconds(3);
    assertEquals(
        List.of("none", "kids", "parents"), Stream.of(21, 30, 31).map(this::groupOf).toList());
  }

  @Test
  void aNameInAHostsFileIsThatOfItsAddressesAlone() {
    lease(
        CHILD + " 127.0.0.21 laptop",
        PARENT + " 127.0.0.22 laptop",
        "02:00:00:00:00:23 127.0.0.23 *");
    start("laptop", "127.0.0.40", "127.0.0.22 laptop", "127.0.0.23 laptop");
    assertEquals(
        List.of("none", "parents", "parents"), Stream.of(21, 22, 23).map(this::groupOf).toList());
  }

  @Test
  void aDeviceWhoseLeaseMayBeOnItsWayGetsShortAnswers() {
    start(PARENT, "ipad");
    assertAnswer(rig.udp("127.0.0.21").ask("games.example A"), "games.example. 10 A 93.184.0.3");
    rig.passSeconds(30);
    assertAnswer(rig.udp("127.0.0.21").ask("games.example A"), "games.example. 3570 A 93.184.0.3");
  }

  @Test
  void aDeviceInTwoGroupsOrNeverSeenIsAProblem() {
    lease(CHILD + " 127.0.0.21 ipad");
    start("ipad 10.0.0.0/8", CHILD + " 10.0.0.0/8 127.0.0.40 " + PARENT);
    assertContains(
        status(),
        "one device stands in two groups: as ipad in parents, and as " + CHILD + " in kids");
    assertContains(status(), "10.0.0.0/8 stands in the groups parents and kids");
    assertContains(status(), "127.0.0.40, which the group kids names, has never been seen");
    assertContains(status(), PARENT + ", which the group kids names, has never been seen");
    assertEquals("kids", groupOf(40));
    lease(PARENT + " 127.0.0.22 *");
    rig.passSeconds(3);
    assertFalse(status().contains("never been seen"), this::status);
  }
}
