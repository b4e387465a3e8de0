package gate64.resolve.rebind;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.errors;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;

/** Rebind protection, with and without NAT64. */
class RebindTest {
  private static final String ON = "option rebind_protection 1";

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "A 192.168.1.1",
        "A 10.0.0.1",
        "A 172.31.0.1",
        "A 100.64.0.1",
        "A 169.254.1.1",
        "A 127.0.0.1",
        "A 0.0.0.0",
        "AAAA fd00::1",
        "AAAA fe80::1",
        "AAAA ::1",
        "AAAA ::ffff:192.168.1.1",
        "AAAA 64:ff9b::192.168.1.1",
        "HTTPS 1 . ipv4hint=192.168.1.1"
      })
  void dropsAPrivateAddress(String data) {
    rig.upstream.serve("a.example. 9 " + data);
    rig.start(ON);
    Message reply = rig.ask("a.example " + data.substring(0, data.indexOf(' ')) + " +edns");
    assertAnswer(reply);
    assertEquals(List.of(15), errors(reply));
  }

  @Test
  void keepsPublicAddressesAndExemptDomains() {
    String[] kept = {
      "a.example. 9 A 9.9.9.9",
      "tv.media.example. 9 A 192.168.1.5",
      "pc.corp.example. 9 A 10.0.0.5",
      "lo.example. 9 A 127.0.0.1"
    };
    String alias = "evil.example. 9 CNAME tv.media.example.";
    rig.upstream.serve(String.join("\n", kept), alias, "a.example. 9 A 10.0.0.1");
    rig.start(
        ON,
        "option rebind_localhost 1",
        "list rebind_domain media.example",
        Rig.server("/corp.example/" + rig.upstream));
    for (String record : kept) {
      assertAnswer(rig.ask(record.substring(0, record.indexOf(' ')) + " A"), record);
    }
    assertAnswer(rig.ask("evil.example A"), alias);
  }

  @Test
  void synthesisIsNoWayAround() {
    rig.upstream.serve(
        "a.example. 9 A 9.9.9.9",
        "evil.example. 9 A 192.168.1.1",
        "evil.example. 9 AAAA fd64::192.168.1.1");
    rig.start(ON, "config dns64", "option mode on", "list prefix fd64::/96");
    assertAnswer(rig.ask("a.example AAAA"), "a.example. 9 AAAA fd64::9.9.9.9");
    assertFiltered("evil.example AAAA");
  }

  @Test
  void judgesAnUpstreamPrefixByTheAddressInside() {
    String discovery = "ipv4only.arpa. 900 AAAA fd99::192.0.0.170";
    String good = "a.example. 9 AAAA fd99::9.9.9.9";
    rig.start(ON);
    FakeUpstream.Received probe = rig.upstream.next();
    rig.upstream.serve(discovery, good, "evil.example. 9 AAAA fd99::10.0.0.1");
    assertAnswer(rig.ask("ipv4only.arpa AAAA"), discovery);
    Client early = rig.udp().send("a.example AAAA").assertStillWaiting();
    probe.answer(discovery);
    assertAnswer(early.receive(), good);
    assertFiltered("evil.example AAAA");
  }

  private void assertFiltered(String question) {
    Message reply = rig.ask(question + " +edns");
    assertAnswer(reply);
    assertEquals(List.of(15), Dns.errors(reply));
  }
}
