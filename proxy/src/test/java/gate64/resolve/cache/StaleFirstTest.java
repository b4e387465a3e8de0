package gate64.resolve.cache;

import static gate64.testing.Dns.assertAnswer;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.system.Worker;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;

/**
 * stale_first: an entry that has just expired answers at once, and is refreshed behind the reply.
 */
class StaleFirstTest {
  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @CsvSource({
    "option stale_first 100, , 99, true",
    "option stale_first 100, , 100, false",
    "option stale_first 100|option serve_stale 0, , 99, true",
    ", , 0, false",
    ", use-stale-cache, 86399, true",
    ", use-stale-cache, 86400, false",
    ", use-stale-cache=100, 99, true",
    ", use-stale-cache=100, 100, false",
    ", use-stale-cache=0, 90000, true",
    "option stale_first 0, use-stale-cache, 1, false"
  })
  void answersAtOnceOnlyWithinItsTime(
      String options, String dnsmasq, int secondsExpired, boolean atOnce) {
    rig.upstream.serve("a.example. 60 A 9.9.9.9");
    rig.start(
        options == null ? "" : options.replace('|', '\n'),
        dnsmasq == null
            ? ""
            : "option dnsmasq_conf " + rig.write("dnsmasq.conf", "no-hosts", dnsmasq));
    rig.ask("a.example A");
    rig.hang(Worker.FILES);
    rig.advance(1000L * (60 + secondsExpired));
    rig.upstream.hold();

    Client client = rig.udp();
    client.send("a.example A +edns");
    FakeUpstream.Received refresh = rig.upstream.next();
    if (atOnce) {
      Message stale = client.receive();
      assertAnswer(stale, "a.example. 30 A 9.9.9.9");
      assertEquals(List.of(3), Dns.errors(stale));
      client.ask("a.example A");
    }
    refresh.answer("a.example. 60 A 9.9.9.8");
    if (atOnce) {
      rig.await(
          "the refresh",
          () -> client.ask("a.example A").getSection(Section.ANSWER).get(0).getTTL() == 60);
    }
    assertAnswer(atOnce ? client.ask("a.example A") : client.receive(), "a.example. 60 A 9.9.9.8");
    assertEquals(2, rig.upstream.history().size());
  }
}
