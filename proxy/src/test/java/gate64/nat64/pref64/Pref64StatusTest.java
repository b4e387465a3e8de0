package gate64.nat64.pref64;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.resolve.dns64.Dns64Rules;
import gate64.status.service.ServiceReport;
import gate64.system.files.FileSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class Pref64StatusTest {
  private static final String FIRST = "2001:db8:64::/96";
  private static final List<Nat64Prefix> IN_FORCE = List.of(prefix(FIRST), Nat64Prefix.WELL_KNOWN);
  private static final Dns64Rules PLAIN = rules(List.of());
  private static final String READY = "odhcpd running\nnetwork lan ready\n";

  private static Nat64Prefix prefix(String text) {
    return Nat64Prefix.parse(text).orElseThrow();
  }

  private static Dns64Rules rules(List<Dns64Rules.Range> ranges, String... clients) {
    return new Dns64Rules(ranges, List.of(), Prefix.listOf(clients), List.of());
  }

  private static Dns64Rules range(String prefix) {
    return rules(List.of(new Dns64Rules.Range(prefix(prefix), Prefix.listOf("10.0.0.0/8"))));
  }

  private static Pref64Status status(Dns64Rules rules, String report) {
    return new Pref64Status(
        true, IN_FORCE, rules.objectionToPref64(IN_FORCE), new ServiceReport(report));
  }

  private static void assertWarns(String words, Pref64Status status) {
    assertEquals(1, status.problems().size(), status.problems()::toString);
    assertTrue(status.problems().get(0).text().contains(words), status.problems()::toString);
  }

  @Test
  void wantsTheFirstPrefixAndShowsWhereItIsAnnounced() {
    assertEquals(FIRST, status(PLAIN, READY).fields().get("prefix"));
    assertEquals(List.of(), status(PLAIN, READY).fields().get("announced"));
    assertEquals(
        "waiting to see that the prefix lasts", status(PLAIN, READY).fields().get("reason"));

    Pref64Status status = status(PLAIN, READY + "network guest announced " + FIRST);
    assertEquals(
        List.of(Map.of("network", "guest", "prefix", FIRST, "source", "gate64")),
        status.fields().get("announced"));
    assertEquals(List.of(), status.problems());
  }

  @Test
  void wantsNothingWhenOffOrNoDns64() {
    Pref64Status off = new Pref64Status(false, IN_FORCE, "", ServiceReport.NONE);
    assertEquals(
        Map.of(
            "enabled",
            false,
            "prefix",
            "",
            "reason",
            "announce_pref64 is off",
            "announced",
            List.of()),
        off.fields());
    assertEquals(List.of(), off.problems());

    ServiceReport owners = new ServiceReport("odhcpd running\nnetwork lan own 64:ff9b::/96");
    Pref64Status forwarder = new Pref64Status(true, List.of(), "", owners);
    assertEquals("", forwarder.fields().get("prefix"));
    assertEquals(List.of(), forwarder.problems());
  }

  @Test
  void wantsNothingWhereOnePrefixIsWrongForTheNetwork() {
    Pref64Status someHosts = status(rules(List.of(), "::/0"), READY);
    assertEquals("", someHosts.fields().get("prefix"));
    assertWarns("'client'", someHosts);

    Pref64Status someAddresses = status(range("64:ff9b::/96"), READY);
    assertEquals("", someAddresses.fields().get("prefix"));
    assertWarns("dns64_range gives 10.0.0.0/8", someAddresses);
  }

  @Test
  void rulesThatChangeNothingAreNoObjection() {
    assertEquals(FIRST, status(range(FIRST), READY).fields().get("prefix"));
    assertEquals(
        FIRST, status(rules(List.of(), "::/0", "0.0.0.0/0"), READY).fields().get("prefix"));
  }

  @Test
  void warnsOfAnOwnersPrefixOnlyIfItDiffers() {
    for (String same : List.of("2001:DB8:64:0::/96", "64:ff9b::/96")) {
      assertEquals(List.of(), status(PLAIN, READY + "network guest own " + same).problems());
    }
    for (String other : List.of("2001:db8:65::/96", "2001:db8:64::/64", "no prefix")) {
      assertWarns(
          "of guest in /etc/config/dhcp is " + other + ", but the prefix in force is " + FIRST,
          status(PLAIN, READY + "network guest own " + other));
    }
  }

  @Test
  void saysWhatKeepsThePrefixFromBeingAnnounced() {
    assertWarns("service, which is not running", status(PLAIN, ""));
    assertWarns("service, which is not running", status(PLAIN, "network\n\0 odhcpd"));
    assertWarns("sends no advertisements", status(PLAIN, "odhcpd running"));
    assertWarns("on lan could not be set", status(PLAIN, "odhcpd running\nnetwork lan failed"));

    Pref64Status stopped = status(PLAIN, "odhcpd stopped\nnetwork lan announced " + FIRST);
    assertWarns("odhcpd is not running", stopped);
    assertEquals(List.of(), stopped.fields().get("announced"));
  }

  @Test
  void aMissingReportSaysNothing(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("report");
    assertSame(ServiceReport.NONE, ServiceReport.read(file.toFile(), FileSource.unwatched()));

    Files.writeString(file, READY);
    assertEquals(
        "lan", ServiceReport.read(file.toFile(), FileSource.unwatched()).networks().get(0).name());
  }
}
