package gate64.resolve.dns64;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.SignedRig.assertBogus;
import static gate64.testing.SignedRig.assertInsecure;
import static gate64.testing.SignedRig.assertSecure;
import static gate64.testing.SignedTree.with;
import static gate64.testing.SignedTree.without;
import static gate64.testing.SignedZone.Kind.NSEC3;
import static gate64.testing.SignedZone.Kind.UNSIGNED;
import static org.xbill.DNS.Rcode.NOERROR;
import static org.xbill.DNS.Rcode.SERVFAIL;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import gate64.testing.SignedRig;
import gate64.testing.SignedTree;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;

/** RFC 6147 section 5.5. */
class ValidatingDns64Test {
  @RegisterExtension final Rig rig = new Rig();
  private final SignedRig signed = new SignedRig(rig);
  private final SignedTree tree = signed.tree;

  @BeforeEach
  void start() {
    tree.zone(
        "good.example",
        NSEC3,
        "www.good.example. 60 A 93.184.0.1",
        "www.good.example. 60 AAAA 2600::1",
        "v4.good.example. 60 A 93.184.0.2");
    tree.zone("plain.example", UNSIGNED, "v4.plain.example. 60 A 93.184.0.3");
    signed.start("config dns64 'dns64'", "option mode 'on'", "option verify_translator '0'");
  }

  @Test
  void aSyntheticRecordHasAdOnlyForAClientWithDo() {
    String synthetic = "v4.good.example. 60 AAAA 64:ff9b::93.184.0.2";
    Message withDo = rig.ask("v4.good.example AAAA +do");
    assertAnswer(withDo, synthetic);
    assertSecure(NOERROR, withDo);
    assertInsecure(NOERROR, rig.ask("v4.good.example AAAA +ad"));
    assertAnswer(rig.ask("v4.good.example AAAA"), synthetic);
    assertAnswer(rig.ask("v4.good.example AAAA +do +cd"));
    assertInsecure(NOERROR, rig.ask("v4.plain.example AAAA +do"));
    assertInsecure(NOERROR, rig.ask("ipv4only.arpa AAAA +do"));
  }

  @Test
  void nothingIsSynthesizedAfterAForgedDenialOrFromAForgedAddress() {
    signed.forge(
        "www.good.example AAAA",
        reply ->
            with(
                without(reply, any -> true),
                Section.AUTHORITY,
                tree.resolve(Dns.query("v4.good.example AAAA +do")).getSection(Section.AUTHORITY)));
    signed.forge("v4.good.example A", SignedTree::forged);
    assertBogus(6, rig.ask("www.good.example AAAA +edns"));
    assertBogus(6, rig.ask("v4.good.example AAAA +edns"));
  }

  @Test
  void aFailureStandsInForADenialOnlyInAnUnsignedZone() {
    signed.forge("www.good.example AAAA", reply -> Dns.reply(reply, SERVFAIL));
    signed.forge("v4.plain.example AAAA", reply -> Dns.reply(reply, SERVFAIL));
    assertRcode(SERVFAIL, rig.ask("www.good.example AAAA"));
    assertAnswer(rig.ask("v4.plain.example AAAA"), "v4.plain.example. 30 AAAA 64:ff9b::93.184.0.3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "www.good.example. 60 AAAA 2600::1",
        "v4.good.example. 58 AAAA 64:ff9b::93.184.0.2"
      })
  void aSlowAnswerIsAwaitedInASignedZone(String expected) {
    String name = expected.substring(0, expected.indexOf(". "));
    rig.ask(name + " A");
    signed.forge(name + " AAAA", held -> null);
    Client client = rig.udp().send(name + " AAAA");
    FakeUpstream.Received asked = rig.upstream.next();
    rig.advance(2500);
    client.assertStillWaiting();
    asked.reply(tree.resolve(asked.query()));
    assertAnswer(client.receive(), expected);
  }
}
