package gate64.resolve.dnssec;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.SignedRig.assertBogus;
import static gate64.testing.SignedRig.assertInsecure;
import static gate64.testing.SignedRig.assertSecure;
import static gate64.testing.SignedRig.types;
import static gate64.testing.SignedTree.without;
import static gate64.testing.SignedZone.Kind.NSEC;
import static gate64.testing.SignedZone.Kind.NSEC3;
import static gate64.testing.SignedZone.Kind.UNSIGNED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.xbill.DNS.Rcode.NOERROR;
import static org.xbill.DNS.Rcode.NXDOMAIN;
import static org.xbill.DNS.Rcode.SERVFAIL;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import gate64.testing.SignedRig;
import gate64.testing.SignedTree;
import gate64.testing.SignedZone;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** The option dnssec, from a client's flags to the ways into the cache. */
class DnssecTest {
  private static final String WWW = "www.good.example. 60 A 93.184.0.1";

  @RegisterExtension final Rig rig = new Rig();
  private final SignedRig signed = new SignedRig(rig);
  private final SignedTree tree = signed.tree;

  private final SignedZone good =
      tree.zone(
          "good.example",
          NSEC,
          "www.good.example. 60 A 93.184.0.1",
          "www.good.example. 60 AAAA 2600::1",
          "v4.good.example. 60 A 93.184.0.2");

  @Test
  void aNameIsValidatedAndStoredOnceForAllClients() {
    signed.start();
    Message plain = rig.ask("www.good.example A");
    assertAnswer(plain, WWW);
    assertInsecure(NOERROR, plain);
    long entries = signed.status().get("cache.entries").number();
    Message withSignatures = rig.ask("www.good.example A +do");
    assertSecure(NOERROR, withSignatures);
    assertEquals(List.of(Type.A, Type.RRSIG), types(withSignatures, Section.ANSWER));
    for (int i = 0; i < 3; i++) {
      Message withAd = rig.ask("www.good.example A +ad");
      assertSecure(NOERROR, withAd);
      assertAnswer(withAd, WWW);
    }
    assertEquals(1, signed.timesAsked("www.good.example. A"));
    assertEquals(entries, signed.status().get("cache.entries").number());
    assertEquals(1, signed.status().get("dnssec.secure").number());
    assertTrue(signed.status().get("cache.finished_replies").number() > 0);
    assertContains(
        rig.command("status", "--prometheus").out(), "verdicts_total{verdict=\"secure\"} 1");
    assertNegative(NXDOMAIN, rig.ask("no.good.example A +edns"));
  }

  @Test
  void clientsThatAskTogetherShareOneValidation() {
    signed.forge("good.example DNSKEY", held -> null);
    signed.start();
    List<Client> clients =
        IntStream.range(0, 10)
            .mapToObj(i -> rig.udp().send("www.good.example A" + (i % 2 == 0 ? " +do" : "")))
            .toList();
    FakeUpstream.Received keys = rig.upstream.next();
    clients.get(9).assertStillWaiting();
    keys.reply(tree.resolve(keys.query()));
    clients.forEach(client -> assertRcode(NOERROR, client.receive()));
    assertEquals(1, signed.status().get("dnssec.secure").number());
    assertEquals(1, signed.timesAsked("www.good.example. A"));
  }

  @Test
  void aNewZoneUnderAKnownParentCostsTwoQueries() {
    tree.zone("next.example", NSEC3, "www.next.example. 60 A 93.184.0.3");
    tree.zone("plain.example", UNSIGNED, "www.plain.example. 60 A 93.184.0.3");
    signed.start();
    rig.ask("www.good.example A");
    int before = rig.upstream.questions().size();
    rig.ask("www.next.example A");
    rig.ask("www.plain.example A");
    assertEquals(
        List.of(
            "next.example. DNSKEY",
            "next.example. DS",
            "plain.example. DS",
            "www.next.example. A",
            "www.plain.example. A"),
        rig.upstream.questions().stream().skip(before).sorted().toList());
  }

  @Test
  void aClientWithCdGetsBogusDataWithoutAdAndNobodyElseDoes() {
    signed.forge("www.good.example A", SignedTree::forged);
    signed.start();
    for (int i = 0; i < 2; i++) {
      Message unchecked = rig.ask("www.good.example A +cd +ad");
      assertAnswer(unchecked, "www.good.example. 60 A 6.6.6.6");
      assertInsecure(NOERROR, unchecked);
      assertInsecure(NOERROR, rig.ask("www.good.example A +cd +do"));
      assertBogus(6, rig.ask("www.good.example A +do"));
      assertRcode(SERVFAIL, rig.ask("www.good.example A +norec"));
    }
    assertEquals(1, rig.logged("DNSSEC validation of www.good.example failed").size());
  }

  @Test
  void whatIsNotValidatedHasNoAd() {
    FakeUpstream own = rig.newUpstream();
    Function<Message, Message> unsigned =
        query ->
            Dns.flagged(
                Dns.reply(query, NOERROR, query.getQuestion().getName() + " 60 A 93.184.0.7"),
                Flags.AD);
    own.replyWith(unsigned);
    good.add("corp.good.example. 60 CNAME host.own.example.");
    signed.start(
        Rig.server("/own.example/" + own),
        Rig.server("/public.own.example/#"),
        "list insecure_domain 'broken.example'",
        "list address '/nas.good.example/192.168.1.5'",
        "config blocking",
        "list deny 'ads.good.example'",
        "config local_zones",
        "list disable 'home.arpa'");
    signed.forge(
        "corp.good.example A",
        reply -> {
          reply.getHeader().setRcode(NOERROR);
          return Dns.add(reply, Section.ANSWER, "host.own.example. 60 A 93.184.0.7");
        });
    assertInsecure(NOERROR, rig.ask("corp.good.example A +do"));
    rig.upstream.replyWith(unsigned);
    for (String name :
        List.of(
            "host.own.example",
            "www.broken.example",
            "nas.good.example",
            "printer.lan",
            "printer",
            "tv.home.arpa",
            "ipv4only.arpa")) {
      assertInsecure(NOERROR, rig.ask(name + " A +do"));
    }
    assertInsecure(NXDOMAIN, rig.ask("ads.good.example A +do"));
    assertRcode(SERVFAIL, rig.ask("www.public.own.example A"));

    rig.ask("ipv4only.arpa AAAA");
    Message passed = rig.upstream.history().get(rig.upstream.history().size() - 1).query();
    assertFalse(Dns.has(passed, Flags.CD));
    assertEquals(0, passed.getOPT().getFlags());
  }

  @Test
  void aChangeOfWhatIsValidatedForgetsWhatWasNot() {
    signed.forge("www.good.example A", SignedTree::forged);
    for (String exemption :
        List.of(
            "option dnssec '0'",
            "list insecure_domain 'good.example'",
            Rig.server("/good.example/" + rig.upstream))) {
      String[] lenient =
          exemption.contains("dnssec")
              ? new String[] {Rig.server(rig.upstream)}
              : signed.settings(exemption);
      if (exemption.contains("dnssec")) {
        rig.startBare(lenient);
      } else {
        rig.applyChanges(lenient);
      }
      assertRcode(NOERROR, rig.ask("www.good.example A +do"));
      rig.applyChanges(signed.settings());
      assertBogus(6, rig.ask("www.good.example A +do"));
    }
    rig.ask("v4.good.example A");
    rig.applyChanges(signed.settings("option logqueries '1'"));
    rig.ask("v4.good.example A");
    assertEquals(1, signed.timesAsked("v4.good.example. A"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLateAnswerIsValidated(boolean isForged) {
    signed.start();
    rig.ask("v4.good.example A");
    signed.forge("www.good.example A", held -> null);
    Client client = rig.udp().send("www.good.example A");
    FakeUpstream.Received asked = rig.upstream.next();
    rig.advance(3500);
    assertRcode(SERVFAIL, client.receive());
    signed.forge("www.good.example A", SignedTree::forged);
    asked.reply(isForged ? signed.resolve(asked.query()) : tree.resolve(asked.query()));
    String count = isForged ? "dnssec.bogus" : "dnssec.secure";
    rig.await("its verdict", () -> signed.status().get(count).number() == (isForged ? 1 : 2));
    assertRcode(isForged ? SERVFAIL : NOERROR, rig.ask("www.good.example A"));
  }

  private void useUntilRenewed(Runnable beforeRenewal) {
    signed.start();
    for (int millis : List.of(20_000, 20_000, 15_000)) {
      rig.ask("www.good.example A");
      rig.advance(millis);
    }
    beforeRenewal.run();
    rig.passSeconds(4);
  }

  @Test
  void aRenewalIsValidatedAndItsKeysKeepNoHomeAwake() {
    useUntilRenewed(() -> {});
    rig.await("its verdict", () -> signed.status().get("dnssec.secure").number() == 2);
    Message renewed = rig.ask("www.good.example A +ad");
    assertAnswer(renewed, WWW);
    assertSecure(NOERROR, renewed);
    for (int i = 0; i < 90; i++) {
      rig.advance(10_000);
    }
    int asked = rig.upstream.questions().size();
    rig.advance(7_200_000);
    assertEquals(List.of(), rig.upstream.drain());
    assertEquals(asked, rig.upstream.questions().size());
  }

  @Test
  void aForgedRenewalIsNotStored() {
    useUntilRenewed(() -> signed.forge("www.good.example A", SignedTree::forged));
    rig.await("its verdict", () -> signed.status().get("dnssec.bogus").number() == 1);
    assertAnswer(rig.ask("www.good.example A"), "www.good.example. 1 A 93.184.0.1");
    rig.advance(2000);
    assertBogus(6, rig.ask("www.good.example A +edns"));
  }

  @Test
  void noTtlAndNoStaleAnswerOutlastsASignature() {
    good.add("long.good.example. 3600 A 93.184.0.4");
    good.validFor(-3600, 600);
    signed.forge(
        "v4.good.example A",
        reply ->
            Dns.add(
                without(reply, record -> record.getType() == Type.A),
                Section.ANSWER,
                "v4.good.example. 9999 A 93.184.0.2"));
    signed.start("option prefetch '0'");
    long ttl = rig.ask("long.good.example A").getSection(Section.ANSWER).get(0).getTTL();
    assertTrue(ttl > 500 && ttl <= 610, () -> "TTL " + ttl);
    assertAnswer(rig.ask("v4.good.example A"), "v4.good.example. 60 A 93.184.0.2");
    rig.upstream.replyWith(query -> Dns.reply(query, SERVFAIL));
    rig.advance(100_000);
    assertEquals(List.of(3), Dns.errors(rig.ask("v4.good.example A +edns")));
    rig.advance(520_000);
    assertRcode(SERVFAIL, rig.ask("v4.good.example A"));
    assertRcode(SERVFAIL, rig.ask("long.good.example A"));
  }

  @Test
  void settingTheClockEndsWhatPassedOnlyByTheOldOne() {
    good.validFor(-7200, -3600);
    rig.clock.moveWallClock(-5000);
    signed.start();
    assertRcode(NOERROR, rig.ask("www.good.example A"));
    rig.clock.moveWallClock(5000);
    assertBogus(7, rig.ask("www.good.example A +edns"));
  }

  @Test
  void keysThatCannotBeHadAreAnOutageAndNoVerdict() {
    signed.forge("good.example DNSKEY", reply -> Dns.reply(reply, SERVFAIL));
    signed.start();
    assertBogus(23, rig.ask("www.good.example A +edns"));
    assertEquals(0, signed.status().get("dnssec.bogus").number());
  }

  @Test
  void aFiltersOwnErrorIsPassedOn() {
    signed.forge("www.good.example A", reply -> Dns.withError(Dns.reply(reply, NXDOMAIN), 17));
    signed.start();
    assertBogus(17, rig.ask("www.good.example A +edns"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theWayThroughDnsmasqIsValidatedToo(boolean comesBack) {
    FakeUpstream dnsmasq = rig.newUpstream();
    dnsmasq.replyWith(comesBack ? query -> rig.udp().ask(query) : signed::resolve);
    signed.forge("v4.good.example A", reply -> Dns.flagged(SignedTree.forged(reply), Flags.AA));
    rig.write(
        "conf",
        "no-hosts",
        "no-resolv",
        "nftset=/good.example/4#inet#fw4#vpn",
        "server=" + (comesBack ? "127.0.0.1#" + rig.port : rig.upstream));
    rig.startBare(
        comesBack ? Rig.server(rig.upstream) : "",
        "option dnssec '1'",
        signed.anchors(),
        "option dnsmasq_conf conf",
        "option dnsmasq_server '" + dnsmasq + "'");
    Message reply = rig.ask("www.good.example A +ad");
    assertAnswer(reply, WWW);
    assertSecure(NOERROR, reply);
    assertBogus(6, rig.ask("v4.good.example A +edns"));
    assertTrue(
        dnsmasq.questions().containsAll(List.of("www.good.example. A", "v4.good.example. A")));
  }
}
