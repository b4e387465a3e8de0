package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.system.net.Transport;
import gate64.testing.Client;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.xbill.DNS.Rcode;

/** Silent servers cannot take the sockets that a working one needs. */
class FewDescriptorsTest {
  @RegisterExtension final Rig rig = new Rig(Transport.best(), 150);

  @Test
  void aSlowHealthyServerIsHeardWhileSilentOnesWantEverySocket() {
    List<String> lines = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      lines.add(Rig.server("/dead.example/" + rig.newUpstream()));
    }
    rig.start(lines.toArray(String[]::new));
    Client patient = rig.udp().send("a.example A");
    FakeUpstream.Received oldest = rig.upstream.next();
    for (int i = 0; i < 30; i++) {
      rig.udp("127.0.1." + (1 + i)).send("n" + i + ".dead.example A").assertStillWaiting();
    }
    rig.advance(1000);
    assertEquals(63, rig.platform.descriptors().querySockets().limit());
    assertEquals(63, rig.platform.descriptors().querySockets().taken());
    oldest.answer(ForwardingTest.A);
    assertAnswer(patient.receive(), ForwardingTest.A);
    rig.upstream.serve();
    assertRcode(Rcode.NXDOMAIN, rig.ask("b.example A"));
  }
}
