package gate64.resolve.blocking;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.lists.ListSource;
import gate64.system.Worker;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.io.File;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Bedtime, schedules, safe search, and answers that last no longer than their grounds. */
class ChildrenTest {
  private static final String TABLET = "127.0.0.21";
  private static final String LAPTOP = "127.0.0.22";
  private static final String KIDS = "config group kids\nlist device " + TABLET;

  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void serveZone() {
    rig.upstream.serve(
        "ads.example. 3600 A 93.184.0.1",
        "games.example. 3600 A 93.184.0.3",
        "school.example. 3600 CNAME cdn.example.",
        "cdn.example. 3600 A 93.184.0.4",
        "www.google.com. 3600 A 93.184.0.5",
        "mail.google.com. 3600 A 93.184.0.5",
        "duckduckgo.com. 3600 MX 1 mail.google.com.",
        "forcesafesearch.google.com. 3600 A 216.239.38.120",
        "restrict.youtube.com. 3600 A 216.239.38.120",
        "strict.bing.com. 3600 A 216.239.38.120",
        "safe.duckduckgo.com. 3600 A 216.239.38.120",
        "use-application-dns.net. 3600 A 93.184.0.6",
        "ipv4only.arpa. 3600 A 192.0.0.170");
    rig.write("root/etc/TZ", "CET-1CEST,M3.5.0,M10.5.0/3");
  }

  private void setClock(String time) {
    rig.clock.moveWallClock(Instant.parse(time).getEpochSecond() - rig.clock.epochSeconds());
  }

  private Message ask(String client, String question) {
    rig.udp(client).ask(question + " +edns");
    rig.udp(client).ask(question + " +edns");
    return rig.udp(client).ask(question + " +edns");
  }

  private void assertBlocked(String client, String name) {
    assertEquals(List.of(15), Dns.errors(ask(client, name + " A")), name);
  }

  private void assertTtl(long least, long most, String client, String question) {
    Message reply = ask(client, question);
    assertFalse(reply.getSection(Section.ANSWER).isEmpty(), reply::toString);
    reply
        .getSection(Section.ANSWER)
        .forEach(
            record ->
                assertTrue(record.getTTL() >= least && record.getTTL() <= most, reply::toString));
  }

  private void assertResolves(String client, String name) {
    assertTtl(0, 3600, client, name + " A");
  }

  private String command(String name, String... words) {
    Command result = rig.command(name, words);
    return result.out() + result.err();
  }

  @Test
  void atBedtimeOnlyTheGroupsAllowAndTheLanResolve() {
    setClock("2027-01-03T19:58:00Z");
    rig.start(
        "option domain lan",
        "list addnhosts " + rig.write("hosts", "192.168.1.5 nas", "93.184.0.9 video.example"),
        "list cname fun.lan,games.example",
        "config dns64 dns64",
        "option mode on",
        "config blocking",
        "list allow games.example",
        KIDS,
        "list bedtime 'sun-thu 21:00-07:00'",
        "list allow school.example");
    assertTtl(3600, 3600, LAPTOP, "games.example A");
    assertTtl(115, 119, TABLET, "games.example A");
    assertTtl(1, 119, TABLET, "games.example AAAA");
    assertContains(command("status"), "next bedtime at sun 21:00");
    rig.passSeconds(119);
    assertTtl(0, 0, TABLET, "games.example A");

    rig.passSeconds(1);
    List.of("games.example", "cdn.example", "video.example", "fun.lan")
        .forEach(name -> assertBlocked(TABLET, name));
    List.of("school.example", "nas.lan", "nas", "ipv4only.arpa")
        .forEach(name -> assertResolves(TABLET, name));
    assertTtl(0, 0, TABLET, "5.1.168.192.in-addr.arpa PTR");
    assertResolves(LAPTOP, "games.example");
    assertContains(command("status"), "bedtime until mon 07:00");
    assertContains(
        command("status", "--json"),
        "\"next_change\": " + Instant.parse("2027-01-04T06:00:00Z").getEpochSecond());
    rig.advance(10 * 3_600_000);
    assertResolves(TABLET, "games.example");
  }

  @Test
  void aScheduleFollowsAClockThatIsSetAndANewZone() {
    setClock("2027-01-04T05:00:00Z");
    rig.start(
        "config domain_list games",
        "option file " + rig.write("games", "games.example"),
        "list schedule 'mon-fri 08:00-16:00'");
    assertResolves(LAPTOP, "games.example");
    assertContains(command("status"), "off until mon 08:00");
    setClock("2027-01-04T07:30:00Z");
    rig.passSeconds(11);
    assertBlocked(LAPTOP, "games.example");
    rig.replace("root/etc/TZ", "GMT0");
    rig.passSeconds(2);
    assertTtl(1700, 1800, LAPTOP, "games.example A");
    rig.replace("root/etc/TZ", "Berlin");
    rig.passSeconds(2);
    assertContains(command("status"), "etc/TZ (it is no time zone)");
  }

  @Test
  void aPauseLeavesAGroupsOwnRulesUnlessItIsNamed() {
    rig.start("config blocking", "list deny ads.example", KIDS, "list deny games.example");
    assertContains(command("pause", "5"), "the group kids keeps its own rules");
    assertTtl(295, 299, TABLET, "ads.example A");
    assertBlocked(TABLET, "games.example");
    assertBlocked(TABLET, "use-application-dns.net");
    command("resume");

    command("pause", "2", "--group", "kids");
    assertTtl(115, 119, TABLET, "games.example A");
    assertResolves(TABLET, "ads.example");
    assertBlocked(LAPTOP, "ads.example");
    assertTtl(3600, 3600, LAPTOP, "games.example A");
    assertContains(command("status"), "kids: 1 devices, paused for 2 more min");
    rig.passSeconds(120);
    assertBlocked(TABLET, "games.example");

    command("pause", "--all");
    assertResolves(TABLET, "games.example");
    command("resume", "--group", "kids");
    assertBlocked(TABLET, "games.example");
    assertResolves(LAPTOP, "ads.example");
    assertContains(command("pause", "--group", "kid"), "there is no group 'kid'");
  }

  @Test
  void answersAreShortUntilTheFirstDownloadIsInForce() {
    String url = "http://lists.example/a.txt";
    rig.start(
        "config blocking",
        "option folder lists",
        "config domain_list",
        "option url " + url,
        "list group kids",
        KIDS);
    assertTtl(10, 10, TABLET, "ads.example A");
    assertTtl(3600, 3600, LAPTOP, "ads.example A");
    rig.write("lists/" + ListSource.downloaded(url, new File("")).file().getName(), "ads.example");
    rig.passSeconds(2);
    assertBlocked(TABLET, "ads.example");
    assertTtl(3600, 3600, TABLET, "games.example A");
  }

  @Test
  void aStartAndAReloadWaitForAListOnDisk() {
    String names =
        IntStream.range(0, 30_000)
            .mapToObj(i -> "n" + i + ".example\n")
            .collect(Collectors.joining());
    rig.hang(Worker.LISTS);
    rig.start("config blocking", "list file " + rig.write("one", names + "ads.example"));
    assertBlocked(LAPTOP, "ads.example");
    rig.reloadAccepted(
        Rig.server(rig.upstream),
        "config blocking",
        "list file " + rig.write("two", names + "games.example"));
    assertBlocked(LAPTOP, "games.example");
  }

  @ParameterizedTest
  @CsvSource({
    "www.google.com, forcesafesearch.google.com",
    "WWW.Google.co.UK, forcesafesearch.google.com",
    "google.de, forcesafesearch.google.com",
    "www.google.com.br, forcesafesearch.google.com",
    "www.google.co, forcesafesearch.google.com",
    "m.youtube.com, restrict.youtube.com",
    "youtubei.googleapis.com, restrict.youtube.com",
    "www.bing.com, strict.bing.com",
    "duckduckgo.com, safe.duckduckgo.com"
  })
  void safeSearchHoldsForEveryWayToASite(String name, String target) {
    rig.startDns64("list prefix 2001:db8:64::/96", KIDS, "option safe_search 1");
    String alias = name + ". 3600 CNAME " + target + ".";
    ask(LAPTOP, name + " A");
    assertAnswer(ask(TABLET, name + " A"), alias, target + ". 3600 A 216.239.38.120");
    assertContains(ask(TABLET, name + " AAAA").toString(), "2001:db8:64:0:0:0:d8ef:2678");
    assertContains(ask(TABLET, name + " HTTPS").toString(), "CNAME\t" + target);
    assertFalse(ask(LAPTOP, name + " A").toString().contains(target));
  }

  @Test
  void safeSearchLiftsNoBlockAndLeavesOtherNamesAndTypes() {
    rig.start(
        "list address '/www.bing.com/#'",
        "config blocking",
        "option safe_search 1",
        KIDS,
        "list deny www.google.com",
        "config group parents",
        "list device " + LAPTOP,
        "option safe_search 0");
    assertBlocked(TABLET, "www.google.com");
    assertAnswer(ask(TABLET, "www.bing.com A"), "www.bing.com. 0 A 0.0.0.0");
    assertAnswer(ask(TABLET, "mail.google.com A"), "mail.google.com. 3600 A 93.184.0.5");
    assertAnswer(ask(TABLET, "duckduckgo.com MX"), "duckduckgo.com. 3600 MX 1 mail.google.com.");
    assertAnswer(ask(LAPTOP, "www.google.com A"), "www.google.com. 3600 A 93.184.0.5");
    assertContains(rig.ask("www.google.com A").toString(), "forcesafesearch");
  }

  @ParameterizedTest
  @CsvSource({
    "'', list deny games.example, true",
    "'', option safe_search 1, true",
    "'', list allow games.example, false",
    "option canaries 0, list deny games.example, false"
  })
  void theCanariesApplyToAGroupWithRules(String everyone, String rule, boolean areDenied) {
    rig.start("config blocking", everyone, KIDS, rule);
    assertEquals(
        areDenied ? Rcode.NXDOMAIN : Rcode.NOERROR,
        ask(TABLET, "use-application-dns.net A").getRcode());
    assertResolves(LAPTOP, "use-application-dns.net");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "list cname games.example,cdn.example",
        "list address /games.example/192.168.1.9",
        "list addnhosts HOSTS",
        "config blocking\nlist allow games.example"
      })
  void nothingLiftsAChildsDeny(String rule) {
    rig.start(
        rule.replace("HOSTS", rig.write("hosts", "93.184.0.9 games.example").toString()),
        KIDS,
        "list deny example");
    assertBlocked(TABLET, "games.example");
    assertResolves(LAPTOP, "games.example");
  }

  @Test
  void theLongerDomainWins() {
    rig.start(
        "config blocking",
        "list allow google.com",
        "list deny mail.google.com",
        "list deny ads.example",
        KIDS,
        "list allow example",
        "list deny games.example");
    assertBlocked(LAPTOP, "mail.google.com");
    assertResolves(LAPTOP, "www.google.com");
    assertBlocked(TABLET, "ads.example");
    assertBlocked(TABLET, "games.example");
    assertContains(command("deny", "www.google.com"), "in force");
    assertBlocked(LAPTOP, "www.google.com");
    assertContains(
        command("deny", "--remove", "www.google.com"),
        "www.google.com resolves: it is allowed by the option allow");
    assertResolves(LAPTOP, "www.google.com");
    assertContains(command("allow", "--remove", "games.example", "--group", "kids"), "was not in");
    assertBlocked(TABLET, "games.example");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "conf-file|local=/cdn.example/",
        "conf-file|address=/cdn.example/0.0.0.0",
        "addn-hosts|0.0.0.0 cdn.example"
      })
  void anAddOnsLineBlocksAsAListDoes(String directive, String line) {
    rig.start(
        "option dnsmasq_conf "
            + rig.write("dnsmasq.conf", "no-hosts", directive + "=" + rig.write("adb_list", line)));
    for (String question :
        List.of("cdn.example A", "cdn.example AAAA", "cdn.example TXT", "school.example A")) {
      assertNegative(Rcode.NXDOMAIN, ask(LAPTOP, question));
      assertContains(ask(LAPTOP, question).toString(), "listed in adb_list");
    }
  }

  @Test
  void anAddOnsLineForIpv6AloneLeavesIpv4() {
    rig.start(
        "option dnsmasq_conf "
            + rig.write(
                "dnsmasq.conf",
                "no-hosts",
                "conf-file=" + rig.write("block-ipv6", "address=/cdn.example/::")));
    assertResolves(LAPTOP, "cdn.example");
    assertAnswer(ask(LAPTOP, "cdn.example AAAA"), "cdn.example. 0 AAAA ::");
  }

  @Test
  void lookupAnswersAsForADevice() {
    rig.start(
        "option leasefile " + rig.write("leases", "0 02:00:00:00:00:21 " + TABLET + " tablet *"),
        KIDS,
        "list device 02:00:00:00:00:99",
        "list deny games.example",
        "list allow school.example",
        "option safe_search 1");
    for (String device : List.of("tablet", "02:00:00:00:00:21", TABLET, "02-00-00-00-00-99")) {
      Command result = rig.command("lookup", "games.example", "--device", device);
      assertEquals(1, result.status());
      assertContains(
          result.out(), "in the group kids\nrule: listed in the option deny of group kids");
    }
    assertContains(
        command("lookup", "school.example", "--device", "tablet"),
        "rule: allowed by the option allow of group kids");
    assertContains(
        command("lookup", "google.fr", "--device", "tablet", "--json"),
        "\"rule\": \"safe search\"");
    assertContains(
        command("lookup", "games.example", "--device", LAPTOP),
        "in no group\nrule: none\ngames.example. 3600 IN A 93.184.0.3");
    assertContains(
        command("lookup", "games.example", "--device", "tablett"),
        "no group, lease or hosts file has tablett");
    assertContains(command("status"), "queries 0,");
  }

  @Test
  void skippedLinesAreShownAndLostPatternsAreAProblem() {
    rig.start(
        "config blocking",
        "list file " + rig.write("own", "a\0.example", "ads.example", "|", "/(a{999}){999}/"));
    assertBlocked(LAPTOP, "ads.example");
    assertResolves(LAPTOP, "games.example");
    assertContains(command("status"), "skipped line 3, '|': it is too short");
    assertContains(
        command("status"), "own: 1 of its patterns cannot be used, such as that on line 4");
  }
}
