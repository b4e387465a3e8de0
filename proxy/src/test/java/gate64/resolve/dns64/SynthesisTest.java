package gate64.resolve.dns64;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.assertSection;
import static gate64.testing.Dns.errors;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** AAAA queries to a DNS64 (RFC 6147 section 5). */
class SynthesisTest {
  private static final String A = "a.example. 300 A 93.184.216.34";
  private static final String SYNTHESIZED = "a.example. 120 AAAA 64:ff9b::93.184.216.34";
  private static final String AFTER_FAILURE = SYNTHESIZED.replace("120", "30");
  private static final String SIGNATURE = " 8 2 300 20300101000000 20200101000000 1 example. AAAA";

  @RegisterExtension final Rig rig = new Rig();

  private void script(Function<Message, Message> forAaaa, Function<Message, Message> forA) {
    rig.upstream.replyWith(
        query -> (query.getQuestion().getType() == Type.AAAA ? forAaaa : forA).apply(query));
  }

  private static Message withA(Message query) {
    return Dns.reply(query, Rcode.NOERROR, A);
  }

  @Test
  void synthesizesOnlyWhereThereIsNoAaaa() {
    String real = "both.example. 300 AAAA 2606:2800::1";
    rig.upstream.serve(A, real, "both.example. 300 A 9.9.9.9");
    rig.startDns64();
    Message reply = rig.ask("a.example AAAA");
    assertAnswer(reply, SYNTHESIZED);
    assertSection(reply, Section.AUTHORITY);
    assertAnswer(rig.ask("a.example A"), A);
    assertAnswer(rig.ask("both.example AAAA"), real);
    assertNegative(Rcode.NXDOMAIN, rig.ask("none.example AAAA"));
    assertEquals(1, Collections.frequency(rig.upstream.questions(), "a.example. A"));
  }

  @ParameterizedTest
  @CsvSource({
    "50, 120, 120, 50",
    "900, 70, 120, 70",
    "900, 120, 70, 70",
    "900, 0, 0, 600",
    "9000, 3600, 3600, 3600"
  })
  void takesTheTtlOfSection517(int ofA, int ofSoa, int minimum, int expected) {
    String soa = ofSoa == 0 ? "" : "example. " + ofSoa + " SOA a. b. 1 2 3 4 " + minimum;
    script(
        query -> Dns.add(Dns.reply(query, Rcode.NOERROR), Section.AUTHORITY, soa),
        query -> Dns.reply(query, Rcode.NOERROR, A.replace("300", "" + ofA)));
    rig.startDns64();
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED.replace("120", "" + expected));
  }

  @Test
  void usesPrefixesInOrderAndRangesInTheirPlace() {
    rig.upstream.serve(A, "a.example. 300 A 10.1.2.3", "a.example. 300 A 192.168.0.1");
    rig.startDns64(
        "list prefix 2001:db8:b::/48",
        "list prefix 64:ff9b::/96",
        "config dns64_range",
        "option prefix 2001:db8:a::/96",
        "list ipv4 10.0.0.0/8");
    assertAnswer(
        rig.ask("a.example AAAA"),
        "a.example. 120 AAAA 2001:db8:b:5db8:d8:2200::",
        "a.example. 120 AAAA 2001:db8:b:c0a8:0:100::",
        SYNTHESIZED,
        "a.example. 120 AAAA 2001:db8:a::10.1.2.3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "A 10.0.0.1",
        "A 100.64.0.1",
        "A 127.0.0.1",
        "A 192.0.2.1",
        "A 224.0.0.1",
        "TXT nothing",
        "AAAA ::ffff:9.9.9.9"
      })
  void givesOneSoaWhereNothingCanBeSynthesized(String data) {
    rig.upstream.serve("www.example. 300 CNAME a.example.", "a.example. 300 " + data);
    rig.startDns64();
    assertNegative(Rcode.NOERROR, rig.ask("www.example AAAA"), "www.example. 300 CNAME a.example.");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0.0.0.0", "127.0.0.1", "169.254.1.1", "224.0.0.1", "255.255.255.255"})
  void synthesizesNoBlockersAddressUnderAnyPrefix(String address) {
    rig.upstream.serve("a.example. 300 A " + address);
    rig.startDns64(
        "list prefix 2001:db8:b::/96",
        "config dns64_range",
        "option prefix 2001:db8:a::/96",
        "list ipv4 0.0.0.0/1");
    assertNegative(Rcode.NOERROR, rig.ask("a.example AAAA"));
  }

  /** RFC 9460 section 4.2.1. */
  @ParameterizedTest
  @ValueSource(strings = {"HTTPS", "SVCB"})
  void leavesAddressHintsAlone(String type) {
    String[] records = {
      "a.example. 300 " + type + " 1 . ipv4hint=93.184.216.34",
      "a.example. 300 " + type + " 2 . ipv4hint=9.9.9.9 ipv6hint=2001:db8:bad::1"
    };
    rig.upstream.serve(A, records[0], records[1]);
    rig.startDns64("list exclude 2001:db8:bad::/48");
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED);
    assertAnswer(rig.ask("a.example " + type), records);
  }

  @Test
  void neverReturnsAnExcludedAddress() {
    String good = "mixed.example. 300 AAAA 2606:2800::1";
    rig.upstream.serve(
        A,
        "a.example. 300 AAAA ::ffff:9.9.9.9",
        "mixed.example. 300 AAAA 2001:db8:bad::1",
        good,
        "mixed.example. 300 RRSIG AAAA" + SIGNATURE);
    rig.startDns64("list exclude 2001:db8:bad::/48");
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED.replace("120", "300"));
    assertAnswer(rig.ask("mixed.example AAAA +do"), good);
    assertEquals(3, rig.ask("mixed.example AAAA +do +cd").getSection(Section.ANSWER).size());
  }

  @Test
  void givesAChainOnceAndWholeWithTheOtherSectionsOfTheAAnswer() {
    String dname = "old.example. 50 DNAME new.example.";
    String implied = "www.old.example. 50 CNAME www.new.example.";
    String cname = "www.new.example. 60 CNAME a.example.";
    String ns = "example. 9 NS ns.example.";
    String glue = "ns.example. 9 A 9.9.9.9";
    script(
        query ->
            Dns.add(
                Dns.reply(query, Rcode.NOERROR, dname, implied, cname),
                Section.AUTHORITY,
                FakeUpstream.SOA),
        query ->
            Dns.add(
                Dns.add(
                    Dns.reply(
                        query,
                        Rcode.NOERROR,
                        dname,
                        implied,
                        cname,
                        A,
                        "stray.example. 9 A 6.6.6.6"),
                    Section.AUTHORITY,
                    ns),
                Section.ADDITIONAL,
                glue));
    rig.startDns64();
    Message reply = rig.ask("www.old.example AAAA");
    assertAnswer(reply, dname, implied, cname, SYNTHESIZED);
    assertSection(reply, Section.AUTHORITY, ns);
    assertSection(reply, Section.ADDITIONAL, glue);
  }

  @Test
  void followsAChainThatUpstreamLeftUnfinished() {
    String alias = "www.other. 60 CNAME a.example.";
    FakeUpstream authority =
        rig.newUpstream().replyWith(query -> Dns.reply(query, Rcode.NOERROR, alias));
    rig.upstream.serve(A);
    rig.startDns64("config gate64 main", Rig.server("/other/" + authority));
    assertAnswer(rig.ask("www.other AAAA"), alias, SYNTHESIZED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void endsAnAliasLoop(boolean inOneAnswer) {
    rig.upstream.replyWith(
        query ->
            Dns.reply(
                query,
                Rcode.NOERROR,
                query.getQuestion().getName()
                    + " 9 CNAME "
                    + (inOneAnswer ? "" : "x.")
                    + query.getQuestion().getName()));
    rig.startDns64();
    Message reply = rig.ask("a.example AAAA +edns");
    assertRcode(Rcode.SERVFAIL, reply);
    Command.assertContains(reply.getOPT().toString(), "more than 16 aliases");
  }

  @ParameterizedTest
  @ValueSource(ints = {Rcode.SERVFAIL, Rcode.REFUSED, Rcode.NOTIMP})
  void treatsAnErrorAsAnEmptyAnswer(int rcode) {
    script(query -> Dns.reply(query, rcode), SynthesisTest::withA);
    rig.startDns64();
    assertAnswer(rig.ask("a.example AAAA"), AFTER_FAILURE);
  }

  @Test
  void passesOnTheErrorOfTheAQuery() {
    script(
        query -> Dns.add(Dns.reply(query, Rcode.NOERROR), Section.AUTHORITY, FakeUpstream.SOA),
        query -> Dns.reply(query, Rcode.SERVFAIL));
    rig.startDns64();
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example AAAA"));
  }

  @Test
  void doesNotSynthesizeAroundFailedValidation() {
    script(query -> Dns.withError(Dns.reply(query, Rcode.SERVFAIL), 6), SynthesisTest::withA);
    rig.startDns64();
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example AAAA"));
  }

  @Test
  void synthesizesInTimeWhenTheAaaaQueryIsLost() {
    script(query -> null, SynthesisTest::withA);
    rig.startDns64();
    Client client = rig.udp().send("a.example AAAA").assertStillWaiting();
    rig.advance(2400);
    assertAnswer(client.receive(), AFTER_FAILURE);
  }

  @Test
  void repliesWithinFourSecondsWhenBothQueriesAreLost() {
    rig.startDns64();
    Client client = rig.udp().send("a.example AAAA").assertStillWaiting();
    rig.advance(3900);
    assertRcode(Rcode.SERVFAIL, client.receive());
  }

  @Test
  void synthesizesFromStaleDataWithinTheSameTime() {
    rig.upstream.serve(A);
    rig.startDns64();
    rig.ask("a.example AAAA");
    rig.advance(400_000);
    rig.upstream.hold();
    Client client = rig.udp().send("a.example AAAA +edns").assertStillWaiting();
    rig.advance(1750);
    Message reply = client.receive();
    assertAnswer(reply, AFTER_FAILURE);
    assertEquals(List.of(3), errors(reply));
  }

  @Test
  void followsTheDnssecBits() {
    script(
        query ->
            Dns.flagged(
                Dns.add(Dns.reply(query, Rcode.NOERROR), Section.AUTHORITY, FakeUpstream.SOA),
                Flags.AD),
        query ->
            Dns.flagged(
                Dns.reply(query, Rcode.NOERROR, A, "a.example. 300 RRSIG A" + SIGNATURE),
                Flags.AD));
    rig.startDns64();
    Message reply = rig.ask("a.example AAAA +do");
    assertAnswer(reply, SYNTHESIZED);
    assertFalse(has(reply, Flags.AD));
    assertAnswer(rig.ask("a.example AAAA +cd"), SYNTHESIZED);
    Message untouched = rig.ask("a.example AAAA +do +cd");
    assertNegative(Rcode.NOERROR, untouched);
    assertTrue(has(untouched, Flags.AD));
  }

  @Test
  void compressesAndTruncates() {
    rig.upstream.serve(Dns.manyAddresses("a.example.", 20));
    rig.startDns64();
    assertFalse(has(rig.ask("a.example A"), Flags.TC));
    assertTrue(has(rig.ask("a.example AAAA"), Flags.TC));
    assertEquals(27 + 20 * 28, rig.tcp().ask("a.example AAAA").numBytes());
  }

  @Test
  void leavesOtherClientsAndIgnoredDomainsAlone() {
    String alias = "www.example. 300 CNAME x.ignored.example.";
    rig.upstream.serve(A, alias, "x.ignored.example. 300 A 9.9.9.9");
    rig.startDns64("list client 127.0.0.1", "list ignore_domain Ignored.Example.");
    assertAnswer(rig.ask("a.example AAAA"), SYNTHESIZED);
    assertNegative(Rcode.NOERROR, rig.udp("127.0.0.2").ask("a.example AAAA"));
    assertRcode(Rcode.NXDOMAIN, rig.udp("127.0.0.2").ask("ipv4only.arpa AAAA"));
    assertNegative(Rcode.NOERROR, rig.ask("x.ignored.example AAAA"));
    assertNegative(Rcode.NOERROR, rig.ask("www.example AAAA"), alias);
  }
}
