package gate64.resolve.local;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** Hosts and rules that cover public names, and what they leave alone. */
class OverridesTest {
  private static final String MX = "family.example. 300 MX 5 mail.example.";

  @RegisterExtension final Rig rig = new Rig();

  private void start(String hosts, String... lines) {
    rig.upstream.serve(
        MX,
        "family.example. 300 AAAA 2001:4860::1",
        "family.example. 300 TXT acme",
        "safe.example. 300 A 9.9.9.9",
        "inside.example. 300 A 10.0.0.9");
    rig.start(
        "list addnhosts " + rig.write("hosts", hosts),
        "option leasefile " + rig.path("leases"),
        String.join("\n", lines));
  }

  @ParameterizedTest
  @CsvSource({"192.168.1.5 family.example, ''", "'', list address /family.example/192.168.1.5"})
  void coversTheAddressesOfAPublicNameAndNothingElse(String hosts, String line) {
    start(hosts, line, "option rebind_protection 1");
    assertAnswer(rig.ask("family.example A"), "family.example. 0 A 192.168.1.5");
    assertNegative(Rcode.NOERROR, rig.ask("family.example AAAA"));
    assertAnswer(rig.ask("family.example MX"), MX);
    assertAnswer(rig.ask("family.example TXT"), "family.example. 300 TXT acme");
  }

  @Test
  void keepsUpstreamFromDenyingANameThatExistsHere() {
    start("192.168.1.5 a.b.new.example", "list address /dev.example/fd00::5");
    List.of("a.b.new.example HTTPS", "b.new.example A", "x.dev.example MX")
        .forEach(question -> assertNegative(Rcode.NOERROR, rig.ask(question)));
    assertNegative(Rcode.NXDOMAIN, rig.ask("c.new.example A"));
  }

  @Test
  void givesTheLansDomainItsOwnAddress() {
    start("192.168.1.5 family.example", "option domain family.example");
    assertAnswer(rig.ask("family.example A"), "family.example. 0 A 192.168.1.5");
    assertAnswer(
        rig.ask("5.1.168.192.in-addr.arpa PTR"), "5.1.168.192.in-addr.arpa. 0 PTR family.example.");
    assertEquals(
        Type.SOA, rig.ask("family.example SOA").getSection(Section.ANSWER).get(0).getType());
    assertNegative(Rcode.NOERROR, rig.ask("family.example MX"));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @ParameterizedTest
  @ValueSource(longs = {120, 43_200, 31_536_000})
  void takesALeasesLengthInPlaceOfItsEnd(long length) {
    rig.write("leases", length + " 02:00:00:00:00:01 192.168.1.20 laptop *");
    start("");
    assertAnswer(rig.ask("laptop A"), "laptop. 0 A 192.168.1.20");
    assertAnswer(
        rig.ask("20.1.168.192.in-addr.arpa PTR"), "20.1.168.192.in-addr.arpa. 0 PTR laptop.");
  }

  @Test
  void givesTheAddressesOnTheClientsNetwork() {
    start(
        "192.168.1.1 router nas\n127.0.0.9 router\n192.168.2.1 nas\nfd00::1 router",
        "option localise_queries 1");
    assertAnswer(rig.ask("router A"), "router. 0 A 127.0.0.9");
    assertAnswer(rig.ask("router AAAA"), "router. 0 AAAA fd00::1");
    assertAnswer(rig.ask("nas A"), "nas. 0 A 192.168.1.1", "nas. 0 A 192.168.2.1");
  }

  @ParameterizedTest
  @CsvSource({
    "'', NXDOMAIN",
    "10.0.0.1 a.private.example, NOERROR",
    "10.0.0.1 private.example, NOERROR"
  })
  void deniesALocalDomainsOwnNameUnlessAHostIsThere(String hosts, String rcode) {
    start(hosts, "list server /private.example/");
    List.of("AAAA", "SOA", "NS")
        .forEach(type -> assertNegative(Rcode.value(rcode), rig.ask("private.example " + type)));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void asksTheParentsServerForADsRecord() {
    FakeUpstream corp = rig.newUpstream().serve();
    start("", Rig.server("/corp.example/corp.lan/" + corp), "option domain lan");
    List.of("corp.example DS", "corp.example DNSKEY", "x.corp.example DS").forEach(rig::ask);
    assertNegative(Rcode.NOERROR, rig.ask("corp.lan DS"));
    assertEquals(List.of("corp.example. DS"), rig.upstream.questions());
    assertEquals(List.of("corp.example. DNSKEY", "x.corp.example. DS"), corp.questions());
  }

  @Test
  void answersAddressRulesInDnsmasqsSyntax() {
    start(
        "10.0.0.7 host.dev.example",
        "list address '/dev.example/test/10.0.0.1'",
        "list address /dev.example/10.0.0.2",
        "list address /no.dev.example/",
        "list address '/ads.example/#'",
        "list address /*.family.example/fd00::1",
        "config dns64",
        "option mode on",
        "list prefix fd64::/96");
    assertAnswer(
        rig.ask("a.b.dev.example A"),
        "a.b.dev.example. 0 A 10.0.0.1",
        "a.b.dev.example. 0 A 10.0.0.2");
    assertAnswer(rig.ask("app.test AAAA"), "app.test. 0 AAAA fd64::10.0.0.1");
    assertNegative(Rcode.NOERROR, rig.ask("app.test MX"));
    assertAnswer(rig.ask("host.dev.example A"), "host.dev.example. 0 A 10.0.0.7");
    assertNegative(Rcode.NXDOMAIN, rig.ask("x.no.dev.example A"));
    assertAnswer(rig.ask("ads.example A"), "ads.example. 0 A 0.0.0.0");
    assertAnswer(rig.ask("ads.example AAAA"), "ads.example. 0 AAAA ::");
    assertAnswer(rig.ask("www.family.example AAAA"), "www.family.example. 0 AAAA fd00::1");
    assertAnswer(rig.ask("family.example AAAA"), "family.example. 300 AAAA 2001:4860::1");
  }

  @Test
  void followsAnAliasToALanNameOrAPublicOne() {
    start(
        "192.168.1.2 nas",
        "option domain lan",
        "option rebind_protection 1",
        "list cname tv.lan,media.lan",
        "list cname media.lan,nas.lan",
        "list cname search.example,safe.example",
        "list cname gone.lan,gone.example",
        "config dns64",
        "option mode on");
    assertAnswer(
        rig.ask("tv.lan A"),
        "tv.lan. 0 CNAME media.lan.",
        "media.lan. 0 CNAME nas.lan.",
        "nas.lan. 0 A 192.168.1.2");
    assertAnswer(rig.ask("tv.lan CNAME"), "tv.lan. 0 CNAME media.lan.");
    assertNegative(Rcode.NOERROR, rig.ask("media.lan AAAA"), "media.lan. 0 CNAME nas.lan.");
    assertAnswer(
        rig.ask("search.example AAAA"),
        "search.example. 0 CNAME safe.example.",
        "safe.example. 120 AAAA 64:ff9b::9.9.9.9");
    assertNegative(Rcode.NXDOMAIN, rig.ask("gone.lan A"), "gone.lan. 0 CNAME gone.example.");
  }

  @ParameterizedTest
  @CsvSource({"photos.example", "nas.example", "_8443._https.nas.example"})
  void noServiceBindingLeadsPastAnOverride(String name) {
    rig.upstream.serve(
        name + ". 300 HTTPS 1 . ipv4hint=9.9.9.9", name + ". 300 SVCB 1 . ipv4hint=9.9.9.9");
    rig.start(
        "list address '/photos.example/192.168.1.5'",
        "list addnhosts '" + rig.write("more-hosts", "192.168.1.6 nas.example") + "'");
    Dns.assertNegative(Rcode.NOERROR, rig.ask(name + " HTTPS"));
    Dns.assertNegative(Rcode.NOERROR, rig.ask(name + " SVCB"));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void theUnspecifiedIpv6AddressLeavesTheARecordsAlone() {
    rig.upstream.serve("films.example. 300 A 9.9.9.9");
    rig.start("list address '/films.example/::'", "config dns64", "option mode on");
    assertAnswer(rig.ask("films.example A"), "films.example. 300 A 9.9.9.9");
    assertAnswer(rig.ask("films.example AAAA"), "films.example. 0 AAAA ::");
  }
}
