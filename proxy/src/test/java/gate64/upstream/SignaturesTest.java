package gate64.upstream;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Modem;
import gate64.testing.Rig;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.xbill.DNS.GenericEDNSOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** A client that asks for signatures is never left with a lasting answer that lacks them. */
class SignaturesTest {
  private static final String SIGNED = "a.example. 300 A 9.9.9.1";

  @RegisterExtension final Rig rig = new Rig();
  private final FakeUpstream server = rig.upstream;

  private static Message good(Message query) {
    Message reply = Observed.address(query, 1);
    if (query.getOPT() != null) {
      reply.addRecord(new OPTRecord(1232, 0, 0, query.getOPT().getFlags()), Section.ADDITIONAL);
    }
    return reply;
  }

  private void assertAlwaysWithEdns() {
    assertEquals(
        List.of(),
        Observed.ways(server, "a.example. A").stream()
            .filter(way -> way.contains("plain"))
            .toList());
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true"})
  void aServfailCostsNoEdns(boolean known, boolean withOpt) {
    server.replyWith(SignaturesTest::good);
    rig.start();
    if (known) {
      rig.ask("first.example A");
    }
    server.replyWith(
        query ->
            withOpt
                ? Dns.withOption(
                    Dns.reply(query, Rcode.SERVFAIL), new GenericEDNSOption(65001, new byte[0]))
                : Dns.reply(query, Rcode.SERVFAIL));
    assertRcode(Rcode.SERVFAIL, rig.ask("a.example A +do"));
    assertAlwaysWithEdns();
  }

  @Test
  void norDoesAnOutage() {
    server.replyWith(SignaturesTest::good);
    rig.start();
    rig.ask("first.example A");
    server.hold();
    Client client = rig.udp().send("other.example A").assertStillWaiting();
    rig.advance(10_000);
    rig.awaitLog("is failing");
    client.receive();
    client.send("a.example A +do").assertStillWaiting();
    rig.advance(3400);
    server.next("a.example. A").answer(SIGNED);
    assertAnswer(client.receive(), SIGNED);
    assertAlwaysWithEdns();
  }

  @ParameterizedTest
  @EnumSource(names = {"FORMERR", "SERVFAIL"})
  void anAnswerWithoutEdnsIsKeptByNobodyWhateverTheSettingsSay(Modem modem) {
    server.replyWithBytes(asked -> modem.damage(asked.query(), Observed.address(asked.query(), 1)));
    rig.write("conf", "no-hosts", "min-cache-ttl=600");
    rig.start("option dnsmasq_conf conf");
    for (int i = 0; i < 2; i++) {
      assertAnswer(rig.ask("a.example A +do"), "a.example. 0 A 9.9.9.1");
    }
    rig.awaitLog("without EDNS");
    assertAnswer(rig.ask("a.example A"), "a.example. 600 A 9.9.9.1");

    server.replyWith(SignaturesTest::good);
    rig.advance(5000);
    rig.ask("b.example A");
    rig.awaitLog("the usual way again");
    assertAnswer(rig.ask("a.example A +do"), "a.example. 600 A 9.9.9.1");
  }
}
