package gate64.resolve.dns64;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;

import gate64.testing.Dns;
import gate64.testing.Rig;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.xbill.DNS.Rcode;

/** Jool translates no packet from its own namespace, so there the gateway gets no synthesis. */
class GatewayQueriesTest {
  private static final String SYNTHESIZED = "a.example. 120 AAAA 64:ff9b::9.9.9.9";
  private static final String SERVES_A_LAN = "list interface 'absent-lan'";

  @RegisterExtension final Rig rig = new Rig();
  private final String port = "option port " + Rig.freePort();

  @BeforeEach
  void runJoolHere() {
    rig.upstream.serve("a.example. 300 A 9.9.9.9");
    String zeros = "0".repeat(32);
    // The route of 64:ff9b::/96 via fd00::64, which an instance in a namespace of its own needs.
    rig.write(
        "root/proc/net/ipv6_route",
        "0064ff9b%s 60 %s 00 fd%s64 00000400 00000001 00000000 00000003 jool"
            .formatted(zeros.substring(8), zeros, zeros.substring(4)));
    runJoolIn("");
  }

  private void runJoolIn(String namespace) {
    rig.write(
        "jool",
        "uptime " + Dns.call(() -> Files.readString(Path.of("/proc/uptime"))),
        "version 2",
        "instance default",
        "namespace," + namespace,
        "manually-enabled,TRUE",
        "pool6,64:ff9b::/96",
        "2: inner@if7: <UP,LOWER_UP> mtu 1500",
        "inet6 fd00::64/64 scope global");
  }

  @Test
  void getNoSynthesisForAsLongAsJoolSharesTheNamespace() {
    rig.start(SERVES_A_LAN, port);
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
    assertRcode(Rcode.NXDOMAIN, rig.ask("ipv4only.arpa AAAA"));
    runJoolIn("jool");
    rig.passSeconds(1);
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED.replace("120", "119"));
    runJoolIn("");
    rig.passSeconds(1);
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
  }

  @Test
  void getItIfTheClientListNamesThem() {
    rig.start(SERVES_A_LAN, port, "config dns64", "list client 127.0.0.1");
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED);
  }

  @Test
  void getItWhereLoopbackAloneIsServed() {
    rig.start();
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED);
  }
}
