package gate64.resolve.dns64;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Dns;
import gate64.testing.Rig;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** ipv4only.arpa and the reverse names of a DNS64 (RFC 8880, RFC 6147 section 5.3.1). */
class SpecialNamesTest {
  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void start() {
    rig.upstream.serve(
        "34.216.184.93.in-addr.arpa. 300 PTR a.example.",
        "9.9.9.9.in-addr.arpa. 40 CNAME 9.0-25.9.9.9.in-addr.arpa.",
        "9.0-25.9.9.9.in-addr.arpa. 300 PTR classless.example.");
    rig.startDns64(
        "list prefix fd64:1::/48",
        "list prefix 64:ff9b::/96",
        "config dns64_range",
        "option prefix 2001:db8:a::/96",
        "list ipv4 93.0.0.0/8");
  }

  @Test
  void isAuthoritativeForIpv4onlyArpa() {
    assertAnswer(
        rig.ask("ipv4only.arpa A"),
        "ipv4only.arpa. 60 A 192.0.0.170",
        "ipv4only.arpa. 60 A 192.0.0.171");
    Message reply = rig.ask("ipv4only.arpa AAAA");
    assertAnswer(
        reply,
        Stream.of(
                "fd64:1:0:c000:0:aa00::",
                "fd64:1:0:c000:0:ab00::",
                "64:ff9b::c000:aa",
                "64:ff9b::c000:ab")
            .map(address -> "ipv4only.arpa. 60 AAAA " + address)
            .toArray(String[]::new));
    assertTrue(has(reply, Flags.AA));
    List.of("NS", "SOA", "TXT", "DNSKEY +do")
        .forEach(type -> assertNegative(Rcode.NOERROR, rig.ask("IPv4only.arpa " + type)));
    List.of("A", "AAAA", "DS")
        .forEach(type -> assertNegative(Rcode.NXDOMAIN, rig.ask("x.ipv4only.arpa " + type)));
    for (String address : List.of("64:ff9b::c000:aa", "fd64:1:0:c000:0:ab00::")) {
      assertAnswer(
          rig.ask(Dns.reverse(address) + " PTR"), Dns.reverse(address) + " 60 PTR ipv4only.arpa.");
    }
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void forwardsItsDsItsIpv4ReverseNamesAndOtherPrefixes() {
    List<String> questions =
        List.of(
            "ipv4only.arpa. DS",
            "170.0.0.192.in-addr.arpa. PTR",
            Dns.reverse("2606:2800::1") + " PTR");
    questions.forEach(rig::ask);
    assertEquals(questions, rig.upstream.questions());
  }

  @ParameterizedTest
  @CsvSource({
    "64:ff9b::5db8:d822, 300 PTR a.example.",
    "fd64:1:0:5db8:d8:2200::, 300 PTR a.example.",
    "2001:db8:a::5db8:d822, 300 PTR a.example.",
    "64:ff9b::909:909, 40 PTR classless.example."
  })
  void answersReverseNamesUnderEveryPrefix(String address, String data) {
    assertAnswer(rig.ask(Dns.reverse(address) + " PTR"), Dns.reverse(address) + " " + data);
  }

  /** RFC 8020: a cache that walks down to the PTR must meet no NXDOMAIN. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "64:ff9b::5db8:d822",
        "64:ff9b::c000:aa",
        "fd64:1:0:5db8:d8:2200::",
        "2001:db8:a::5db8:d822"
      })
  void deniesNeitherAReverseNameThatHasAPtrNorAnyAboveIt(String address) {
    String name = Dns.reverse(address);
    assertAnswer(
        rig.ask(name + " ANY"),
        rig.ask(name + " PTR").getSection(Section.ANSWER).get(0).toString());
    for (; !name.equals("ip6.arpa."); name = name.substring(2)) {
      for (String type : List.of("TXT", "A", "AAAA", "DS", "CNAME")) {
        assertNegative(Rcode.NOERROR, rig.ask(name + " " + type));
      }
    }
  }

  @Test
  void answersWithinAPrefixItselfAndStillDeniesWhatIsBeside() {
    String name = Dns.reverse("64:ff9b::5db8:d822");
    assertNegative(Rcode.NOERROR, rig.ask(name.substring(2) + " PTR"));
    assertNegative(Rcode.NOERROR, rig.ask(name.substring(16) + " NS"));
    assertEquals(List.of(), rig.upstream.questions());
    assertNegative(Rcode.NXDOMAIN, rig.ask("x." + name + " PTR"));
    assertNegative(Rcode.NXDOMAIN, rig.ask("5.6.d.f.ip6.arpa A"));
    assertNegative(Rcode.NXDOMAIN, rig.ask(Dns.reverse("64:ff9b::808:808") + " TXT"));
  }

  @Test
  void deniesAReverseNameWithoutLeakingPrivateOnes() {
    assertNegative(Rcode.NXDOMAIN, rig.ask(Dns.reverse("fd64:1:0:a00:0:100::") + " PTR"));
    assertNegative(Rcode.NXDOMAIN, rig.ask(Dns.reverse("64:ff9b::808:808") + " PTR"));
    assertEquals(List.of("8.8.8.8.in-addr.arpa. PTR"), rig.upstream.questions());
  }
}
