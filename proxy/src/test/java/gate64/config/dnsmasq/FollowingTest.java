package gate64.config.dnsmasq;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.domains.DomainSet;
import gate64.system.Worker;
import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Rcode;

/**
 * Reading dnsmasq's files, and following their changes. dnsmasq.bats compares with the real one.
 */
class FollowingTest {
  private static final String OLD = "a.example. 300 A 9.9.9.1";
  private static final String NEW = "a.example. 300 A 9.9.9.2";

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream other = rig.newUpstream().serve(NEW);

  private void start(String own, String... conf) {
    rig.upstream.serve(OLD, "www.family.example. 300 A 9.9.9.3");
    rig.write(
        "conf",
        "no-hosts",
        "no-resolv",
        "server=" + rig.upstream,
        String.join("\n", conf).replace("HERE", rig.path("").toString()));
    rig.startBare("option dnsmasq_conf conf", "option dnsmasq_copies copies", own);
  }

  private Command check() {
    return Command.run("check", "--config", rig.path("config"));
  }

  @Test
  void sendsNothingTheOldWayAfterANewFile() throws IOException {
    start("");
    IntStream.range(0, 3).forEach(i -> assertAnswer(rig.ask("a.example A"), OLD));
    Files.move(
        rig.write("draft", "no-hosts", "no-resolv", "server=" + other),
        rig.path("conf"),
        ATOMIC_MOVE);
    rig.passSeconds(2);
    assertAnswer(rig.ask("a.example A"), NEW);
    assertEquals(1, rig.upstream.questions().size());
  }

  @ParameterizedTest
  @CsvSource({
    "'conf-dir=HERE/d,*.conf', d/new.conf",
    "servers-file=HERE/servers, servers",
    "conf-file=HERE/more, more"
  })
  void followsAnIncludeThatComesAndGoes(String line, String file) throws IOException {
    rig.write("d/README", "local=/example/");
    start("", line);
    assertAnswer(rig.ask("a.example A"), OLD);
    rig.write(file, "server=/a.example/" + other);
    rig.passSeconds(1);
    assertAnswer(rig.ask("a.example A"), NEW);
    Files.delete(rig.path(file));
    rig.passSeconds(2);
    assertAnswer(rig.ask("a.example A"), OLD);
  }

  @Test
  void outlastsAFileThatIsCutOrGone() throws IOException {
    rig.write("more", "server=/a.example/" + other);
    start("", "conf-file=HERE/more");
    rig.write("more");
    rig.passSeconds(1);
    assertAnswer(rig.ask("a.example A"), NEW);
    rig.write("more", "server=/a.example/" + other);
    Files.delete(rig.path("conf"));
    rig.passSeconds(5);
    assertRcode(Rcode.NOERROR, rig.ask("a.example A"));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void readsTheCopyOfWhatItCannotSee() {
    rig.write("copies" + rig.path("d/list"), "local=/a.example/");
    start("", "conf-dir=HERE/d");
    assertRcode(Rcode.NXDOMAIN, rig.ask("a.example A"));
  }

  @Test
  void skipsTheFilesThatDnsmasqSkips() {
    List.of(".a", "a~", "#a#", "a.bak", "sub/a")
        .forEach(name -> rig.write("d/" + name, "local=/a.example/"));
    rig.write("servers", "address=/a.example/", "conf-file=" + rig.path("d/a.bak"));
    start(
        "",
        "conf-dir=HERE/d,.bak",
        "servers-file=HERE/servers",
        "conf-file=HERE/conf",
        "dhcp-option=6,0.0.0.0",
        "port=1053");
    assertAnswer(rig.ask("a.example A"), OLD);
    assertEquals("", check().err());
  }

  @Test
  void boundsItsIncludes() {
    IntStream.range(0, 40)
        .forEach(i -> rig.write("deep" + i, "conf-file=" + rig.path("deep" + (i + 1))));
    IntStream.range(0, 600).forEach(i -> rig.write("d/" + i));
    start("", "conf-file=HERE/deep0", "conf-file=/dev/zero", "conf-dir=HERE/d");
    assertAnswer(rig.ask("a.example A"), OLD);
    assertContains(check().err(), "deep14:1: warning: conf-file: the includes pass the limit");
    assertContains(check().err(), "conf:6: warning: conf-dir: the includes pass the limit");
  }

  @Test
  void keepsLargeListsOutsideTheHeapAndFreesThem() {
    long before = DomainSet.bytesOfAll();
    rig.write(
        "list",
        IntStream.range(0, 60_000)
            .mapToObj(
                i ->
                    (i % 2 == 0
                        ? "local=/n" + i + ".example/"
                        : "server=/n" + i + ".example/" + other))
            .toArray(String[]::new));
    start("", "conf-file=HERE/list", "address=/www.n59998.example/10.0.0.1");
    assertEquals(Rcode.NXDOMAIN, rig.ask("x.n59998.example A").getRcode());
    assertAnswer(rig.ask("www.n59998.example A"), "www.n59998.example. 0 A 10.0.0.1");
    List.of("n59999.example A", "n60000.example A").forEach(rig::ask);
    assertEquals(List.of("n59999.example. A"), other.questions());
    assertEquals(List.of("n60000.example. A"), rig.upstream.questions());
    assertTrue(DomainSet.bytesOfAll() > before);
    rig.write("list");
    rig.passSeconds(7);
    assertEquals(before, DomainSet.bytesOfAll());
  }

  private void writeLargeList() {
    rig.write(
        "d/list",
        IntStream.range(0, 20_000)
            .mapToObj(i -> "local=/n" + i + ".example/")
            .toArray(String[]::new));
  }

  @Test
  void readsNoLargeListAgainForANewFileBesideIt() {
    writeLargeList();
    start("", "conf-dir=HERE/d");
    rig.hang(Worker.LISTS);
    long memory = DomainSet.bytesOfAll();
    rig.write("d/new", "server=/a.example/" + other);
    rig.passSeconds(1);
    assertAnswer(rig.ask("a.example A"), NEW);
    rig.reloadAccepted("option dnsmasq_conf conf", "option dnsmasq_copies copies");
    rig.passSeconds(5);
    assertRcode(Rcode.NXDOMAIN, rig.ask("n19999.example A"));
    assertEquals(List.of(), rig.upstream.questions());
    assertEquals(memory, DomainSet.bytesOfAll());
  }

  @Test
  void theFirstAnswerKnowsLargeFiles() {
    writeLargeList();
    rig.write(
        "hosts",
        IntStream.range(0, 20_000)
            .mapToObj(i -> "0.0.0.0 h" + i + ".example")
            .collect(Collectors.joining("\n")),
        "192.168.1.9 nas.lan");
    rig.hang(Worker.LISTS);
    start("", "conf-dir=HERE/d", "addn-hosts=HERE/hosts", "local=/lan/");
    assertRcode(Rcode.NXDOMAIN, rig.ask("n19999.example A"));
    assertAnswer(rig.ask("nas.lan A"), "nas.lan. 0 A 192.168.1.9");
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void aLargeListThatComesLaterDelaysNoLease() {
    rig.write("d/small", "");
    start("", "conf-dir=HERE/d", "dhcp-leasefile=HERE/leases");
    rig.hang(Worker.LISTS);
    writeLargeList();
    rig.write("leases", "0 02:00:00:00:00:01 192.168.1.20 laptop *");
    rig.passSeconds(1);
    assertAnswer(rig.ask("laptop A"), "laptop. 0 A 192.168.1.20");
  }

  @Test
  void leavesThePublicNamesOfDnsmasqsDomainPublic() {
    rig.write("leases", "0 02:00:00:00:00:01 192.168.1.20 laptop *");
    start("", "domain=family.example", "dhcp-leasefile=HERE/leases", "local-ttl=9");
    assertAnswer(rig.ask("laptop.family.example A"), "laptop.family.example. 9 A 192.168.1.20");
    assertAnswer(rig.ask("www.family.example A"), "www.family.example. 300 A 9.9.9.3");
  }

  @Test
  void convertsNamesInOtherAlphabetsAndNamesALineThatItCannotUse() {
    rig.write(
        "hosts",
        "192.168.1.9 Küche",
        "192.168.1.10 straße",
        "192.168.1.11 a*b",
        "192.168.1.12 他们为什么不说中文");
    start("", "addn-hosts=HERE/hosts");
    assertAnswer(rig.ask("xn--kche-0ra A"), "xn--kche-0ra. 0 A 192.168.1.9");
    assertAnswer(rig.ask("xn--strae-oqa A"), "xn--strae-oqa. 0 A 192.168.1.10");
    // RFC 3492 section 7.1
    assertAnswer(
        rig.ask("xn--ihqwcrb4cv8a8dqg056pqjye A"),
        "xn--ihqwcrb4cv8a8dqg056pqjye. 0 A 192.168.1.12");
    assertContains(
        Command.run("status", "--config", rig.path("config")).out(),
        "hosts:3: 'a*b' is no host name");
  }

  @Test
  void givesTheHostsOnADeviceTheirOwnDomain() {
    rig.write("hosts", "127.0.0.9 lamp", "192.168.1.9 nas");
    start("", "addn-hosts=HERE/hosts", "expand-hosts", "domain=lan", "domain=iot,lo");
    assertAnswer(rig.ask("9.0.0.127.in-addr.arpa PTR"), "9.0.0.127.in-addr.arpa. 0 PTR lamp.iot.");
    assertAnswer(
        rig.ask("9.1.168.192.in-addr.arpa PTR"), "9.1.168.192.in-addr.arpa. 0 PTR nas.lan.");
  }

  @Test
  void aBogusAddressIsNotSynthesizedEither() {
    start("config dns64\noption mode on", "bogus-nxdomain=9.9.9.0/24");
    assertRcode(Rcode.NXDOMAIN, rig.ask("a.example AAAA"));
  }

  @Test
  void letsGate64sOwnOptionsWin() {
    other.serve("a.example. 300 A 10.0.0.1");
    start(Rig.server(other) + "\noption rebind_protection 0", "stop-dns-rebind", "cache-size=77");
    assertAnswer(rig.ask("a.example A"), "a.example. 300 A 10.0.0.1");
    assertContains(Command.run("status", "--config", rig.path("config")).out(), "of 77 entries");
    assertContains(check().err(), "conf:3: warning: server: not used");
    assertFalse(check().out().contains("cachesize"));
  }

  @Test
  void listensWhereDnsmasqDidButNeverOnItsPort() {
    start("", "listen-address=127.0.0.5", "port=1053");
    assertAnswer(
        rig.closeLater(Client.udp("127.0.0.1", new InetSocketAddress("127.0.0.5", rig.port)))
            .ask("a.example A"),
        OLD);
    assertEquals(List.of(), rig.logged("#1053"));
  }

  @Test
  void servesADeviceOfItsOwnFileThatDnsmasqKeepsOff() {
    int port = Rig.freePort();
    start("list interface lo\noption port " + port, "except-interface=lo");
    assertAnswer(
        rig.closeLater(
                Client.udp(
                    "127.0.0.1", new InetSocketAddress(InetAddress.getLoopbackAddress(), port)))
            .ask("a.example A"),
        OLD);
  }
}
