package gate64.daemon;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.status.JsonValue;
import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Rcode;

/** What a change takes out of the cache, and what it leaves. */
class KeptAnswersTest {
  private static final String A = "a.example. 300 A 9.9.9.1";
  private static final String B = "b.example. 300 A 9.9.9.1";

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream other = rig.newUpstream().serve(A, B);

  private void start(String... lines) {
    rig.upstream.serve(A, B);
    rig.start(lines);
    askedAgain();
    assertEquals("", askedAgain());
  }

  /** The names for which some server is asked. */
  private String askedAgain() {
    StringBuilder names = new StringBuilder();
    for (String name : List.of("a", "b")) {
      int before = rig.upstream.history().size() + other.history().size();
      assertRcode(Rcode.NOERROR, rig.ask(name + ".example A"));
      names.append(rig.upstream.history().size() + other.history().size() > before ? name : "");
    }
    return names.toString();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                           | option rebind_protection 0 | ''
          ''                           | option stale_first 60      | ''
          ''                           | option prefetch 0          | ''
          list server /b.example/OTHER | list server /b.example/OTHER | ''
          ''                           | list server /b.example/OTHER | b
          list server /b.example/OTHER | ''                         | b
          ''                           | list server OTHER          | ab
          list server OTHER            | ''                         | ab
          ''                           | option strict_order 1      | ab
          ''                           | option ca_file /other.pem  | ab
          ''                           | option cachesize 50        | ab
          """)
  void aChangeForgetsWhatItConcerns(String before, String after, String forgotten) {
    start(before.replace("OTHER", "'" + other + "'"));
    rig.applyChanges(Rig.server(rig.upstream), after.replace("OTHER", "'" + other + "'"));
    assertEquals(forgotten, askedAgain());
  }

  @ParameterizedTest
  @CsvSource({
    "address=/c.example/10.0.0.1, ''",
    "server=/b.example/OTHER, b",
    "max-cache-ttl=100, ab"
  })
  void aChangeOfDnsmasqsForgetsWhatItConcerns(String line, String forgotten) {
    start("option dnsmasq_conf '" + rig.write("dnsmasq.conf", "no-resolv") + "'");
    rig.replace("dnsmasq.conf", "no-resolv", line.replace("OTHER", other.toString()));
    rig.passSeconds(3);
    rig.awaitLog("followed a change");
    assertEquals(forgotten, askedAgain());
  }

  @Test
  void anAnswerFromADomainsFormerServerIsNotKept() {
    rig.start();
    Client client = rig.udp().send("b.example A");
    FakeUpstream.Received asked = rig.upstream.next();
    rig.applyChanges(Rig.server(rig.upstream), Rig.server("/b.example/" + other));
    asked.answer("b.example. 300 A 9.9.9.9");
    client.receive();
    assertAnswer(rig.ask("b.example A"), B);
  }

  @Test
  void denyAndAllowHoldAtOnceAndKeepTheCache() {
    start();
    assertEquals(0, rig.command("deny", "a.example").status());
    assertRcode(Rcode.NXDOMAIN, rig.ask("a.example A"));
    assertEquals(0, rig.command("allow", "a.example").status());
    assertEquals("", askedAgain());
  }

  @Test
  void flushAndSighupEmptyTheCache() {
    start();
    assertEquals(
        new Command(0, "emptied the cache; entries removed: 2\n", ""), rig.command("flush"));
    assertEquals("ab", askedAgain());
    assertEquals("", askedAgain());
    rig.reloadAccepted(Rig.server(rig.upstream));
    assertEquals("ab", askedAgain());
  }

  @Test
  void flushForgetsAnAnswerThatIsOnItsWay() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received asked = rig.upstream.next();
    rig.command("flush");
    asked.answer("a.example. 300 A 9.9.9.9");
    client.receive();
    rig.upstream.serve(A);
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void flushForgetsFailuresToo() {
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.SERVFAIL));
    rig.start();
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A"));
    rig.upstream.serve(A);
    rig.command("flush");
    assertAnswer(rig.ask("a.example A"), A);
  }

  @ParameterizedTest
  @CsvSource({"1000, 5000", "150, 150", "0, 0", "10000, 10000"})
  void followsDnsmasqsCacheSizeUnlessItIsOpenWrtsOwn(int given, long taken) throws IOException {
    rig.start("option dnsmasq_conf '" + rig.write("dnsmasq.conf", "cache-size=" + given) + "'");
    assertEquals(
        taken,
        JsonValue.parse(rig.command("status", "--json").out()).get("cache.max_entries").number());
  }
}
