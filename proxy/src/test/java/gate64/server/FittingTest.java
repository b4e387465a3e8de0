package gate64.server;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static gate64.testing.Dns.assertSection;
import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/** Replies for devices without EDNS or TCP (RFC 2181 section 9). */
class FittingTest {
  private static final String A = "a.example. 300 A 93.184.216.34";
  private static final String[] SERVERS = thirteen("example. 300 NS ns#.example.");
  private static final String[] LONG_SERVERS =
      thirteen("example. 300 NS " + "n".repeat(40) + "#.example.");
  private static final String[] GLUE = thirteen("ns#.example. 300 AAAA 2606:2800::#");

  @RegisterExtension final Rig rig = new Rig();

  private static String[] thirteen(String line) {
    return IntStream.range(0, 13).mapToObj(i -> line.replace("#", "" + i)).toArray(String[]::new);
  }

  private void serve(int rcode, String answer, String[] authority, String... additional) {
    rig.upstream.replyWith(
        query ->
            Dns.add(
                Dns.add(Dns.reply(query, rcode, answer), Section.AUTHORITY, authority),
                Section.ADDITIONAL,
                additional));
    rig.start();
  }

  private static String[] and(String first, String[] rest) {
    return new String[] {first, String.join("\n", rest)};
  }

  @Test
  void dropsTheGlueFirstAndOnlyForThoseWhoCannotTakeIt() {
    serve(Rcode.NOERROR, A, SERVERS, GLUE);
    for (int repeat = 0; repeat < 3; repeat++) {
      Message reply = rig.ask("a.example A");
      assertAnswer(reply, A);
      assertSection(reply, Section.AUTHORITY, SERVERS);
      assertSection(reply, Section.ADDITIONAL);
      assertFalse(has(reply, Flags.TC));
      assertSection(rig.ask("a.example A +edns"), Section.ADDITIONAL, GLUE);
      assertSection(rig.tcp().ask("a.example A"), Section.ADDITIONAL, GLUE);
    }
  }

  @Test
  void dropsTheNameServersNext() {
    serve(Rcode.NOERROR, A, LONG_SERVERS, GLUE);
    Message reply = rig.ask("a.example A +size=512");
    assertAnswer(reply, A);
    assertSection(reply, Section.AUTHORITY);
    assertFalse(has(reply, Flags.TC));
    assertEquals(1232, reply.getOPT().getPayloadSize());
  }

  @ParameterizedTest
  @CsvSource({"0", "3"})
  void keepsTheSoaOfADenial(int rcode) {
    serve(rcode, "", and(FakeUpstream.SOA, LONG_SERVERS));
    Message reply = rig.ask("a.example A");
    assertNegative(rcode, reply);
    assertFalse(has(reply, Flags.TC));
  }

  @Test
  void setsTcForAProofThatDoesNotFit() {
    String signature = " 8 2 300 20300101000000 20200101000000 1 example. " + "A".repeat(680);
    serve(
        Rcode.NOERROR,
        A,
        new String[] {"example. 300 NSEC z.example. A", "example. 300 RRSIG NSEC" + signature});
    Message reply = rig.ask("a.example A +do +size=512");
    assertAnswer(reply, A);
    assertTrue(has(reply, Flags.TC));
  }

  @Test
  void setsTcForAReferralWithoutItsGlue() {
    serve(Rcode.NOERROR, "", SERVERS, GLUE);
    Message reply = rig.ask("a.example A +norec");
    assertSection(reply, Section.AUTHORITY, SERVERS);
    assertTrue(has(reply, Flags.TC));
  }

  @ParameterizedTest
  @CsvSource({"+none, 30", "+size=512, 29", "+size=517, 29", "+size=518, 30", "+size=4096, 74"})
  void keepsTheAddressesThatFit(String option, int count) {
    String[] many = Dns.manyAddresses("a.example.", 100);
    rig.upstream.serve(many);
    rig.start();
    Message reply = rig.ask("a.example A " + option);
    assertAnswer(reply, Arrays.copyOf(many, count));
    assertTrue(has(reply, Flags.TC));
  }

  @ParameterizedTest
  @CsvSource({"25, false, 17", "3000, true, 2339"})
  void keepsTheSynthesizedAddressesThatFit(int addresses, boolean overTcp, int count) {
    rig.upstream.serve(Dns.manyAddresses("a.example.", addresses));
    rig.startDns64();
    Message reply = (overTcp ? rig.tcp() : rig.udp()).ask("a.example AAAA");
    assertAnswer(
        reply,
        Arrays.stream(Dns.manyAddresses("a.example.", count))
            .map(line -> line.replace("300 A ", "120 AAAA 64:ff9b::"))
            .toArray(String[]::new));
    assertTrue(has(reply, Flags.TC));
  }

  @Test
  void compressesWhatUpstreamDidNot() {
    String[] many = Dns.manyAddresses("a.example.", 25);
    rig.start();
    Client client = rig.udp().send("A.eXample A");
    FakeUpstream.Received asked = rig.upstream.next();
    ByteBuffer plain = ByteBuffer.allocate(27 + 25 * 25);
    plain.put(Dns.reply(asked.query(), Rcode.NOERROR).toWire()).putShort(6, (short) 25);
    for (Record record : Dns.records(many)) {
      plain.put(record.toWire(Section.ANSWER));
    }
    asked.back().accept(plain.array());
    Message reply = client.receive();
    assertEquals("A.eXample.", reply.getQuestion().getName().toString());
    assertEquals(Dns.records(many), reply.getSection(Section.ANSWER));
    assertFalse(has(reply, Flags.TC));
  }
}
