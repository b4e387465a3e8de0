package gate64.resolve.blocking;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.dns.domains.DomainSet;
import gate64.dns.text.Text;
import gate64.lists.ListSource;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/** Groups, lists with options, the pause, and what the kept queries say of them. */
class FamilyTest {
  private static final String TABLET = "127.0.0.21";
  private static final String KIDS = "config group 'kids'\nlist device '" + TABLET + "'";

  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void serveZone() {
    rig.upstream.serve(
        "ads.example. 300 A 93.184.0.1",
        "ok.ads.example. 300 A 93.184.0.2",
        "games.example. 300 A 93.184.0.3",
        "shop.example. 300 CNAME ads.example.",
        "nas.example. 300 A 192.168.1.9",
        "lists.example. 300 A 93.184.0.4");
  }

  private String list(String name, String options, String... lines) {
    return "config domain_list '"
        + name
        + "'\noption file '"
        + rig.write(name + ".txt", lines)
        + "'\n"
        + options;
  }

  /** Asks three times, so that every cache has its turn. */
  private void assertVerdicts(String client, String blocked, String resolved) {
    for (int i = 0; i < 3; i++) {
      Text.words(resolved)
          .forEach(name -> assertRcode(Rcode.NOERROR, rig.udp(client).ask(name + ".example A")));
      Text.words(blocked)
          .forEach(
              name ->
                  assertEquals(
                      List.of(15),
                      Dns.errors(rig.udp(client).ask(name + ".example A +edns")),
                      name));
    }
  }

  private String command(Object... words) {
    List<Object> all = new ArrayList<>(List.of(words));
    all.addAll(List.of("--config", rig.path("config")));
    Command result = Command.run(all.toArray());
    assertEquals(0, result.status(), result.err());
    return result.out();
  }

  @Test
  void aGroupHasItsOwnListsAndOptionsOrNoBlocking() {
    rig.start(
        "config blocking",
        "list allow 'games.example'",
        list("all", "", "ads.example"),
        list("strict", "list group kids", "nas.example"),
        KIDS,
        "list allow ok.ads.example",
        "list deny games.example",
        "config group 'parents'",
        "list device '127.0.0.16/28'",
        "option blocking 0");
    assertVerdicts("127.0.0.22", "", "ads ok.ads shop games nas");
    assertVerdicts("127.0.0.1", "ads ok.ads shop", "games nas");
    assertVerdicts(TABLET, "ads shop games nas", "ok.ads");
  }

  @ParameterizedTest
  @ValueSource(strings = {"02:00:00:00:00:2a", "02-00-00-00-00-2A", "Tablet", "tablet.lan", TABLET})
  void aDeviceIsTheSameOnEveryLease(String device) {
    Path leases =
        rig.write(
            "leases",
            "0 02:00:00:00:00:2a " + TABLET + " tablet *",
            "0 02:00:00:00:00:2A 127.0.0.22 * *",
            "0 02:00:00:00:00:23 127.0.0.23 other *");
    rig.start(
        "option domain lan",
        "option leasefile " + leases,
        "config group kids",
        "list device " + device,
        "list deny games.example");
    assertVerdicts("127.0.0.23", "", "games");
    assertVerdicts(TABLET, "games", "");
    assertVerdicts("127.0.0.22", "games", "");
    rig.replace(
        "leases",
        "0 02:00:00:00:00:2a " + TABLET + " tablet *",
        "0 02:00:00:00:00:2a 127.0.0.23 * *");
    rig.passSeconds(3);
    assertVerdicts("127.0.0.22", "", "games");
    assertVerdicts("127.0.0.23", "games", "");
  }

  @Test
  void aFileWithSeveralUsesIsHeldOnce() {
    rig.start(list("one", "", "ads.example"));
    long once = DomainSet.bytesOfAll();
    rig.reloadAccepted(
        Rig.server(rig.upstream),
        KIDS,
        "config domain_list",
        "option file one.txt",
        "list group kids",
        "config domain_list",
        "option file one.txt",
        "option exact 1");
    assertVerdicts(TABLET, "ads ok.ads", "");
    assertVerdicts("127.0.0.1", "ads", "ok.ads");
    assertEquals(once, DomainSet.bytesOfAll());
  }

  @Test
  void anAllowListBeatsEveryListButNotDeny() {
    rig.start(
        "list addnhosts " + rig.write("hosts", "0.0.0.0 nas.example"),
        "config blocking",
        "list deny games.example",
        list("strict", "", "||ads.example^$important"),
        list("off", "option enabled 0", "lists.example"),
        list(
            "good",
            "option action allow\noption exact 1",
            "shop.example",
            "@@||ok.ads.example^",
            "0.0.0.0 nas.example games.example"));
    assertVerdicts("127.0.0.1", "ads games", "shop ok.ads nas lists");
  }

  @Test
  void aBadFilterReachesTheOtherListsOfItsGroups() {
    rig.start(
        KIDS,
        list("all", "", "||ads.example^"),
        list("mend", "list group kids", "||ads.example^$badfilter"));
    assertVerdicts("127.0.0.1", "ads", "");
    assertVerdicts(TABLET, "", "ads");
  }

  @Test
  void noListBlocksTheHostOfADownload() {
    rig.start(
        "config blocking",
        "list url 'http://me@Lists.example:8080/a.txt'",
        "option folder downloads",
        list("all", "", "||example^"));
    assertVerdicts("127.0.0.1", "ads www.lists", "lists");
  }

  @Test
  void aNullAnswerIsNeitherSynthesizedNorFilteredNorGivenForACanary() {
    rig.start(
        "option rebind_protection 1",
        "config dns64 dns64",
        "option mode on",
        "list prefix 2001:db8:64::/96",
        "config blocking",
        "option answer null",
        "list deny ads.example",
        "list deny use-application-dns.net");
    for (String name : List.of("ads.example.", "shop.example.")) {
      assertAnswer(rig.ask(name + " A"), name + " 10 A 0.0.0.0");
      assertAnswer(rig.ask(name + " AAAA"), name + " 10 AAAA ::");
      assertNegative(Rcode.NOERROR, rig.ask(name + " HTTPS"));
    }
    assertNegative(Rcode.NXDOMAIN, rig.ask("use-application-dns.net A"));
  }

  @Test
  void anOldDownloadIsAWarning() throws IOException {
    String url = "http://lists.example/a.txt";
    Path file =
        rig.write(
            "lists/" + ListSource.downloaded(url, new File("")).file().getName(), "ads.example");
    Files.setLastModifiedTime(
        file, FileTime.from(Instant.ofEpochSecond(rig.clock.epochSeconds() - 4 * 86_400)));
    rig.start("config blocking", "option folder lists", "list url " + url);
    assertContains(command("status"), "warning    block list " + url + ": it is over 3 days old");
  }

  private void pause(int seconds) throws IOException {
    if (seconds == 0) {
      command("resume");
    } else {
      command("pause", seconds / 60, "--all");
    }
  }

  @Test
  void aPauseOutlastsAReloadAndEndsByItself() throws IOException {
    String[] settings = {
      Rig.server(rig.upstream), KIDS, "list deny games.example", list("all", "", "ads.example")
    };
    rig.startBare(settings);
    pause(60);
    assertContains(command("status"), "blocking   paused");
    assertContains(command("status", "--prometheus"), "\ngate64_blocking_paused 1\n");
    rig.reloadAccepted(settings);
    rig.passSeconds(50);
    assertVerdicts(TABLET, "", "ads games");
    rig.passSeconds(11);
    assertVerdicts(TABLET, "ads games", "");
    assertContains(command("status", "--prometheus"), "\ngate64_blocking_paused 0\n");
    pause(600);
    pause(0);
    assertVerdicts(TABLET, "ads games", "");
  }

  @ParameterizedTest
  @CsvSource({"adb_list.overall, 0", "ads.conf, 200"})
  void anAddOnsBlocksAreExplainedAndObeyAllowGroupsAndThePause(String file, int more)
      throws IOException {
    rig.write(
        "dnsmasq.d/" + file,
        IntStream.range(0, more)
                .mapToObj(i -> "local=/n" + i + ".example/\n")
                .collect(Collectors.joining())
            + "local=/ads.example/\nserver=/games.example/\naddress=/lists.example/#\nlocal=/lan/\naddress=/safe.example/192.0.2.1\nlocal=/safe.example/");
    rig.write("dnsmasq.d/home.conf", "local=/home.example/");
    Path conf =
        rig.write(
            "dnsmasq.conf",
            "no-hosts",
            "domain=lan",
            "local=/corp.example/",
            "conf-dir=" + rig.path("dnsmasq.d"),
            "addn-hosts=" + rig.write("sinks", "0.0.0.0 nas.example"));
    rig.start(
        "option dnsmasq_conf " + conf,
        "config blocking",
        "list allow ok.ads.example",
        KIDS,
        "option blocking 0");
    assertVerdicts("127.0.0.1", "ads games lists nas", "ok.ads");
    assertContains(rig.ask("ads.example A +edns").toString(), "listed in " + file);
    assertNegative(Rcode.NXDOMAIN, rig.ask("lists.example A"));
    assertVerdicts(TABLET, "", "ads games lists nas");
    pause(60);
    assertVerdicts("127.0.0.1", "", "ads games lists nas");
    assertContains(command("status"), "blocked 14");
    for (String local :
        List.of("x.lan A", "x.home.example A", "x.corp.example A", "safe.example AAAA")) {
      assertEquals(List.of(), Dns.errors(rig.ask(local + " +edns")));
    }
    assertEquals(
        List.of(),
        rig.upstream.questions().stream().filter(asked -> asked.matches("(x|safe)\\..*")).toList());
  }

  @Test
  void aLiftedBlockDoesNotGoThroughTheDnsmasqThatHasIt() {
    FakeUpstream dnsmasq = rig.newUpstream();
    Path conf =
        rig.write(
            "dnsmasq.conf",
            "no-hosts",
            "no-resolv",
            "server=" + rig.upstream,
            "nftset=/example/inet#fw4#set",
            "servers-file=" + rig.write("adblock-fast/dnsmasq.servers", "server=/ads.example/"));
    rig.startBare(
        "option dnsmasq_conf " + conf,
        "option dnsmasq_server '" + dnsmasq + "'",
        "config blocking",
        "list allow ok.ads.example");
    assertVerdicts("127.0.0.1", "ads", "ok.ads");
    assertEquals(List.of(), dnsmasq.questions());
  }

  @Test
  void keptQueriesNameTheDeviceAndTheRule() {
    rig.start(
        "option keep_queries 20",
        "option rebind_protection 1",
        "option leasefile " + rig.write("leases", "0 02:00:00:00:00:21 " + TABLET + " tablet *"),
        "config dns64 dns64",
        "option mode on",
        list("tv", "", "ads.example"),
        KIDS,
        "list allow ok.ads.example");
    assertVerdicts(TABLET, "ADS", "ok.ads");
    rig.ask("nas.example A");
    rig.ask("nas.example AAAA");
    rig.passSeconds(5);
    String tablet = command("queries", "TABLET");
    assertEquals(6, tablet.lines().count());
    assertContains(
        tablet, TABLET + " (tablet in kids) ADS.example A NXDOMAIN blocked: listed in tv");
    assertEquals(
        3, command("queries", "allowed by the option allow of group kids").lines().count());
    assertEquals(2, command("queries", "rebind").lines().count());
    assertContains(
        command("queries", "--top").replaceAll("\\s+", " "),
        "6 tablet 2 127.0.0.1 names blocked most: 3 ads.example");
    assertContains(command("queries", "--json", "nas"), "\"verdict\": \"rebind\"");
    assertFalse(command("status", "--json").contains("tablet"));

    rig.reloadAccepted(Rig.server(rig.upstream));
    assertContains(
        Command.run("queries", "--config", rig.path("config")).err(), "no queries are kept");
    rig.reloadAccepted(Rig.server(rig.upstream), "option keep_queries 20");
    assertFalse(command("queries", "--top").contains("tablet"));
  }
}
