package gate64.daemon;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.text.Text;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** A writer may stall anywhere. What it has written so far must do no harm. */
class HalfWrittenFilesTest {
  private static final String PUBLIC = "www.public.example. 300 A 9.9.9.1";

  @RegisterExtension final Rig rig = new Rig();

  private void start(String... own) {
    rig.upstream.serve(PUBLIC, "www.co. 300 A 9.9.9.2");
    rig.write("d/.keep");
    rig.write(
        "conf", "no-hosts", "no-resolv", "server=" + rig.upstream, "conf-dir=" + rig.path("d"));
    rig.startBare("option dnsmasq_conf conf", "option cachesize 0", String.join("\n", own));
  }

  private void put(String name, String text) {
    Dns.call(() -> Files.writeString(rig.path(name), text));
  }

  private void assertPublicNamesResolve(String when) {
    for (String record : List.of(PUBLIC, "www.co. 300 A 9.9.9.2")) {
      Message reply = rig.ask(Text.before(record, ' ') + " A");
      assertEquals(Dns.records(record), reply.getSection(Section.ANSWER), when);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "local=/company.test/",
        "server=/company.test/127.0.0.9#9",
        "address=/company.test/10.0.0.1",
        "address=/#x.test/"
      })
  void aDropInThatIsCutAnywhereTakesNoOtherNameAway(String line) {
    start();
    for (int end = 0; end <= line.length(); end++) {
      put("d/new", "local=/ads.test/\n" + line.substring(0, end));
      for (int second = 0; second < 8; second += 2) {
        rig.passSeconds(2);
        assertPublicNamesResolve(second + " s after " + line.substring(0, end));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"local=/", "server=/", "address=/", "address=/#/", "local=/#/", "local=/co"})
  void aFileThatIsCutAtTheStartIsNamedInTheStatus(String cut) {
    rig.write("d/new");
    put("d/new", "local=/a.example/\n" + cut);
    start();
    assertPublicNamesResolve("at once");
    assertRcode(Rcode.NXDOMAIN, rig.ask("a.example A"));
    rig.passSeconds(7);
    assertPublicNamesResolve("later");
    assertContains(
        Command.run("status", "--config", rig.path("config")).out(),
        "ends in the middle of this line");
  }

  @Test
  void aWholeLastLineWithoutANewlineCountsOnceItHasStoodStill() {
    start();
    put("d/new", "local=/public.example/");
    rig.passSeconds(5);
    assertPublicNamesResolve("while it may be in the making");
    rig.passSeconds(2);
    assertRcode(Rcode.NXDOMAIN, rig.ask("www.public.example A"));
  }

  @ParameterizedTest
  @CsvSource({
    "addnhosts, 192.168.1.20 laptop",
    "leasefile, 0 02:00:00:00:00:01 192.168.1.20 laptop *"
  })
  void aHostOutlastsARewriteOfItsFile(String option, String line) {
    rig.write("names", line);
    start((option.equals("leasefile") ? "option " : "list ") + option + " " + rig.path("names"));
    for (int end = 0; end < line.length(); end++) {
      put("names", line.substring(0, end));
      rig.passSeconds(1);
      assertAnswer(rig.ask("laptop A"), "laptop. 0 A 192.168.1.20");
    }
  }

  @Test
  void aCutBlockingHostsFileBlocksNoShorterName() {
    start("list addnhosts " + rig.path("names"));
    put("names", "0.0.0.0 ads.test\n0.0.0.0 www.co");
    for (int second = 0; second < 5; second++) {
      rig.passSeconds(1);
      assertPublicNamesResolve("after " + second + " s");
    }
    put("names", "0.0.0.0 ads.test\n0.0.0.0 www.co\n");
    rig.passSeconds(1);
    assertEquals(
        List.of(),
        rig.ask("www.co A").getSection(Section.ANSWER).stream()
            .filter(Dns.records("www.co. 300 A 9.9.9.2")::contains)
            .toList());
  }

  @Test
  void theResolversOutlastARewriteOfTheirFile() {
    String line = "nameserver " + rig.upstream.serve(PUBLIC);
    rig.write("resolv.conf", line);
    rig.startBare("option cachesize 0");
    for (int end = 0; end < line.length(); end++) {
      put("resolv.conf", line.substring(0, end));
      rig.passSeconds(1);
      assertAnswer(rig.ask("www.public.example A"), PUBLIC);
    }
    assertEquals(1, rig.logged("upstream servers").size());
  }
}
