package gate64.resolve.privacy;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.servers.ServerAddress;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Rcode;

/** Which servers get the names of private networks. */
class PrivateNamesTest {
  @RegisterExtension final Rig rig = new Rig();

  // No connection to it comes about, so a name that goes there fails.
  private final String encrypted = Rig.server("tls://127.0.0.1#" + Rig.freePort() + "@dns.example");

  @ParameterizedTest
  @CsvSource({
    "nas.lan A, NXDOMAIN",
    "NAS.Home AAAA, NXDOMAIN",
    "_ldap._tcp.ad.corp SRV, NXDOMAIN",
    "nas.internal HTTPS, NXDOMAIN",
    "x.gns.alt TXT, NXDOMAIN",
    "nas.lan DS, NXDOMAIN",
    "wpad A, NOERROR",
    "wpad AAAA, NOERROR",
    "nas HTTPS, NOERROR",
    "internal DS, SERVFAIL",
    "org NS, SERVFAIL",
    "lan.example A, SERVFAIL",
    "a.plan A, SERVFAIL"
  })
  void noneGoesToAnEncryptedServer(String question, String outcome) {
    rig.startBare(encrypted);
    assertRcode(Rcode.value(outcome), rig.ask(question));
  }

  @ParameterizedTest
  @CsvSource({
    "192.168.1.1, true", "10.0.0.1#5353, true", "169.254.169.253, true", "127.0.0.53, true",
        "fd00::1, true",
    "fe80::1%eth0, true", "::1, true", "203.0.113.1, false", "2001:db8::53, false",
        "::ffff:203.0.113.1, false",
    "tls://192.168.1.1, false"
  })
  void onlyAPrivateNetworksResolverMayBeAsked(String server, boolean expected) {
    assertEquals(expected, PrivateNames.mayAsk(ServerAddress.parse(server).orElseThrow()));
  }

  @Test
  void aResolverOnLoopbackGetsThem() {
    rig.upstream.serve("nas.lan. 9 A 192.168.1.9", "nas. 9 A 192.168.1.9");
    rig.start();
    assertAnswer(rig.ask("nas.lan A"), "nas.lan. 9 A 192.168.1.9");
    assertAnswer(rig.ask("nas A"), "nas. 9 A 192.168.1.9");
  }

  @Test
  void aRuleSendsThemWhereItSays() {
    rig.upstream.serve("nas.corp. 9 A 10.0.0.9");
    rig.startBare(encrypted, Rig.server("/corp/" + rig.upstream), Rig.server("/internal/#"));
    assertAnswer(rig.ask("nas.corp A"), "nas.corp. 9 A 10.0.0.9");
    assertRcode(Rcode.SERVFAIL, rig.ask("nas.internal A"));
  }

  @Test
  void noneGoesThroughADnsmasqWhoseServerIsPublic() {
    FakeUpstream dnsmasq = rig.newUpstream().serve();
    rig.write("conf", "no-hosts", "no-resolv", "conf-script=x", "server=192.0.2.53");
    rig.startBare(
        "option dnsmasq_conf conf",
        "option dnsmasq_server '" + dnsmasq + "'",
        "option domain home.example");
    List.of("nas.home A", "wpad A", "nas.home.example A", "a.example A").forEach(rig::ask);
    assertEquals(List.of("a.example. A"), dnsmasq.questions());
  }
}
