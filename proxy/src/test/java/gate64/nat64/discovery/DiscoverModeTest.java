package gate64.nat64.discovery;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertSection;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import gate64.testing.Routes;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** mode 'discover': the provider's prefix over the household's own upstream. */
class DiscoverModeTest {
  private static final String PREFIX = "ipv4only.arpa. 100 AAAA 2001:db8:64::c000:aa";
  private static final String[] CONFIG = {
    "option noresolv 1", "config dns64", "option mode discover"
  };

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream provider = rig.newUpstream();

  @BeforeEach
  void start() {
    rig.upstream.serve("a.example. 9 A 9.9.9.9");
    rig.write("resolv.conf", "nameserver " + provider);
    rig.start(CONFIG);
  }

  private void learn() {
    provider.next().answer(PREFIX);
    rig.awaitLog("DNS64 with 2001:db8:64::/96");
  }

  private void assertSynthesizes(String prefix) {
    assertAnswer(rig.ask("a.example AAAA"), "a.example. 9 AAAA " + prefix + "9.9.9.9");
  }

  @Test
  void learnsFromTheNetworkAndAsksAgainTenSecondsBeforeTheTtlEnds() {
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
    learn();
    assertSynthesizes("2001:db8:64::");
    rig.advance(89_999);
    rig.udp().assertStillWaiting();
    assertEquals(List.of("ipv4only.arpa. AAAA"), provider.questions());
    rig.advance(1);
    provider.next().answer(PREFIX.replace(":64:", ":65:"));
    rig.awaitLog("DNS64 with 2001:db8:65::/96");
    assertSynthesizes("2001:db8:65::");
    assertFalse(rig.upstream.questions().contains("ipv4only.arpa. AAAA"));
  }

  @Test
  void obeysANegativeTtl() {
    FakeUpstream.Received asked = provider.next();
    asked.reply(
        Dns.add(Dns.reply(asked.query(), Rcode.NOERROR), Section.AUTHORITY, FakeUpstream.SOA));
    rig.awaitLog("name no NAT64 prefix");
    rig.advance(119_000);
    rig.udp().assertStillWaiting();
    assertEquals(1, provider.history().size());
    rig.advance(1000);
    learn();
  }

  @Test
  void keepsAPrefixThroughSilenceUntilItsTtlEnds() {
    learn();
    rig.advance(99_000);
    assertSynthesizes("2001:db8:64::");
    rig.advance(1000);
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
  }

  @Test
  void asksEveryResolverOfANewNetworkAndKeepsThePrefixWithNone() {
    learn();
    rig.write(
        "resolv.conf",
        "nameserver " + rig.newUpstream().serve(),
        "nameserver " + rig.newUpstream().serve(PREFIX.replace(":64:", ":66:")));
    rig.passSeconds(1);
    rig.awaitLog("DNS64 with 2001:db8:66::/96");
    rig.write("resolv.conf");
    rig.passSeconds(99);
    assertSynthesizes("2001:db8:66::");
    rig.passSeconds(1);
    assertDeniedBriefly("a.example AAAA");
  }

  private void assertDeniedBriefly(String query) {
    Message reply = rig.ask(query);
    assertNegative(Rcode.NOERROR, reply);
    assertEquals(30, reply.getSection(Section.AUTHORITY).get(0).getTTL());
  }

  @Test
  void keepsThePrefixThroughAReconnectWhoseFirstQueryFails() {
    learn();
    rig.write("resolv.conf");
    rig.passSeconds(3);
    rig.write("resolv.conf", "nameserver " + provider);
    rig.passSeconds(10);
    assertSynthesizes("2001:db8:64::");
  }

  @Test
  void deniesOnlyAddressesBrieflyUntilItKnowsThePrefix() {
    rig.upstream.serve(
        "a.example. 9 A 9.9.9.9",
        "b.example. 900 AAAA 2001:db8::1",
        "ipv4only.arpa. 900 A 192.0.0.170");
    for (int asked = 0; asked < 3; asked++) {
      assertDeniedBriefly("a.example AAAA");
    }
    assertDeniedBriefly("ipv4only.arpa AAAA");
    assertAnswer(rig.ask("b.example AAAA"), "b.example. 900 AAAA 2001:db8::1");
    assertSection(rig.ask("a.example MX"), Section.AUTHORITY, FakeUpstream.SOA);
    assertSection(rig.ask("none.example AAAA"), Section.AUTHORITY, FakeUpstream.SOA);
  }

  @Test
  void triesAgainWithinSecondsWhenOneResolverFailsAndAnotherSaysNo() {
    FakeUpstream late =
        rig.newUpstream().replyWith(query -> Dns.withError(Dns.reply(query, Rcode.SERVFAIL), 14));
    rig.write("resolv.conf", "nameserver " + late, "nameserver " + rig.newUpstream().serve());
    rig.passSeconds(1);
    rig.awaitLog("does not answer the query");
    late.serve(PREFIX);
    rig.passSeconds(2);
    rig.awaitLog("DNS64 with 2001:db8:64::/96");
  }

  @Test
  void givesNoLanHostAnAddressAtTheProvider() {
    learn();
    rig.upstream.serve("a.example. 9 A 9.9.9.9", "tv.lan. 9 A 192.168.1.6");
    rig.reloadAccepted(
        Rig.server(rig.upstream),
        "option domain lan",
        "list server '/tv.lan/" + rig.upstream + "'",
        "list addnhosts " + rig.write("hosts", "192.168.1.5 nas", "9.9.9.8 far.example"),
        "list cname media.example,nas.lan",
        String.join("\n", CONFIG));
    assertNegative(Rcode.NOERROR, rig.ask("nas.lan AAAA"));
    assertNegative(Rcode.NOERROR, rig.ask("nas AAAA"));
    assertNegative(Rcode.NOERROR, rig.ask("tv.lan AAAA"));
    assertNegative(Rcode.NOERROR, rig.ask("media.example AAAA"), "media.example. 0 CNAME nas.lan.");
    assertAnswer(rig.ask("far.example AAAA"), "far.example. 0 AAAA 2001:db8:64::9.9.9.8");
  }

  @Test
  void takesThePrefixOfARunning464xlatUntilAResolverNamesOne() {
    String rule =
        "config %s local.v4 192.0.0.1/32 local.v6 2001:db8:2::464/128 local.style %s local.ea-len 0 local.psid-offset 0"
            + " remote.v4 0.0.0.0/0 remote.v6 %s remote.style RFC6052 remote.ea-len 0 remote.psid-offset 0 debug 0";
    rig.write(
        "root/proc/net/nat46/control",
        "add map-wan",
        String.format(rule, "map-wan", "MAP", "2001:db8:45::/64"),
        "",
        "add 464-wan6_4",
        String.format(rule, "464-wan6_4", "NONE", "2001:db8:46::c000:aa/96"));
    rig.passSeconds(2);
    assertSynthesizes("2001:db8:46::");
    learn();
    assertSynthesizes("2001:db8:64::");
  }

  @Test
  void keepsThePrefixThroughAReload() {
    learn();
    rig.reload(Rig.server(rig.upstream), String.join("\n", CONFIG));
    assertEquals(1, rig.logged("reloaded the configuration").size());
    assertSynthesizes("2001:db8:64::");
  }

  @ParameterizedTest
  @CsvSource({"100.101.102.103, 0", "10.1.2.3, 0", "172.16.0.1, 0", "100.128.0.1, 1"})
  void standsForPublicAddressesOnly(String address, int records) {
    learn();
    rig.upstream.serve("b.example. 9 A " + address);
    assertEquals(records, rig.ask("b.example AAAA").getSection(Section.ANSWER).size());
  }

  @Test
  void runsInModeAutoWhileTheWanHasNoIpv4() {
    learn();
    new Routes("::/0 wan, 0.0.0.0/0 wan").showTo(rig);
    rig.reloadAccepted(Rig.server(rig.upstream), "option noresolv 1");
    rig.passSeconds(3);
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));

    provider.serve(PREFIX);
    new Routes("::/0 wan").showTo(rig);
    rig.passSeconds(3);
    rig.await("the prefix", () -> rig.logged("DNS64 with").size() == 2);
    assertSynthesizes("2001:db8:64::");

    new Routes("").showTo(rig);
    rig.passSeconds(3);
    assertEquals(1, rig.ask("a.example AAAA").getSection(Section.ANSWER).size());

    new Routes("::/0 wan").showTo(rig);
    rig.reloadAccepted();
    assertEquals(2, rig.logged("plain forwarder: this gateway runs no").size());
  }
}
