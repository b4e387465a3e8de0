package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertSection;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.system.net.Transport;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.GenericEDNSOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** What a client and an upstream see of each other (RFC 5625, 5452, 6891, 7766). */
class ForwardingTest {
  static final String A = "a.example. 300 A 93.184.216.34";

  @RegisterExtension final Rig rig = new Rig(transport());

  Transport transport() {
    Transport best = Transport.best();
    assertEquals("epoll", best.name(), "the native transport is missing");
    return best;
  }

  @Test
  void servesUdpAndTcpOnBothFamiliesFromTheAddressAsked() {
    FakeUpstream ipv6 = rig.newUpstream("::1", null).serve(A);
    rig.startBare(
        Rig.server(ipv6),
        "list listen '::1#" + rig.port + "'",
        "list listen '127.0.0.9#" + rig.port + "'");
    for (String address : List.of("127.0.0.1", "127.0.0.9", "::1")) {
      String from = address.contains(":") ? "::1" : "127.0.0.1";
      InetSocketAddress server = new InetSocketAddress(address, rig.port);
      assertAnswer(rig.closeLater(Client.udp(from, server)).ask("a.example A"), A);
      assertAnswer(rig.closeLater(Client.tcp(from, server)).ask("a.example A"), A);
    }
  }

  @Test
  void relaysRecordsByteForByte() {
    rig.start();
    String name = "We\\.ird\\000\\200\\255.ExAmple.";
    Client client = rig.udp().send(name + " ANY");
    FakeUpstream.Received asked = rig.upstream.next();
    assertEquals(name + " ANY", asked.question());
    byte[] sent =
        Dns.reply(
                asked.query(),
                Rcode.NOERROR,
                name + " 9 TYPE65280 \\# 3 c00c00",
                name + " 8 MX 1 mail.ExAmple.",
                FakeUpstream.SOA,
                name + " 7 A 9.9.9.9")
            .toWire();
    asked.back().accept(sent);
    byte[] received = client.receiveBytes();
    assertArrayEquals(
        Arrays.copyOfRange(sent, 4, sent.length), Arrays.copyOfRange(received, 4, received.length));
  }

  @Test
  void keepsCompressedNamesInDataWhenOptIsNotLast() {
    rig.start();
    Client client = rig.udp().send("a.example SRV");
    FakeUpstream.Received asked = rig.upstream.next();
    Message reply = Dns.withError(Dns.reply(asked.query(), Rcode.NOERROR), 0);
    String[] extra = {"x.other. 5 MX 1 y.x.other.", "y.x.other. 5 A 9.9.9.9"};
    byte[] head = Dns.add(reply, Section.ADDITIONAL, extra).toWire();
    // An SRV target compressed against the question, as old servers send it.
    byte[] srv = HexFormat.of().parseHex("c00c00210001000000050008000100020003c00c");
    byte[] whole =
        ByteBuffer.allocate(head.length + srv.length).put(head).put(srv).put(11, (byte) 4).array();
    asked.back().accept(whole);
    assertSection(
        client.receive(),
        Section.ADDITIONAL,
        extra[0],
        extra[1],
        "a.example. 5 SRV 1 2 3 a.example.");
  }

  @Test
  void keepsTheDnssecBitsAndTheCaseOfEachClient() {
    rig.upstream.replyWith(query -> Dns.flagged(Dns.reply(query, Rcode.NOERROR, A), Flags.AD));
    rig.start();
    assertFalse(has(rig.ask("a.example A"), Flags.AD));
    Message cached = rig.ask("A.eXaMpLe A +ad");
    assertTrue(has(cached, Flags.AD));
    assertEquals("A.eXaMpLe.", cached.getQuestion().getName().toString());
    Message validating = rig.ask("a.example A +do +cd");
    assertTrue(has(validating, Flags.AD) && has(validating, Flags.CD));
    assertEquals(0x8000, validating.getOPT().getFlags());
    assertEquals(2, rig.upstream.history().size());
    Message seen = rig.upstream.history().get(1).query();
    assertTrue(has(seen, Flags.CD));
    assertEquals(0x8000, seen.getOPT().getFlags());
    assertEquals(1232, seen.getOPT().getPayloadSize());
  }

  @ParameterizedTest
  @CsvSource({
    "+none, 30, false",
    "+none, 31, true",
    "+size=100, 29, false",
    "+size=100, 30, true",
    "+size=4096, 74, false",
    "+size=4096, 75, true"
  })
  void neverSendsMoreThanTheClientCanTake(String option, int records, boolean cut) {
    rig.upstream.serve(Dns.manyAddresses("a.example.", records));
    rig.start();
    for (String origin : List.of("upstream", "cache")) {
      Message reply = rig.ask("a.example A " + option);
      assertEquals(cut, has(reply, Flags.TC), origin);
      assertEquals(cut, reply.getSection(Section.ANSWER).size() < records, origin);
      assertEquals(option.equals("+none"), reply.getOPT() == null, origin);
    }
  }

  @Test
  void fetchesATruncatedReplyOverTcp() {
    String[] many = Dns.manyAddresses("a.example.", 3000);
    rig.upstream.serve(many);
    rig.start();
    assertAnswer(rig.tcp().ask("a.example A"), many);
    assertEquals(
        List.of(false, true),
        rig.upstream.history().stream().map(FakeUpstream.Received::overTcp).toList());
  }

  @ParameterizedTest
  @ValueSource(strings = {"formerr", "formerr without question", "notimp", "badvers"})
  void asksAgainWithoutEdns(String rejection) {
    rig.upstream.replyWith(
        query -> {
          if (query.getOPT() == null) {
            return Dns.reply(query, Rcode.NOERROR, A);
          }
          Message reply =
              Dns.reply(
                  query,
                  rejection.startsWith("formerr")
                      ? Rcode.FORMERR
                      : rejection.equals("notimp") ? Rcode.NOTIMP : 0);
          if (rejection.equals("badvers")) {
            reply.addRecord(new OPTRecord(1232, 1, 0), Section.ADDITIONAL);
          } else if (rejection.endsWith("question")) {
            reply.removeAllRecords(Section.QUESTION);
          }
          return reply;
        });
    rig.start();
    assertAnswer(rig.ask("a.example A +edns"), A);
  }

  @Test
  void passesNoEdnsOptionsInEitherDirection() {
    GenericEDNSOption secret = new GenericEDNSOption(65001, new byte[] {1, 2, 3});
    rig.upstream.replyWith(query -> Dns.withOption(Dns.reply(query, Rcode.NOERROR, A), secret));
    rig.start();
    assertEquals(
        List.of(),
        rig.udp().ask(Dns.withOption(Dns.query("a.example A"), secret)).getOPT().getOptions());
    assertEquals(List.of(), rig.ask("a.example A +edns").getOPT().getOptions());
    assertEquals(List.of(), rig.upstream.history().get(0).query().getOPT().getOptions());
  }

  @Test
  void usesAFreshIdAndPortForEachQuery() {
    rig.upstream.serve(A);
    rig.start();
    Client client = rig.udp();
    for (int i = 0; i < 200; i++) {
      client.ask("n" + i + ".example A");
    }
    assertScattered(rig.upstream.history().stream().map(asked -> asked.from().getPort()).toList());
    assertScattered(
        rig.upstream.history().stream().map(asked -> asked.query().getHeader().getID()).toList());
  }

  private static void assertScattered(List<Integer> values) {
    assertTrue(
        IntStream.range(1, values.size())
                .map(i -> values.get(i) - values.get(i - 1))
                .distinct()
                .count()
            > 180);
  }

  @Test
  void ignoresForgedRepliesAndGoesOnWaiting() {
    rig.start();
    Client client = rig.udp().send("a.example A");
    FakeUpstream.Received asked = rig.upstream.next();
    int id = asked.query().getHeader().getID();
    String poison = "a.example. 300 A 6.6.6.6";
    byte[] perfect = Dns.reply(asked.query(), Rcode.NOERROR, poison).toWire();
    rig.newUpstream().sendTo(asked.from(), perfect);
    for (String question :
        List.of("a.example A", "b.example A", "a.example AAAA", "a.example A +ch")) {
      Message forged = Dns.reply(Dns.query(question), Rcode.NOERROR, poison);
      forged.getHeader().setID(question.equals("a.example A") ? id ^ 1 : id);
      asked.reply(forged);
    }
    asked.reply(Dns.add(asked.query().clone(), Section.ANSWER, poison));
    asked.back().accept(Arrays.copyOf(perfect, perfect.length - 1));
    asked.back().accept(new byte[0]);
    asked.answer(A);
    assertAnswer(client.receive(), A);
    assertAnswer(rig.ask("a.example A"), A);
  }

  @Test
  void sharesOneUpstreamQueryAmongIdenticalOnes() {
    rig.start();
    Client first = rig.udp().send("a.example A").assertStillWaiting();
    Client second = rig.tcp().send("A.EXAMPLE A +edns").assertStillWaiting();
    rig.upstream.next().answer(A);
    assertAnswer(first.receive(), A);
    assertAnswer(second.receive(), A.toUpperCase(Locale.ROOT));
    assertEquals(1, rig.upstream.history().size());
  }

  @Test
  void answersPipelinedQueriesAsTheyFinishEvenAfterAHalfClose() throws IOException {
    rig.start();
    Client client = rig.tcp().send("slow.example A").send("a.example A");
    client.socket().shutdownOutput();
    FakeUpstream.Received slow = rig.upstream.next();
    rig.upstream.next().answer(A);
    assertAnswer(client.receive(), A);
    slow.answer("slow.example. 1 A 9.9.9.9");
    assertAnswer(client.receive(), "slow.example. 1 A 9.9.9.9");
    client.assertClosedByServer();
  }

  @Test
  void movesOnAtOnceFromAClosedPort() {
    rig.startBare(Rig.server("127.0.0.1#" + Rig.freePort()), Rig.server(rig.upstream.serve(A)));
    assertAnswer(rig.ask("a.example A"), A);
    assertEquals(1, rig.logged("is failing: Connection refused").size());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ipv4only.arpa. AAAA",
        "ipv4only.arpa. A",
        "x.ipv4only.arpa. A",
        "170.0.0.192.in-addr.arpa. PTR",
        "171.0.0.192.in-addr.arpa. PTR"
      })
  void givesIpv4onlyArpaNoSpecialTreatment(String question) {
    rig.start();
    Client client = rig.udp().send(question);
    FakeUpstream.Received asked = rig.upstream.next();
    assertEquals(question, asked.question());
    String[] records = {
      "ipv4only.arpa. 77 AAAA 2001:db8:b::c000:ab", "ipv4only.arpa. 77 AAAA 2001:db8:a::c000:aa"
    };
    asked.answer(records);
    assertAnswer(client.receive(), records);
  }
}
