package gate64.resolve.local;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.assertSection;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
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

/** The locally served zones (RFC 6303, 7793, 6761, 8375, 9462). */
class LocalZonesTest {
  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void upstreamKnowsNothing() {
    rig.upstream.serve();
  }

  private static List<String> registry() {
    List<String> ipv4 =
        new ArrayList<>(
            List.of(
                "10",
                "168.192",
                "0",
                "127",
                "254.169",
                "2.0.192",
                "100.51.198",
                "113.0.203",
                "255.255.255.255"));
    IntStream.rangeClosed(16, 31).forEach(octet -> ipv4.add(octet + ".172"));
    IntStream.rangeClosed(64, 127).forEach(octet -> ipv4.add(octet + ".100"));
    Stream<String> ipv6 =
        Stream.of(
            "0" + ".0".repeat(31),
            "1" + ".0".repeat(31),
            "d.f",
            "8.e.f",
            "9.e.f",
            "a.e.f",
            "b.e.f",
            "8.b.d.0.1.0.0.2");
    return Stream.concat(
            ipv4.stream().map(zone -> zone + ".in-addr.arpa."),
            ipv6.map(zone -> zone + ".ip6.arpa."))
        .toList();
  }

  @Test
  void servesEveryZoneAsRfc6303Section3Says() {
    rig.start();
    assertEquals(97, registry().size());
    Client client = rig.udp();
    for (String zone :
        Stream.concat(
                registry().stream(),
                Stream.of("home.arpa.", "service.arpa.", "invalid.", "test.", "onion."))
            .toList()) {
      String soa = zone + " 10800 SOA " + zone + " nobody.invalid. 1 3600 1200 604800 10800";
      assertAnswer(client.ask(zone + " SOA"), soa);
      assertAnswer(client.ask(zone + " NS"), zone + " 10800 NS " + zone);
      assertNegative(Rcode.NOERROR, client.ask(zone + " TXT"));
      assertNegative(Rcode.NOERROR, client.ask(zone + " DS"));
      for (String type : List.of("PTR", "A", "SOA", "ANY", "DS +do", "TYPE999")) {
        Message reply = client.ask("9." + zone + " " + type);
        assertRcode(Rcode.NXDOMAIN, reply);
        assertSection(reply, Section.AUTHORITY, soa);
        assertTrue(has(reply, Flags.AA));
      }
    }
    assertEquals(List.of(), rig.upstream.questions());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "15.172.in-addr.arpa. SOA",
        "32.172.in-addr.arpa. SOA",
        "63.100.in-addr.arpa. SOA",
        "128.100.in-addr.arpa. SOA",
        "c.f.ip6.arpa. SOA",
        "x\\.test. A",
        "contest. A",
        "10.in-addr.arpa. DS",
        "home.arpa. DS"
      })
  void forwardsNeighboursAndTheDsOfAValidatingClient(String question) {
    rig.start("option domain home.arpa");
    rig.ask(question + " +do");
    assertEquals(List.of(question), rig.upstream.questions());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "> NXDOMAIN",
        "list server /local/ > NXDOMAIN",
        "option domain local > NXDOMAIN",
        "option domain local|list cname nas.local,a.example > NOERROR",
        "list server '/local/UPSTREAM' > NOERROR",
        "config local_zones|list disable local > NOERROR",
        "config local_zones|option enabled 0 > NOERROR",
        "list cname local,a.example > NOERROR",
        "list address /local/10.0.0.1 > NOERROR"
      })
  void neverGivesTheSoaThatTurnsMulticastDnsOff(String lines, String rcode) {
    rig.upstream.serve("local. 60 SOA a. b. 1 2 3 4 5", "a.example. 60 SOA a. b. 1 2 3 4 5");
    rig.start(
        lines == null ? "" : lines.replace('|', '\n').replace("UPSTREAM", rig.upstream.toString()));
    for (String question : List.of("local SOA", "LOCAL SOA +do", "local ANY")) {
      Message reply = rig.ask(question);
      assertNegative(Rcode.value(rcode), reply);
      assertEquals(".", reply.getSection(Section.AUTHORITY).get(0).getName().toString());
    }
  }

  @Test
  void deniesTheNamesOfMulticastDns() {
    rig.start();
    List.of("local A", "local NS", "printer.local A", "printer.local SOA")
        .forEach(question -> assertNegative(Rcode.NXDOMAIN, rig.ask(question)));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void knowsLocalhostAndResolverArpa() {
    rig.start();
    assertAnswer(rig.ask("LocalHost A"), "LocalHost. 10800 A 127.0.0.1");
    assertAnswer(rig.ask("app.localhost AAAA"), "app.localhost. 10800 AAAA ::1");
    for (String reverse : List.of(Dns.reverse("127.0.0.1"), Dns.reverse("::1"))) {
      assertAnswer(rig.ask(reverse + " PTR"), reverse + " 10800 PTR localhost.");
    }
    for (String question :
        List.of(
            "app.localhost MX",
            "0.127.in-addr.arpa PTR",
            "resolver.arpa A",
            "_dns.resolver.arpa SVCB")) {
      assertNegative(Rcode.NOERROR, rig.ask(question));
    }
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void switchesOffOneZoneOrAll() {
    rig.start(
        "config local_zones",
        "list disable '10.IN-ADDR.ARPA.'",
        "option nameserver gw.lan",
        "option contact admin.lan");
    rig.ask("1.10.in-addr.arpa PTR");
    assertAnswer(
        rig.ask("test SOA"), "test. 10800 SOA gw.lan. admin.lan. 1 3600 1200 604800 10800");
    assertAnswer(rig.ask("test NS"), "test. 10800 NS gw.lan.");
    rig.reload(Rig.server(rig.upstream), "config local_zones", "option enabled 0");
    rig.ask("x.test A");
    assertEquals(List.of("1.10.in-addr.arpa. PTR", "x.test. A"), rig.upstream.questions());
  }

  @Test
  void aServerRuleWinsAtOrBelowAZoneButNotAbove() {
    rig.startBare(Rig.server("/test/1.168.192.in-addr.arpa/172.in-addr.arpa/" + rig.upstream));
    List.of(
            "x.test A",
            "5.1.168.192.in-addr.arpa PTR",
            "5.2.168.192.in-addr.arpa PTR",
            "5.16.172.in-addr.arpa PTR")
        .forEach(rig::ask);
    assertEquals(List.of("x.test. A", "5.1.168.192.in-addr.arpa. PTR"), rig.upstream.questions());
  }

  @Test
  void domainneededKeepsPlainNamesLocalButNotTheirDelegation() {
    rig.start("option domainneeded 1");
    assertNegative(Rcode.NOERROR, rig.ask("printer A"));
    rig.ask("org DS");
    assertEquals(List.of("org. DS"), rig.upstream.questions());
  }
}
