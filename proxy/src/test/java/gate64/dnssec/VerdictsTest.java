package gate64.dnssec;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.assertSection;
import static gate64.testing.SignedRig.assertBogus;
import static gate64.testing.SignedRig.assertInsecure;
import static gate64.testing.SignedRig.assertSecure;
import static gate64.testing.SignedTree.stripped;
import static gate64.testing.SignedTree.with;
import static gate64.testing.SignedTree.without;
import static gate64.testing.SignedZone.Kind.NSEC;
import static gate64.testing.SignedZone.Kind.NSEC3;
import static gate64.testing.SignedZone.Kind.OPT_OUT;
import static gate64.testing.SignedZone.Kind.UNSIGNED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.xbill.DNS.Rcode.NOERROR;
import static org.xbill.DNS.Rcode.NXDOMAIN;
import static org.xbill.DNS.Rcode.SERVFAIL;

import gate64.system.Worker;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Rig;
import gate64.testing.SignedRig;
import gate64.testing.SignedTree;
import gate64.testing.SignedZone;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.NSEC3Record;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** What passes, and what a forger on the way to the server cannot make pass. */
class VerdictsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final SignedRig signed = new SignedRig(rig);
  private final SignedTree tree = signed.tree;

  private SignedZone zone(SignedZone.Kind kind) {
    tree.zone(
        "plain.example",
        UNSIGNED,
        "www.plain.example. 300 A 93.184.0.9",
        "to.plain.example. 300 CNAME www.good.example.",
        "d.plain.example. 300 DNAME good.example.");
    return tree.zone(
        "good.example",
        kind,
        "www.good.example. 300 A 93.184.0.1",
        "www.good.example. 300 AAAA 2600::1",
        "v4.good.example. 300 A 93.184.0.2",
        "*.good.example. 300 AAAA 2600::2",
        "*.a.good.example. 300 A 93.184.0.3",
        "*.app.good.example. 300 CNAME v4.good.example.",
        "*.x.y.good.example. 300 AAAA 2600::3",
        "*.z.good.example. 300 TXT z",
        "d.good.example. 300 DNAME plain.example.",
        "self.good.example. 300 DNAME good.example.",
        "to.good.example. 300 CNAME www.plain.example.");
  }

  @ParameterizedTest
  @EnumSource(names = {"NSEC", "NSEC3"})
  void trueAnswersPass(SignedZone.Kind kind) {
    zone(kind);
    signed.start();
    for (String question :
        List.of(
            "www.good.example A",
            "WWW.Good.Example AAAA",
            "v4.good.example AAAA",
            "y.good.example A",
            "any.good.example AAAA",
            "b.good.example A",
            "deep.down.a.good.example A",
            "some.a.good.example AAAA",
            "*.a.good.example A",
            "some.app.good.example A",
            "some.app.good.example AAAA",
            "www.self.good.example A",
            "www.self.good.example CNAME",
            "to.good.example CNAME",
            "good.example DS",
            "good.example DNSKEY",
            ". DNSKEY",
            ". DS")) {
      assertSecure(NOERROR, rig.ask(question + " +do"));
    }
    assertSecure(NXDOMAIN, rig.ask("no.www.good.example A +do"));
    assertSecure(NXDOMAIN, rig.ask("no.nowhere A +do"));
    for (String question :
        List.of(
            "www.plain.example A",
            "www.plain.example AAAA",
            "plain.example DS",
            "to.plain.example A",
            "to.good.example A",
            "to.good.example AAAA",
            "www.d.good.example A",
            "www.d.plain.example A")) {
      assertInsecure(NOERROR, rig.ask(question + " +do"));
    }
    assertInsecure(NXDOMAIN, rig.ask("no.plain.example A +do"));
    assertInsecure(NXDOMAIN, rig.ask("unregistered.example A +do"));
  }

  @Test
  void aWildcardUnderOptOutIsInsecure() {
    zone(OPT_OUT);
    signed.start();
    assertSecure(NOERROR, rig.ask("v4.good.example AAAA +do"));
    assertInsecure(NOERROR, rig.ask("some.app.good.example A +do"));
    assertInsecure(NOERROR, rig.ask("some.a.good.example AAAA +do"));
  }

  @Test
  void anUnsignedZoneMayDenyWithoutAnSoaAndGiveDataThatDnsjavaCannotRead() {
    zone(NSEC);
    signed.forge("www.plain.example AAAA", reply -> without(reply, any -> true));
    Record odd = Record.newRecord(Dns.name("www.plain.example"), 65280, 1, 300, new byte[] {9});
    signed.start();
    rig.upstream.replyWithBytes(
        received -> {
          if (received.query().getQuestion().getType() != Type.CAA) {
            return signed.resolve(received.query()).toWire();
          }
          byte[] reply = with(Dns.reply(received.query(), NOERROR), 1, List.of(odd)).toWire();
          reply[reply.length - 11] = 1;
          reply[reply.length - 10] = 1;
          return reply;
        });
    assertInsecure(NOERROR, rig.ask("www.plain.example AAAA +do"));
    byte[] reply = rig.udp().send("www.plain.example CAA").receiveBytes();
    assertEquals(List.of(0, 9), List.of(reply[3] & 0xf, (int) reply[reply.length - 1]));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "www.good.example",
        "to.plain.example",
        "www.d.plain.example",
        "www.self.good.example"
      })
  void forgedDataFailsBehindAnyAlias(String name) {
    zone(NSEC);
    signed.forge(name + " A", SignedTree::forged);
    signed.start();
    assertBogus(6, rig.ask(name + " A +edns"));
    assertRcode(SERVFAIL, rig.ask(name + " A"));
  }

  @Test
  void eachCauseHasItsExtendedError() {
    zone(NSEC);
    tree.zone("old.example", NSEC, "www.old.example. 300 A 93.184.0.1").validFor(-7200, -3600);
    tree.zone("far.example", NSEC).validFor(400 * 86_400, 410 * 86_400);
    tree.rollOver(tree.zone("lost.example", NSEC), false);
    tree.zone("bare.example", NSEC);
    signed.forge("bare.example DNSKEY", SignedTree::stripped);
    signed.forge("www.good.example A", SignedTree::stripped);
    signed.forge(
        "v4.good.example AAAA", reply -> without(reply, r -> r.getRRsetType() == Type.NSEC));
    signed.start();
    assertBogus(7, rig.ask("www.old.example A +edns"));
    assertBogus(8, rig.ask("far.example NS +edns"));
    assertBogus(9, rig.ask("lost.example NS +edns"));
    assertBogus(10, rig.ask("bare.example NS +edns"));
    assertBogus(10, rig.ask("www.good.example A +edns"));
    assertBogus(12, rig.ask("v4.good.example AAAA +edns"));
    assertSecure(NOERROR, rig.ask("www.good.example AAAA +do"));
  }

  @Test
  void noOtherZoneHasASay() {
    SignedZone good = zone(NSEC3);
    SignedZone evil = tree.zone("evil.example", NSEC3);
    SignedZone island = tree.zone("island.plain.example", NSEC);
    Name www = Dns.name("www.good.example");
    Record denial =
        new NSEC3Record(evil.place(www), 1, 300, 1, 0, 0, null, new byte[20], new int[] {Type.TXT});
    List<Record> address = Dns.records("www.good.example. 300 AAAA 2600::666");
    List<Record> plainSoa = Dns.records("plain.example. 300 SOA a. b. 1 2 3 4 5");
    List<Record> parentsAlias =
        Dns.records(
            "example. 300 DNAME plain.example.",
            "www.good.example. 300 CNAME www.good.plain.example.");
    signed.start("option cachesize '0'");
    for (UnaryOperator<Message> forgery :
        List.<UnaryOperator<Message>>of(
            empty -> empty,
            empty -> with(empty, Section.ANSWER, evil.signed(address)),
            empty -> with(empty, Section.ANSWER, island.signed(address)),
            empty -> with(empty, Section.ANSWER, parentsAlias),
            empty -> with(empty, Section.AUTHORITY, plainSoa),
            empty -> with(with(empty, 2, evil.soa()), 2, evil.signed(List.of(denial))),
            empty -> with(with(empty, 2, good.soa()), 2, evil.signed(List.of(denial))),
            empty -> with(with(empty, 2, tree.example.soa()), 2, all(tree.example.allProofs())))) {
      signed.forge("www.good.example AAAA", reply -> forgery.apply(without(reply, any -> true)));
      assertRcode(SERVFAIL, rig.ask("www.good.example AAAA"));
    }
  }

  private static List<Record> all(List<List<Record>> sets) {
    return sets.stream().flatMap(List::stream).toList();
  }

  @Test
  void recordsThatWereNotCheckedAreLeftOut() {
    zone(NSEC);
    signed.forge(
        "www.good.example A",
        reply -> {
          Dns.add(reply, Section.ANSWER, "bank.example. 300 A 6.6.6.6");
          Dns.add(reply, Section.AUTHORITY, "good.example. 300 NS evil.example.");
          return Dns.add(reply, Section.ADDITIONAL, "evil.example. 300 A 6.6.6.6");
        });
    signed.start();
    Message reply = rig.ask("www.good.example A +ad");
    assertSecure(NOERROR, reply);
    assertAnswer(reply, "www.good.example. 300 A 93.184.0.1");
    assertSection(reply, Section.AUTHORITY);
    assertSection(reply, Section.ADDITIONAL);
  }

  @Test
  void neitherANameErrorNorAWildcardReplacesData() {
    SignedZone good = zone(NSEC);
    signed.forge("www.good.example A", reply -> withRcode(reply, NXDOMAIN));
    List<Record> wildcard =
        good.signed(Dns.records("*.good.example. 300 AAAA 2600::2")).stream()
            .map(record -> record.withName(Dns.name("www.good.example")))
            .toList();
    signed.forge(
        "www.good.example AAAA",
        reply -> {
          with(without(reply, any -> true), Section.ANSWER, wildcard);
          Dns.add(reply, Section.AUTHORITY, "plain.example. 300 SOA a. b. 1 2 3 4 5");
          return with(reply, Section.AUTHORITY, all(good.allProofs().subList(0, 4)));
        });
    signed.forge("y.good.example A", reply -> withRcode(reply, NXDOMAIN));
    signed.start();
    assertRcode(SERVFAIL, rig.ask("www.good.example A"));
    assertRcode(SERVFAIL, rig.ask("www.good.example AAAA"));
    assertSecure(NOERROR, rig.ask("y.good.example A +do"));
  }

  private static Message withRcode(Message reply, int rcode) {
    reply.getHeader().setRcode(rcode);
    return reply;
  }

  @ParameterizedTest
  @EnumSource(names = {"NSEC", "NSEC3"})
  void noChoiceOfTrueProofsDeniesARecordThatExists(SignedZone.Kind kind) {
    SignedZone good = zone(kind);
    signed.start("option cachesize '0'");
    Random random = new Random(38);
    List<String> names =
        List.of("www", "other", "host.x.y", "a.b.c.d.e.x.y", "a.b.c.d.e.f", "a.b.c.d.e.f.g.h");
    for (int round = 0; round < 120; round++) {
      List<List<Record>> proofs = new ArrayList<>(good.allProofs());
      Collections.shuffle(proofs, random);
      List<Record> chosen = all(proofs.subList(0, 1 + random.nextInt(5)));
      int rcode = random.nextBoolean() ? NOERROR : NXDOMAIN;
      String question = names.get(round % names.size()) + ".good.example AAAA";
      signed.forge(
          question,
          reply ->
              with(with(without(withRcode(reply, rcode), any -> true), 2, good.soa()), 2, chosen));
      assertEquals(SERVFAIL, rig.ask(question).getRcode(), () -> question + " " + chosen);
    }
  }

  @Test
  void aReplyForKeysThatMakesDnsjavaThrowPassesNoDenial() {
    SignedZone good = zone(NSEC);
    signed.forge("www.good.example A", reply -> with(without(reply, any -> true), 2, good.soa()));
    signed.forge(
        "good.example DS",
        reply -> Dns.add(reply, Section.ANSWER, "example. 9 DNAME a.", "example. 9 DNAME b."));
    signed.start();
    assertRcode(SERVFAIL, rig.ask("www.good.example A"));
  }

  @Test
  void aKeyOfAnUnknownAlgorithmDoesNotMakeItsZoneUnsigned() {
    zone(NSEC).add("good.example. 3600 DNSKEY 256 3 200 AAAA");
    signed.forge("www.good.example A", reply -> SignedTree.forged(stripped(reply)));
    signed.start();
    assertRcode(SERVFAIL, rig.ask("www.good.example A"));
  }

  @Test
  void theLimitsOfNsec3FailGoodNamesOrTakeTheirAd() {
    tree.zone("deep.example", NSEC3);
    tree.zone("many.example", NSEC3).iterate(400);
    tree.zone("most.example", NSEC3).iterate(501);
    signed.start();
    assertSecure(NXDOMAIN, rig.ask("1.2.3.4.5.deep.example A +do"));
    assertRcode(SERVFAIL, rig.ask("1.2.3.4.5.6.7.deep.example A +do"));
    assertInsecure(NXDOMAIN, rig.ask("no.many.example A +do"));
    assertInsecure(NOERROR, rig.ask("many.example A +do"));
    assertRcode(SERVFAIL, rig.ask("no.most.example A +do"));
    assertSecure(NOERROR, rig.ask("most.example NS +do"));
  }

  @Test
  void anAnchorBelowAnUnsignedZoneHolds() {
    zone(NSEC);
    SignedZone island =
        tree.zone("island.plain.example", NSEC, "www.island.plain.example. 300 A 93.184.0.1");
    signed.forge(
        "island.plain.example A",
        reply ->
            Dns.add(
                without(reply, any -> true),
                Section.ANSWER,
                "plain.example. 300 DNAME lan.",
                "island.plain.example. 300 CNAME island.lan."));
    String[] settings = signed.settings();
    rig.write("anchors", tree.anchor(), island.key().toString());
    rig.startBare(settings);
    assertInsecure(NOERROR, rig.ask("www.plain.example A +do"));
    assertSecure(NOERROR, rig.ask("www.island.plain.example A +do"));
    assertRcode(SERVFAIL, rig.ask("island.plain.example A"));
  }

  @Test
  void aChangeOfKeysIsFollowedAtOnce() {
    SignedZone good = zone(NSEC);
    signed.start();
    assertSecure(NOERROR, rig.ask("www.good.example A +do"));
    tree.rollOver(good, true);
    assertSecure(NOERROR, rig.ask("v4.good.example A +do"));
    long asked = signed.timesAsked("good.example. DNSKEY");
    assertSecure(NOERROR, rig.ask("www.good.example AAAA +do"));
    assertEquals(asked, signed.timesAsked("good.example. DNSKEY"));
  }

  @Test
  void forgedKeysDoNotLingerInTheCache() {
    zone(NSEC);
    signed.forge("good.example DNSKEY", SignedTree::stripped);
    signed.start();
    assertRcode(SERVFAIL, rig.ask("www.good.example A"));
    signed.restore("good.example DNSKEY");
    assertSecure(NOERROR, rig.ask("v4.good.example A +do"));
  }

  @Test
  void aClockInThePastForgivesOnlyTheStartOfASignature() {
    zone(NSEC);
    signed.forge("v4.good.example A", SignedTree::forged);
    rig.clock.moveWallClock(-400 * 86_400L);
    signed.start();
    assertSecure(NOERROR, rig.ask("www.good.example A +do"));
    assertInsecure(NOERROR, rig.ask("www.plain.example A +do"));
    assertBogus(6, rig.ask("v4.good.example A +do"));
  }

  @Test
  void aSignatureFromTheFutureHarmsNoOtherZone() {
    zone(NSEC).validFor(-3600, 3600);
    tree.zone("soon.example", NSEC).validFor(86_400, 2 * 86_400);
    signed.start();
    assertRcode(NOERROR, rig.ask("soon.example NS"));
    assertSecure(NOERROR, rig.ask("www.good.example A +do"));
  }

  @Test
  void lookupsSignaturesAndTimeAreBounded() {
    String deep = "a.".repeat(60) + "good.example";
    SignedZone good = zone(NSEC);
    good.add(deep + ". 300 A 93.184.0.1");
    signed.forge(deep + " A", SignedTree::stripped);
    signed.forge(
        "www.good.example A",
        reply -> with(reply, 1, Collections.nCopies(200, reply.getSection(Section.ANSWER).get(1))));
    signed.start();
    assertBogus(5, rig.ask(deep + " A +edns"));
    assertTrue(rig.upstream.questions().size() <= 3 + Validation.MAX_LOOKUPS);
    assertBogus(5, rig.ask("www.good.example A +edns"));

    rig.hang(Worker.DNSSEC);
    Client client = rig.udp();
    client.send("v4.good.example A +edns");
    rig.await("its answer", () -> signed.timesAsked("v4.good.example. A") == 1);
    assertNegative(NXDOMAIN, rig.ask("no.home.arpa A"));
    rig.passSeconds((int) (Validation.MAX_MILLIS / 1000) + 4);
    assertRcode(SERVFAIL, client.receive());
    assertEquals(0, signed.status().get("in_flight").number());
  }
}
