package gate64.resolve.dnssec;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.SignedRig.assertBogus;
import static gate64.testing.SignedRig.assertSecure;
import static gate64.testing.SignedTree.stripped;
import static gate64.testing.SignedZone.Kind.NSEC;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.xbill.DNS.Rcode.NOERROR;

import gate64.testing.Command;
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
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** Servers whose answers cannot be validated. */
class ServerFitnessTest {
  private static final String PREFIX = "2001:db8:64::";

  @RegisterExtension final Rig rig = new Rig();
  private final SignedRig signed = new SignedRig(rig);
  private final SignedTree tree = signed.tree;

  private final FakeUpstream second = rig.newUpstream().replyWith(tree::resolve);

  @BeforeEach
  void addZone() {
    tree.zone("good.example", NSEC, "www.good.example. 60 A 93.184.0.1");
  }

  private void strip() {
    rig.upstream.replyWith(query -> stripped(tree.resolve(query)));
  }

  private void synthesize(boolean despiteCd) {
    rig.upstream.replyWith(
        query -> {
          Record question = query.getQuestion();
          return question.getType() == Type.AAAA && (despiteCd || !Dns.has(query, Flags.CD))
              ? Dns.reply(query, NOERROR, question.getName() + " 60 AAAA " + PREFIX + "192.0.0.170")
              : tree.resolve(query);
        });
  }

  @Test
  void aServerThatStripsIsNamedUntilItStops() {
    strip();
    signed.start();
    assertBogus(10, rig.ask("www.good.example A +edns"));
    String cause =
        "names fail validation, as upstream " + rig.upstream + " strips DNSSEC's signatures";
    assertContains(signed.warnings(), cause, "choose another server", "config:");
    Command doctor = rig.command("doctor");
    assertContains(doctor.out(), cause);
    assertEquals(1, doctor.status());

    rig.upstream.replyWith(tree::resolve);
    rig.advance(10_000);
    assertSecure(NOERROR, rig.ask("www.good.example A +do"));
    rig.await("the problem's end", () -> signed.warnings().equals("[]"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"option strict_order '0'", "option strict_order '1'"})
  void itIsPassedOverFromTheFirstQuery(String order) {
    strip();
    rig.startBare(signed.settings(Rig.server(second), order));
    assertSecure(NOERROR, rig.ask("www.good.example A +do"));
    assertSecure(NOERROR, rig.ask("www.good.example TXT +do"));
    assertEquals(0, signed.timesAsked("www.good.example. TXT"));
    assertContains(signed.warnings(), rig.upstream + " is passed over, as it strips");
  }

  @Test
  void oneThatBeginsToStripIsPassedOverToo() {
    signed.start(Rig.server(second));
    rig.ask("www.good.example A");
    strip();
    rig.advance(10_000);
    assertSecure(NOERROR, rig.ask("www.good.example TXT +do"));
  }

  @Test
  void aDeadServerDoesNotHoldUpAVerdict() {
    second.hold();
    signed.forge("www.good.example A", SignedTree::forged);
    signed.start(Rig.server(second));
    rig.advance(700);
    assertBogus(6, rig.ask("www.good.example A +edns"));
  }

  @Test
  void aDns64IsNamedUnlessGate64SynthesizesItself() {
    synthesize(false);
    signed.start();
    rig.await("the problem", () -> signed.warnings().contains(rig.upstream + " is a DNS64"));
    assertContains(signed.warnings(), "mode 'discover'");
    assertAnswer(rig.ask("ipv4only.arpa AAAA"), "ipv4only.arpa. 60 AAAA " + PREFIX + "c000:aa");

    rig.write("resolv.conf", "nameserver " + rig.upstream);
    rig.reloadAccepted(
        signed.settings(
            "config dns64 'dns64'", "option mode 'discover'", "option verify_translator '0'"));
    rig.awaitLog("DNS64 with");
    Message reply = rig.ask("www.good.example AAAA +do");
    assertAnswer(reply, "www.good.example. 60 AAAA " + PREFIX + "93.184.0.1");
    assertSecure(NOERROR, reply);
    assertEquals("[]", signed.warnings());
  }

  @Test
  void aDns64ThatIgnoresCdIsPassedOver() {
    synthesize(true);
    signed.start(Rig.server(second));
    Message reply = rig.ask("www.good.example AAAA +ad");
    assertNegative(NOERROR, reply);
    assertSecure(NOERROR, reply);
    assertContains(signed.warnings(), rig.upstream + " is passed over, as it is a DNS64");
  }

  @Test
  void aClockThatIsAheadIsNamed() {
    rig.clock.moveWallClock(400 * 86_400L);
    signed.start();
    assertBogus(7, rig.ask("www.good.example A +edns"));
    assertContains(signed.warnings(), "this machine's clock is ahead", "date");
  }

  @Test
  void anotherRootIsNamed() {
    rig.start("option dnssec '1'");
    assertBogus(9, rig.ask("www.good.example A +edns"));
    assertContains(signed.warnings(), "keys for the root that no trust anchor vouches for");
  }
}
