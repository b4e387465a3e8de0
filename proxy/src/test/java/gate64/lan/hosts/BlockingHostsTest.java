package gate64.lan.hosts;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Dns;
import gate64.testing.Rig;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;

/** Block lists that people put among their hosts files. */
class BlockingHostsTest {
  @RegisterExtension final Rig rig = new Rig();

  private void write(String sink, int count) {
    Stream<String> top =
        Stream.of(
            "127.0.0.1 localhost localhost.localdomain local",
            "255.255.255.255 broadcasthost",
            "0.0.0.0 0.0.0.0",
            "192.168.1.5 nas");
    Stream<String> listed =
        IntStream.range(0, count).mapToObj(i -> sink + " ad" + i + ".example # why");
    rig.write(
        "hosts",
        Stream.of(top, listed, Stream.of("192.168.1.6 printer"))
            .flatMap(lines -> lines)
            .toArray(String[]::new));
  }

  private void start(String... lines) {
    rig.upstream.serve("ad1.example. 9 A 9.9.9.9", "www.ad2.example. 9 A 9.9.9.9");
    rig.start("list addnhosts " + rig.path("hosts"), String.join("\n", lines));
  }

  @ParameterizedTest
  @CsvSource({"0.0.0.0, 60000", "127.0.0.1, 60000", "::, 3", "0.0.0.0, 3"})
  void keepsTheRealEntriesAndBlocksTheRest(String sink, int count) {
    write(sink, count);
    start("config blocking", "list allow ad1.example");
    assertAnswer(rig.ask("nas A"), "nas. 0 A 192.168.1.5");
    assertAnswer(rig.ask("printer A"), "printer. 0 A 192.168.1.6");
    for (String question : List.of("ad0.example A", "ad" + (count - 1) + ".example HTTPS")) {
      Message reply = rig.ask(question + " +edns");
      assertNegative(Rcode.NXDOMAIN, reply);
      assertEquals(List.of(15), Dns.errors(reply));
    }
    assertAnswer(rig.ask("ad1.example A"), "ad1.example. 9 A 9.9.9.9");
    assertAnswer(rig.ask("www.ad2.example A"), "www.ad2.example. 9 A 9.9.9.9");
    assertNegative(Rcode.NXDOMAIN, rig.ask("local A"));
  }

  @Test
  void takesAFewLoopbackNamesAsHosts() {
    write("127.0.0.1", 3);
    start();
    assertAnswer(rig.ask("ad1.example A"), "ad1.example. 0 A 127.0.0.1");
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 20_000})
  void letsNothingThroughWhileTheFileIsRewritten(int count) {
    write("0.0.0.0", count);
    start();
    for (int written : new int[] {0, count}) {
      write("0.0.0.0", written);
      rig.passSeconds(1);
      assertRcode(Rcode.NXDOMAIN, rig.ask("ad1.example A"));
    }
    write("0.0.0.0", 1);
    rig.passSeconds(2);
    assertAnswer(rig.ask("ad1.example A"), "ad1.example. 9 A 9.9.9.9");
  }
}
