package gate64.lan.hosts;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Dns;
import gate64.testing.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Rcode;

/** Names from leases and hosts files. The system tests use a lease that dnsmasq wrote. */
class LanNamesTest {
  private static final String LAPTOP =
      "0 02:00:00:00:00:01 192.168.1.10 Laptop 01:02:00:00:00:00:01";
  private static final String PHONE = "0 02:00:00:00:00:02 192.168.1.11 phone *";

  @RegisterExtension final Rig rig = new Rig();

  private void start(String... more) {
    rig.upstream.serve();
    rig.start(
        "option domain lan",
        "option leasefile " + rig.path("leases"),
        "list addnhosts " + rig.path("hosts"),
        String.join("\n", more));
  }

  @Test
  void answersForwardAndReverseFromEverySource() {
    rig.write("leases", LAPTOP, "duid 00:01:00:01", "0 1234 fd00::10 laptop 00:01:00:01");
    rig.write("hosts/odhcpd", "# br-lan 0001 1 tv 99 2a 128 fd00::20/128", "fd00::20\ttv.lan\ttv");
    rig.write(
        "hosts/own", "192.168.1.2 nas.home.example nas # the disk", "192.168.1.3 cam.garden.lan");
    start();
    assertAnswer(rig.ask("laptop A"), "laptop. 0 A 192.168.1.10");
    assertAnswer(rig.ask("laptop.lan AAAA"), "laptop.lan. 0 AAAA fd00::10");
    assertAnswer(rig.ask("tv.lan AAAA"), "tv.lan. 0 AAAA fd00::20");
    assertAnswer(rig.ask("nas.lan A"), "nas.lan. 0 A 192.168.1.2");
    assertAnswer(rig.ask("nas.home.example A"), "nas.home.example. 0 A 192.168.1.2");
    Map.of("192.168.1.10", "laptop.lan.", "fd00::20", "tv.lan.", "192.168.1.2", "nas.home.example.")
        .forEach(
            (address, name) ->
                assertAnswer(
                    rig.ask(Dns.reverse(address) + " PTR"),
                    Dns.reverse(address) + " 0 PTR " + name));
    for (String question :
        List.of(
            "laptop.lan MX", "nas AAAA", "garden.lan A", "lan A", "1.168.192.in-addr.arpa PTR")) {
      assertNegative(Rcode.NOERROR, rig.ask(question));
    }
    for (String question :
        List.of("nobody.lan A", "x.laptop.lan A", "\\000.lan A", "99.1.168.192.in-addr.arpa PTR")) {
      assertNegative(Rcode.NXDOMAIN, rig.ask(question));
    }
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void showsAChangeWithinThreeSeconds() throws IOException {
    start();
    rig.write("leases", LAPTOP);
    rig.write("hosts/own", "192.168.1.2 nas");
    rig.passSeconds(1);
    assertAnswer(rig.ask("laptop.lan A"), "laptop.lan. 0 A 192.168.1.10");
    assertAnswer(rig.ask("nas.lan A"), "nas.lan. 0 A 192.168.1.2");
    rig.write("leases", PHONE);
    Files.delete(rig.path("hosts/own"));
    rig.passSeconds(2);
    assertRcode(Rcode.NXDOMAIN, rig.ask("laptop.lan A"));
    assertRcode(Rcode.NXDOMAIN, rig.ask("nas.lan A"));
  }

  @ParameterizedTest
  @CsvSource({"'', 1", "0 02:00:00:00:00:02 192.168.1.1 pho *, 5"})
  void losesNoNameToAHalfWrittenFile(String fragment, int seconds) throws IOException {
    rig.write("leases", LAPTOP, PHONE);
    start();
    Files.writeString(rig.path("leases"), fragment);
    rig.passSeconds(seconds);
    assertAnswer(rig.ask("phone.lan A"), "phone.lan. 0 A 192.168.1.11");
    assertRcode(Rcode.NXDOMAIN, rig.ask("pho.lan A"));
  }

  @Test
  void dropsALeaseWhenItExpires() {
    rig.write("leases", (rig.clock.epochSeconds() + 60) + PHONE.substring(1));
    start();
    assertAnswer(rig.ask("phone.lan A"), "phone.lan. 0 A 192.168.1.11");
    rig.advance(60_000);
    assertRcode(Rcode.NXDOMAIN, rig.ask("phone.lan A"));
    assertRcode(Rcode.NXDOMAIN, rig.ask("11.1.168.192.in-addr.arpa PTR"));
  }

  @Test
  void aLeaseCannotTakeOverAName() {
    Stream<String> names =
        Stream.of(
            "*",
            "www.bank.example",
            "localhost",
            "wpad",
            "nas",
            "org",
            "$(reboot)",
            "caf\u00e9",
            "x".repeat(64));
    rig.write(
        "leases",
        Stream.concat(
                Stream.of(PHONE),
                names.map(name -> "0 02:00:00:00:00:66 192.168.1.66 " + name + " *"))
            .toArray(String[]::new));
    rig.write("hosts", "192.168.1.2 nas");
    start();
    assertAnswer(rig.ask("nas.lan A"), "nas.lan. 0 A 192.168.1.2");
    assertAnswer(rig.ask("phone.lan A"), "phone.lan. 0 A 192.168.1.11");
    assertAnswer(rig.ask("localhost A"), "localhost. 10800 A 127.0.0.1");
    List.of("wpad.lan A", "www.bank.example A", "org DS")
        .forEach(question -> assertRcode(Rcode.NXDOMAIN, rig.ask(question)));
    assertEquals(List.of("www.bank.example. A", "org. DS"), rig.upstream.questions());
  }

  @Test
  void limitsTheSizeAndTheNumberOfNames() {
    rig.write(
        "hosts/a",
        IntStream.range(0, 6000).mapToObj(i -> "192.168.1.2 h" + i).toArray(String[]::new));
    rig.write("leases", "#".repeat(2_000_000));
    start();
    assertAnswer(rig.ask("h4999.lan A"), "h4999.lan. 0 A 192.168.1.2");
    assertRcode(Rcode.NXDOMAIN, rig.ask("h5000.lan A"));
    assertEquals(1, rig.logged("more than 5000 LAN names").size());
    assertEquals(1, rig.logged("larger than the limit of 1024 KiB").size());
  }

  @Test
  void synthesizesALanHostOnlyUnderANetworkSpecificPrefix() {
    rig.write("hosts", "192.168.1.2 nas", "93.184.216.34 public");
    start("config dns64", "option mode on", "list prefix 64:ff9b::/96", "list prefix fd64::/96");
    assertAnswer(rig.ask("nas.lan AAAA"), "nas.lan. 0 AAAA fd64::192.168.1.2");
    assertAnswer(rig.ask("public.lan AAAA"), "public.lan. 0 AAAA fd64::93.184.216.34");
    String reverse = Dns.reverse("fd64::c0a8:102");
    assertAnswer(rig.ask(reverse + " PTR"), reverse + " 0 PTR nas.lan.");
  }
}
