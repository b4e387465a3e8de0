package gate64.lists.format;

import static gate64.testing.Command.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The examples of AdGuard's description of its syntax, and rules such as real lists have. */
class AdblockSyntaxTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "||x.example^$important @@||x.example^ -> x.example a.x.example -> y.example",
        "||x.example^$important @@||a.x.example^$important -> x.example -> a.x.example",
        "||x.example^$all ||y.example^$document ||z.example^$doc,popup -> x.example a.y.example z.example -> example",
        "||x.example^ @@||a.x.example^$document -> x.example -> a.x.example",
        "||x.example^$dnsrewrite=REFUSED -> x.example -> y.example",
        "||x.example^$dnsrewrite=NOERROR;A;0.0.0.0 ||y.example^$dnsrewrite=:: ||z.example^$dnsrewrite=NOERROR;AAAA;:: -> x.example y.example a.z.example -> example",
        "||x.example^$dnsrewrite=0.0.0.0 @@||x.example^$important @@||a.x.example^$dnsrewrite -> x.example -> a.x.example",
        "||x.example^ @@||x.example^$dnsrewrite -> x.example -> y.example",
        "||x.example/* ||y.example/*$important @@||a.x.example/* -> b.x.example y.example -> a.x.example x.example.org",
        "| ^ ^| @@| |$important *^ /ads|/ /^/ ||x.example^ -> x.example -> y.example",
        "(\\.|^)x\\.example$ ^ads?[0-9]*[_.-] ^(.+[_.-])?telemetry[_.-] -> x.example a.x.example ad1.test a.telemetry.test -> ax.example bad1.test",
        "/^[[:alpha:]]+[[:digit:]]{2}\\./ /(?i)^TRACK(?:er)?\\./ -> ab12.test tracker.test -> ab1.test",
        "||x.example^$denyallow=a.x.example -> x.example b.x.example ba.x.example -> a.x.example c.a.x.example",
        "||*.cc^$denyallow=dict.cc|is.cc ||ads.dict.cc^ -> x.cc this.cc ads.dict.cc -> cc dict.cc www.is.cc x.acc",
        "*$denyallow=com|net -> x.org x.example -> x.com net 1.2.0.192.in-addr.arpa",
        "||example^ @@*$denyallow=x.example -> a.x.example -> y.example",
        "/.*/ @@||school.example^ -> x.example -> a.school.example",
        "||x.example^ ||x.example^$badfilter ||a.x.example^ -> a.x.example -> x.example b.x.example",
        "||x.example^$badfilter ||x.example^ |x.example^ -> x.example -> a.x.example",
        "||example^ ||x.example^$badfilter -> x.example -> x.test",
        "x.example ||x.example^$badfilter -> x.example -> y.example",
        "||x.example^$important ||x.example^$badfilter -> x.example -> y.example",
        "||x.example^ @@||x.example^ @@||x.example^$badfilter -> x.example -> y.example",
        "||ad*.example^ ||ad*.example^$badfilter ||b*.example^ -> b1.example -> ad1.example",
        "||x.example ||x.example$badfilter ||y.example^ -> y.example -> x.example x.example.org",
        "||logger-*.x.example^ -> logger-1.x.example a.LOGGER-a.b.x.example -> xlogger-1.x.example logger-1.x.example.org",
        "||x.example^ @@||cdn.us*.x.example^| @@-ds.x.example^| -> cdn.x.example ds.x.example -> cdn.us1.x.example p4-ds.x.example",
        "||example^ @@||aax-*.shop.*^ @@/^ok[0-9]+\\./ -> ok.example -> aax-eu.shop.example ok12.example",
        "||t.news. -> t.news.example a.t.news.co.example -> at.news.example t.news",
        "|ads. ample.org| -> ads.example example.org -> a.ads.example example.org.com",
        "http://x.example^ -> x.example -> a.x.example",
        "||ab*ba^ -> abba ab.ba -> aba",
        "/^(a|c)\\.[0-9a-f]{4}\\.com$/$important -> a.00ff.com -> b.00ff.com a.00ff0.com",
        "||\u043f\u0440\u0438\u043c\u0435\u0440.\u0440\u0444^ ||ad*.b\u00fccher.example^ -> xn--e1afmkfd.xn--p1ai ad1.xn--bcher-kva.example -> xn--p1ai",
      })
  void blocksAndSpares(String rules, String blocked, String spared) throws IOException {
    BlockList list = ListProbe.read(rules.replace(' ', '\n').getBytes(UTF_8));
    for (String name : Text.words(blocked)) {
      assertTrue(ListProbe.blocks(list, Name.of(name)), name);
    }
    for (String name : Text.words(spared)) {
      assertFalse(ListProbe.blocks(list, Name.of(name)), name);
    }
    list.free();
  }

  @Test
  void patternsPastTheLimitAreCountedAndLeaveRoomForExceptions() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < 10_000; i++) {
      text.append("||ad*.n").append(i).append(".example^\n");
    }
    BlockList list = ListProbe.read((text + "@@||ad-ok*.n1.example^").getBytes(UTF_8));
    assertEquals(10_000, list.names(false) + list.skipped().count());
    assertTrue(list.heapBytes() < 3 << 20);
    assertContains(list.skipped().lostPatterns(false), "take over 2 MiB");
    assertTrue(ListProbe.blocks(list, Name.of("ad.n1.example")));
    assertFalse(ListProbe.blocks(list, Name.of("ad-ok.n1.example")));
    list.free();
  }
}
