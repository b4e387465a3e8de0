package gate64.server;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.GenericEDNSOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Odd and broken queries (RFC 8906). */
class ProtocolTest {
  private static final String QUESTION = "0161076578616d706c6500" + "00010001";
  private static final String OPT = "00002904d0000000000000";

  @RegisterExtension final Rig rig = new Rig();

  @BeforeEach
  void start() {
    rig.upstream.serve("a.example. 9 A 9.9.9.9");
    rig.start("option logqueries 1");
  }

  private Client send(String hex) {
    return rig.udp().send(HexFormat.of().parseHex(hex));
  }

  @Test
  void answersAnUnknownEdnsVersionWithBadvers() {
    Message query = Dns.query("a.example A");
    query.addRecord(
        new OPTRecord(1232, 0, 1, 0x8040, new GenericEDNSOption(100, new byte[0])),
        Section.ADDITIONAL);
    Message reply = rig.udp().ask(query);
    assertEquals(Rcode.BADVERS, reply.getRcode());
    assertEquals(new OPTRecord(1232, 1, 0, 0x8000).toString(), reply.getOPT().toString());
  }

  @Test
  void ignoresAndClearsUnknownFlags() {
    byte[] reply =
        send("123401400001000000000001" + QUESTION + "00002904d0000000400000").receiveBytes();
    assertAnswer(Dns.parse(reply), "a.example. 9 A 9.9.9.9");
    assertEquals(0, reply[3] & 0x40);
    assertEquals(0, Dns.parse(reply).getOPT().getFlags());
  }

  @ParameterizedTest
  @CsvSource({"123478000000000000000000, 15", "123428000001000000000000" + QUESTION + ", 5"})
  void answersOtherOpcodesWithNotimp(String hex, int opcode) {
    Message reply = send(hex).receive();
    assertRcode(Rcode.NOTIMP, reply);
    assertEquals(opcode, reply.getHeader().getOpcode());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0000000000000000",
        "0002000000000000" + QUESTION + QUESTION,
        "0001000000000000" + "016107",
        "0001000000000000" + "c00c00010001",
        "0001000000000000" + "c00000010001",
        "0001000000000000" + "416100" + "00010001",
        "0001000000000001" + QUESTION,
        "0001000000000002" + QUESTION + OPT + OPT,
        "0001000000000001" + QUESTION + "c00c002904d0000000000000",
        "0001000000000001" + QUESTION + "00002904d0000000000004000a0008"
      })
  void answersAMalformedQueryWithFormerr(String countsAndBody) {
    Message reply = send("12340100" + countsAndBody).receive();
    assertRcode(Rcode.FORMERR, reply);
    assertEquals(0x1234, reply.getHeader().getID());
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void keepsOptInAFormerrSoThatTheClientKeepsEdns() {
    assertNotNull(
        send("123401000001000000000001" + QUESTION + "00002904d0000000000004000a0008")
            .receive()
            .getOPT());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "1234", "123481800001000000000000" + QUESTION})
  void staysSilentForAResponseOrAScrap(String hex) {
    send(hex).assertStillWaiting();
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void forwardsNeitherClassChNorTransfers() {
    assertAnswer(rig.ask("version.bind TXT +ch"), "version.bind. 0 CH TXT gate64");
    assertRcode(Rcode.REFUSED, rig.ask("a.example A +ch"));
    assertRcode(Rcode.REFUSED, rig.tcp().ask("example AXFR"));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @Test
  void logsOneHarmlessLinePerQuery() {
    List.of(
            "a.example A",
            "a.example A",
            "a.example MX",
            "x\\010\\027\\ {}.test TYPE999".replace("\\ ", "\\032"))
        .forEach(rig::ask);
    assertEquals(
        List.of(
            "query 127.0.0.1 a.example A NOERROR upstream 0ms",
            "query 127.0.0.1 a.example A NOERROR cache 0ms",
            "query 127.0.0.1 a.example MX NODATA upstream 0ms",
            "query 127.0.0.1 x\\010\\027\\032\\123\\125.test TYPE999 NXDOMAIN local 0ms"),
        rig.logged("query "));
  }
}
