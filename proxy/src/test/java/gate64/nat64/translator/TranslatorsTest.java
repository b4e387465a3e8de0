package gate64.nat64.translator;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Command;
import gate64.testing.Rig;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Detection, on a copy of the files that Linux shows. The system tests use a real tayga. */
class TranslatorsTest {
  private static final String NAT64 =
      "TUN-DEVICE nat64 # ours\nipv4-addr 192.168.255.1\nprefix 2001:db8:64::/96\ndynamic-pool 192.168.255.0/24";

  @RegisterExtension final Rig rig = new Rig();
  private final CopiedSystem system = new CopiedSystem(rig, "jool");

  private void device(String flags, String carrier, int changes) {
    Map.of(
            "flags",
            flags,
            "carrier",
            carrier,
            "carrier_changes",
            "" + changes,
            "ifindex",
            "7",
            "tun_flags",
            "0x1")
        .forEach((name, text) -> rig.write("sys/class/net/nat64/" + name, text));
  }

  private void assertForwarder(String reason) {
    Nat64State state = system.detect();
    assertEquals(List.of(), state.prefixes());
    Command.assertContains(state.reason(), reason);
  }

  private void assertPrefixes(String expected) {
    assertEquals(expected, system.detect().prefixes().toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"etc/tayga.conf", "etc/tayga/home.conf", "var/etc/tayga-nat64.conf"})
  void needsTheDeviceUpWithTaygaAttached(String file) {
    assertForwarder("runs no NAT64");
    rig.write(file, NAT64);
    assertForwarder("tayga's device nat64 does not exist");
    device("0x1090", "", 0);
    assertForwarder("tayga's device nat64 is down");
    device("0x1091", "0", 1);
    assertForwarder("tayga is not attached");
    device("0x1091", "1", 2);
    assertPrefixes("[2001:db8:64::/96]");
  }

  @Test
  void takesAnEditedPrefixOnlyOnceTaygaHasRestarted() {
    rig.write("etc/tayga.conf", NAT64);
    device("0x1091", "1", 2);
    assertPrefixes("[2001:db8:64::/96]");
    rig.write("etc/tayga.conf", NAT64.replace(":64:", ":6464:"));
    assertPrefixes("[2001:db8:64::/96]");
    device("0x1091", "1", 4);
    assertPrefixes("[2001:db8:6464::/96]");
  }

  @Test
  void tellsASampleFromTheLiveFileByTheRoute() {
    rig.write("etc/tayga/a-sample.conf", NAT64.replace(":64:", ":1:"));
    rig.write("etc/tayga/live.conf", NAT64);
    device("0x1091", "1", 2);
    assertForwarder("no single file");
    rig.write(
        "proc/net/ipv6_route", JoolDetectorTest.route("2001:db8:64::/96", "::", 1024, "nat64"));
    assertPrefixes("[2001:db8:64::/96]");
  }

  @Test
  void takesNoClatForANat64() {
    device("0x1091", "1", 2);
    rig.write(
        "etc/tayga.conf",
        "tun-device nat64",
        "prefix 64:ff9b::/96",
        "ipv4-addr 192.0.0.2",
        "map 192.0.0.1 2001:db8::464");
    assertForwarder("CLAT");
    rig.write("etc/tayga.conf", NAT64.replace("dynamic-pool", "#"));
    assertForwarder("no dynamic-pool");
    rig.write("etc/tayga.conf", NAT64);
    rig.write(
        "proc/net/route", "nat64\t00000000\t00000000\t0001\t0\t0\t2048\t00000000\t1260\t0\t0");
    assertForwarder("CLAT");
  }
}
