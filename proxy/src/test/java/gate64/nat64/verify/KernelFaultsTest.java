package gate64.nat64.verify;

import static gate64.testing.Dns.assertSection;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import gate64.testing.Routes;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;

/** The daemon on copies of the files that Linux shows. The system tests use a real tayga. */
class KernelFaultsTest {
  private static final String TAYGA = "2001:db8:64::/96 nat64, 192.168.255.0/24 nat64";
  private static final String WAN = "203.0.113.0/24 wan, 0.0.0.0/0 wan";

  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void runTayga() {
    rig.write(
        "tayga.conf",
        "tun-device nat64",
        "prefix 2001:db8:64::/96",
        "dynamic-pool 192.168.255.0/24");
    for (String attribute : List.of("tun_flags", "flags", "carrier")) {
      rig.write("root/sys/class/net/nat64/" + attribute, "1");
    }
    new Routes(TAYGA + ", " + WAN).showTo(rig);
    rig.upstream.serve("a.example. 900 A 9.9.9.9");
  }

  private boolean synthesizes() {
    Message reply = rig.ask("a.example AAAA");
    if (reply.getSection(Section.ANSWER).isEmpty()) {
      assertEquals(30, reply.getSection(Section.AUTHORITY).get(0).getTTL());
    }
    return !reply.getSection(Section.ANSWER).isEmpty();
  }

  private void route(String routes, int seconds) {
    new Routes(routes.replace("TAYGA", TAYGA).replace("WAN", WAN)).showTo(rig);
    rig.passSeconds(seconds);
  }

  private String status() {
    return Dns.call(() -> Files.readString(rig.path("run/status.json")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "192.168.255.0/24 nat64, WAN > run: ip route replace 2001:db8:64::/96 dev nat64",
        "192.168.255.0/24 nat64, 2001:db8:64::/96 wan, ::/0 wan, WAN > run: ip route replace 2001:db8:64::/96 dev nat64",
        "2001:db8:64::/96 nat64, WAN > run: ip route replace 192.168.255.0/24 dev nat64",
        "2001:db8:64::/96 nat64, WAN, 10.8.0.0/24 52 > run: ip route replace 192.168.255.0/24 dev nat64",
        "TAYGA, 203.0.113.0/24 wan > no IPv4 default route",
        "TAYGA, ::/0 wan > no IPv4 default route"
      })
  void suspendsSynthesisForAMissingRouteAndResumes(String routes, String reason) {
    rig.start();
    route(routes, 6);
    assertFalse(synthesizes());
    assertEquals(1, rig.logged("DNS64 is suspended").size());
    Command.assertContains(rig.logged("plain forwarder").get(0), reason);
    route("TAYGA, WAN", 2);
    assertTrue(synthesizes());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "TAYGA",
        "TAYGA, 192.168.1.0/24 lan",
        "TAYGA, 0.0.0.0/0 51820",
        "TAYGA, 0.0.0.0/1 tun0, 128.0.0.0/1 tun0",
        "2001:db8:64::/96 nat64, 192.168.255.0/24 100, WAN",
        "2001:db8:64::/97 nat64, 192.168.255.0/25 nat64, WAN"
      })
  void takesNoOutageOrPolicyForAFault(String routes) {
    rig.start();
    route(routes, 10);
    rig.reloadAccepted(Rig.server(rig.upstream));
    rig.passSeconds(10);
    assertTrue(synthesizes());
    assertEquals(List.of(), rig.logged("suspended"));
    Command.assertContains(status(), "translation is not checked");
  }

  @Test
  void sitsOutARouteThatIsGoneForAMoment() {
    rig.start();
    route("TAYGA, 203.0.113.0/24 wan", 3);
    route("TAYGA, WAN", 10);
    assertEquals(List.of(), rig.logged("plain forwarder"));
  }

  @ParameterizedTest
  @CsvSource({"ipv4/conf/nat64", "ipv4/conf/wan", "ipv6/conf/all"})
  void neverBeginsWhereForwardingIsOff(String setting) {
    rig.write("root/proc/sys/net/" + setting + "/forwarding", "0");
    rig.start();
    assertFalse(synthesizes());
    Command.assertContains(
        status(), "run: sysctl -w net." + setting.replace('/', '.') + ".forwarding=1");
  }

  @Test
  void warnsAndGoesOnInModeOn() {
    route("WAN", 0);
    rig.startDns64("list prefix 2001:db8:64::/96");
    assertTrue(synthesizes());
    Command.assertContains(
        status(), "DNS64 goes on in mode 'on', but tayga on device nat64 does not translate");
  }

  @Test
  void believesTaygaWithoutVerification() {
    route("WAN", 0);
    rig.start("config dns64", "option verify_translator 0");
    assertTrue(synthesizes());
    Command.assertContains(status(), "\"reason\": \"tayga is running on device nat64\",");
  }

  @Test
  void deniesBrieflyWhileTaygaRestartsWithoutItsFile() {
    rig.start();
    rig.write("tayga.conf");
    rig.write("root/sys/class/net/nat64/carrier", "0");
    rig.passSeconds(6);
    assertFalse(synthesizes());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void missesATranslatorThatHasGoneButNotOneThatIsStarting(boolean keepsItsFile) {
    rig.start();
    rig.write("root/sys/class/net/nat64/carrier", "0");
    rig.passSeconds(3);
    rig.write("root/sys/class/net/nat64/carrier", "1");
    rig.passSeconds(10);
    assertEquals(List.of(), rig.logged(" -> "));

    if (!keepsItsFile) {
      rig.write("tayga.conf");
    }
    rig.write("root/sys/class/net/nat64/carrier", "0");
    rig.passSeconds(10);
    Command.assertContains(
        rig.command("status", "--prometheus").out(), "gate64_problems{check=\"translator\"");
  }

  @Test
  void waitsForTheRoutesOfATranslatorThatHasJustStarted() {
    rig.write("root/sys/class/net/nat64/carrier", "0");
    route("WAN", 0);
    rig.start();
    rig.write("root/sys/class/net/nat64/carrier", "1");
    rig.passSeconds(3);
    assertFalse(synthesizes());
    assertEquals(List.of(), rig.logged("suspended"));
    rig.passSeconds(5);
    assertEquals(1, rig.logged("suspended").size());
  }

  @ParameterizedTest
  @CsvSource({"started, 0", "own, 1"})
  void standsForNoLanHostAtTheTranslatorThatTheServiceHasStarted(String whose, int addresses) {
    rig.start(
        "list addnhosts " + rig.write("hosts", "192.168.1.5 nas"),
        "config dns64",
        "option announce_pref64 1",
        "option pref64_report " + rig.write("report", "translator " + whose));
    assertTrue(synthesizes());
    assertEquals(addresses, rig.ask("nas AAAA").getSection(Section.ANSWER).size());
  }

  @Test
  void leavesADenialAloneWhereNoPrefixIsExpected() {
    rig.write("tayga.conf");
    rig.start();
    assertSection(rig.ask("a.example AAAA"), Section.AUTHORITY, FakeUpstream.SOA);
  }

  @ParameterizedTest
  @CsvSource({"2001:db8:64::/96, 1", "2001:db8:65::/96, 1", "2001:db8:66::/96, 0"})
  void standsForLanHostsInModeOnUnlessThePrefixLeavesByTheWan(String prefix, int addresses) {
    route("TAYGA, WAN, ::/0 wan, 2001:db8:65::/96 lan", 0);
    rig.start(
        "list addnhosts " + rig.write("hosts", "192.168.1.5 nas"),
        "config dns64",
        "option mode on",
        "list prefix " + prefix);
    assertEquals(addresses, rig.ask("nas AAAA").getSection(Section.ANSWER).size());
  }

  @Test
  void namesTheStoppedTranslatorWhileDiscoveryFindsNothing() {
    rig.write("root/sys/class/net/nat64/carrier", "0");
    rig.write("resolv.conf");
    new Routes("::/0 wan").showTo(rig);
    rig.start();
    rig.passSeconds(3);
    assertFalse(synthesizes());
    assertTrue(status().matches("(?s).*\"reason\": ?\"[^\"]*tayga.*"), status());
  }
}
