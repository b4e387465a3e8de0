package gate64.lists.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.wire.Name;
import gate64.system.files.LineReaderTest;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ListFormatsTest {
  /** The rules of the lines as "=name", "*.name" or "name" for both, with @ for an exception. */
  private static String rulesOf(String lines) {
    ListParser parser = new ListParser();
    List<String> found = new ArrayList<>();
    int skipped = 0;
    for (String line : lines.split("\n", -1)) {
      for (ListRule rule : parser.parse(line.strip())) {
        int reach = rule.reach() | rule.reach() >> ListRule.ADBLOCK_SHIFT;
        String mark =
            (reach & ListRule.ITSELF) != 0 ? "=" : (reach & ListRule.BELOW) != 0 ? "*." : "";
        found.add(
            (rule.rank().blocks ? "" : "@")
                + mark
                + (rule.pattern() == null ? rule.name() : rule.pattern()));
      }
      skipped += parser.failure() == null ? 0 : 1;
    }
    return (String.join(" ", found) + " skipped".repeat(skipped)).strip();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "0.0.0.0 x.example -> =x.example",
        "127.0.0.1\tX.Example.  y_1.example # two -> =x.example =y_1.example",
        ":: x.example#tracker y.example -> =x.example",
        "0 x.example -> =x.example",
        "0.0.0.0 x.example b@d.example y.example -> =x.example =y.example skipped",
        "0.0.0.0 *.x.example -> x.example",
        "x.example -> x.example",
        "X.EXAMPLE. ## a comment -> x.example",
        "x.example#comment -> x.example",
        "x.example ! a comment -> x.example",
        "x.example ; a comment -> x.example",
        "1.2.3.example -> 1.2.3.example",
        ".x.example -> x.example",
        "*.x.example -> x.example",
        "*.zip -> zip",
        "||x.example^ -> x.example",
        "||x.example^| -> x.example",
        "||x.example -> x.example ||x.example*",
        "B\u00fccher.example -> xn--bcher-kva.example",
        "0.0.0.0 b\u00fccher.example -> =xn--bcher-kva.example",
        "||x.example^ # a comment -> x.example",
        "||zip^ -> zip",
        "||*.x.example^ -> *.x.example",
        "://*.x.example^ -> *.x.example",
        ".x.example^ -> *.x.example",
        "://x.example^ -> =x.example",
        "|x.example^ -> =x.example",
        "@@||x.example^ -> @x.example",
        "@@||x.example^|$important -> @x.example",
        "@@|x.example^| -> @=x.example",
        "local=/x.example/ -> x.example",
        "local=/a.example/b.example/c.example/ # three -> a.example b.example c.example",
        "server=/x.example/ -> x.example",
        "server=/x.example/# -> @x.example",
        "address=/x.example/ -> x.example",
        "address=/.x.example/0.0.0.0 -> x.example",
        "address=/x.example/:: -> x.example",
        "address=/*.x.example/# -> *.x.example",
        "x.example CNAME . -> =x.example",
        "*.x.example 300 IN cname . ; below -> *.x.example",
        "x.example. IN CNAME *. -> =x.example",
        "x.example CNAME rpz-drop. -> =x.example",
        "x.example A 0.0.0.0 -> =x.example",
        "x.example CNAME rpz-passthru. -> @=x.example"
      })
  void eachLineCoversWhatItsFormatSays(String line, String rules) {
    assertEquals(rules, rulesOf(line));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "||x.example^$script",
        "||x.example^$third-party",
        "||x.example$image",
        "||x.example^$popup",
        "||x.example^$all,third-party",
        "||x.example^$dnstype=A",
        "||x.example^$client=tv",
        "||x.example^$dnsrewrite=192.0.2.1",
        "||x.example^$denyallow=",
        "@@||x.example^$elemhide",
        "/(?=ad)/",
        "/(a{99}){99}/",
        "/ads/banner",
        "||192.0.",
        "**Note**",
        "||*",
        "||x.example/ads/",
        "||x.example^*/ad",
        "||x.example:8080^",
        "||com",
        "||^",
        "||192.0.2.1^",
        "|https://x.example^",
        ".gif^",
        "x.example##.ad^",
        "x.example##.banner",
        "x.example###ad",
        "x.example##div > a",
        "x.example#@#.banner",
        "x.example#?#div:has(a)",
        "x.example#$#body { overflow: auto }",
        "x.example#%#//scriptlet('x')",
        "x.example#@$?#a",
        "x.example$$script[a]",
        "x.example,y.example##.banner",
        "##.banner",
        "|",
        "^",
        "[section]",
        "function()",
        "US$",
        "^M",
        "[a-z]+",
        "^ads\\.;querytype=AAAA",
        "x.exa\0mple",
        "[Adblock Plus]\n^ad_tag=",
        "https://x.example/ad",
        "x.example/ad",
        "*",
        "*.",
        ".",
        "com",
        "192.0.2.1",
        "0.0.0.0",
        "0.0.0.0 com",
        "0.0.0.0 192.0.2.1",
        "192.168.1.5 nas.example",
        "x.example is down",
        "x..example",
        "server=/x.example/192.0.2.53",
        "server=192.0.2.53",
        "address=/x.example/192.0.2.1",
        "address=/#/",
        "local=//",
        "local=/x.example",
        "local=/x.example/y.exa",
        "x.example CNAME safe.example.",
        "x.example A 192.0.2.1",
        "x.example CNAME",
        "* CNAME .",
        "32.1.2.0.192.rpz-ip CNAME .",
        "ns.example.rpz-nsdname CNAME .",
        "[Adblock Plus]\n.x.example",
        "[Adblock Plus]\n*.gif",
        "[Adblock Plus]\nx.example#div(ad)",
        "[Adblock Plus]\n-ad.banner."
      })
  void whatDnsCannotExpressIsCountedAndBlocksNothing(String line) {
    assertEquals("skipped", rulesOf(line));
  }

  @Test
  void theTopOfAHostsListBlocksNothing() {
    String top =
        """
        # Title: hosts
        ###########
        127.0.0.1 localhost
        127.0.0.1 localhost.localdomain
        127.0.0.1 local
        255.255.255.255 broadcasthost
        ::1 localhost ip6-localhost ip6-loopback
        fe80::1%lo0 localhost
        ff02::2 ip6-allrouters
        0.0.0.0 0.0.0.0
        """;
    assertEquals("=x.example", rulesOf(top + "0.0.0.0 x.example"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "$TTL 300\n@ IN SOA localhost. root.localhost. (1 2 3 4 5)\n  NS localhost.\nx.example CNAME .",
        "@ SOA a. b. (\n 1 ; serial (x.y)\n 2h 1h\n 3 4 )\n IN NS a.\nx.example CNAME .",
        "$ORIGIN rpz.test.\n@ 60 IN SOA a. b. 1 2 3 4 5\nx.example CNAME .",
        "rpz.test. 60 IN SOA a. b. 1 2 3 4 5\nrpz.test. NS a.\nX.example.RPZ.test. CNAME .",
        "$ORIGIN .\nrpz.test IN SOA a. b. 1 2 3 4 5\n$ORIGIN example.rpz.test.\nx CNAME ."
      })
  void aPolicyZoneHasAHeaderAndAnOrigin(String zone) {
    assertEquals("=x.example", rulesOf(zone));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsListsAsPeopleSaveThem(String encoding) throws IOException {
    String text = "\ufeffA.Example.\r\n\r\n  ||b.example^ \r\n0.0.0.0\u00a0c.example # last";
    byte[] bytes = text.getBytes(Charset.forName(encoding));
    for (byte[] saved : List.of(bytes, LineReaderTest.gzip(bytes))) {
      BlockList list = ListProbe.read(saved);
      assertEquals("3 names, 0 lines skipped", list.summary());
      for (String name : List.of("www.a.example", "www.b.example", "c.example")) {
        assertTrue(ListProbe.blocks(list, Name.of(name)), name);
      }
      assertFalse(ListProbe.blocks(list, Name.of("www.c.example")));
      list.free();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"<!DOCTYPE html>\nx.example\n", "\n 404\n <html>\nx.example\n"})
  void anHtmlPageIsNoList(String page) {
    assertEquals(
        "it is an HTML page, not a list",
        assertThrows(IOException.class, () -> ListProbe.read(page.getBytes(UTF_8))).getMessage());
  }
}
