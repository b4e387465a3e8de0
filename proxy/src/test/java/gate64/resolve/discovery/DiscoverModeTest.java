package gate64.resolve.discovery;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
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
  void asksEveryResolverOfANewNetworkAndForgetsWithNone() {
    learn();
    rig.write(
        "resolv.conf",
        "nameserver " + rig.newUpstream().serve(),
        "nameserver " + rig.newUpstream().serve(PREFIX.replace(":64:", ":66:")));
    rig.passSeconds(1);
    rig.awaitLog("DNS64 with 2001:db8:66::/96");
    rig.write("resolv.conf");
    rig.passSeconds(2);
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
  }

  @Test
  void keepsThePrefixThroughAReload() {
    learn();
    rig.reload(Rig.server(rig.upstream), String.join("\n", CONFIG));
    assertEquals(1, rig.logged("reloaded the configuration").size());
    assertSynthesizes("2001:db8:64::");
  }
}
