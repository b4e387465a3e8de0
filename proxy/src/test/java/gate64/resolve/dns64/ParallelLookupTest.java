package gate64.resolve.dns64;

import static gate64.testing.Dns.assertAnswer;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** RFC 6147 section 5.1.8. */
class ParallelLookupTest {
  private static final String A = "a.example. 60 A 9.9.9.9";
  private static final String AAAA = "a.example. 60 AAAA 2001:db8::1";
  private static final String SYNTHETIC = "a.example. 60 AAAA 64:ff9b::9.9.9.9";

  @RegisterExtension final Rig rig = new Rig();

  private Client client;
  private FakeUpstream.Received aaaa;
  private FakeUpstream.Received a;

  @BeforeEach
  void askForANewName() {
    rig.startDns64();
    client = rig.tcp();
    client.send("a.example AAAA");
    aaaa = rig.upstream.next("a.example. AAAA");
    a = rig.upstream.next("a.example. A");
  }

  private void denyAaaa() {
    aaaa.reply(
        Dns.add(Dns.reply(aaaa.query(), Rcode.NOERROR), Section.AUTHORITY, FakeUpstream.SOA));
  }

  @Test
  void synthesizesAfterOneRoundTrip() {
    denyAaaa();
    a.answer(A);
    assertAnswer(client.receive(), SYNTHETIC);
    assertEquals(2, rig.upstream.history().size());
  }

  @Test
  void letsNoEarlyAAnswerBeatARealAddress() {
    a.answer(A);
    rig.advance(2000);
    aaaa.answer(AAAA);
    assertAnswer(client.receive(), AAAA);
  }

  @Test
  void holdsAnEarlyAnswerThatNoCacheKeeps() {
    a.answer(A.replace("60", "0"));
    rig.settle();
    denyAaaa();
    assertAnswer(client.receive(), SYNTHETIC.replace("60", "0"));
    assertEquals(2, rig.upstream.history().size());
  }

  @Test
  void losesNoAddressOfAnEarlyAnswerThatIsTooLargeToHold() {
    a.answer(Dns.manyAddresses("a.example.", 200));
    rig.settle();
    denyAaaa();
    assertEquals(200, client.receive().getSection(Section.ANSWER).size());
  }

  @Test
  void asksForAaaaAloneOnceTheNameHasHadIt() {
    aaaa.answer(AAAA);
    a.answer(A);
    assertAnswer(client.receive(), AAAA);
    assertAnswer(client.ask("a.example A"), A);
    rig.advance(61_000);
    rig.udp().send("a.example AAAA");
    assertEquals("a.example. AAAA", rig.upstream.next().question());
    rig.settle();
    assertEquals(List.of(), rig.upstream.drain());
  }

  @Test
  void takesNoPlaceThatAClientsOwnQueryNeeds() {
    Client busy = rig.udp();
    for (int i = 0; i < 200; i++) {
      busy.send("n" + i + ".example AAAA");
      rig.upstream.next("n" + i + ".example. AAAA");
    }
    assertEquals(List.of(), rig.logged("too many queries"));
  }
}
