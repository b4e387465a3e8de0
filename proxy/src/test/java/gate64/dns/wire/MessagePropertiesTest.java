package gate64.dns.wire;

import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.server.Request;
import gate64.testing.Command;
import gate64.testing.Dns;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;

/** Seeded properties of reading and writing messages, with dnsjava as the judge. */
class MessagePropertiesTest {
  private static final List<String> DATA =
      List.of(
          "A 9.9.9.9",
          "AAAA ::ffff:1.2.3.4",
          "NS @",
          "CNAME @",
          "DNAME @",
          "PTR @",
          "MX 5 @",
          "SOA @ @ 1 2 3 4 5",
          "SRV 1 2 3 @",
          "RP @ @",
          "MINFO @ @",
          "NAPTR 1 2 \"u\" \"sip\" \"\" @",
          "NSEC @ A MX",
          "HTTPS 1 @ alpn=h2",
          "TXT \"" + "x".repeat(90) + "\"",
          "TYPE65280 \\# 2 c00c",
          "RRSIG A 8 2 9 20300101000000 20200101000000 1 @ AAAA");
  private static final List<String> LABELS =
      List.of("a", "www", "example", "\\192\\012", "dot\\.ted", "x".repeat(40));

  private final Random random = new Random(1035);

  private String name() {
    return IntStream.rangeClosed(0, random.nextInt(4))
        .mapToObj(i -> LABELS.get(random.nextInt(LABELS.size())) + ".")
        .collect(Collectors.joining());
  }

  private Message randomReply(Message query) {
    Message reply = Dns.reply(query, Rcode.NOERROR);
    for (int i = random.nextInt(25); i > 0; i--) {
      Dns.add(
          reply,
          1 + random.nextInt(3),
          name()
              + " "
              + random.nextInt(9999)
              + " "
              + DATA.get(random.nextInt(DATA.size())).replace("@", name()));
    }
    return reply;
  }

  private static List<List<String>> records(Message message) {
    return IntStream.rangeClosed(1, 3)
        .<List<Record>>mapToObj(message::getSection)
        .map(Dns::lines)
        .toList();
  }

  @Test
  void aRewrittenMessageHasTheSameRecordsAndFitsTheClient() throws MalformedMessageException {
    for (int i = 0; i < 1500; i++) {
      int size = random.nextInt(1500);
      boolean edns = random.nextBoolean();
      Message query = Dns.query(name() + " ANY" + (edns ? " +size=" + size : ""));
      Message original = randomReply(query);
      Request request = Request.read(query.toWire(), Address.of("::1"), Address.of("::1"), 0);
      Answer relayed = Answer.relayed(request.query(), original.toWire());
      Answer rewritten =
          Answer.of(request.query(), 0, relayed.sections(), Source.UPSTREAM)
              .withErrors(ExtendedError.OTHER.option("why"));
      assertEquals(records(original), records(Dns.parse(request.reply(rewritten, true))));
      assertTrue(rewritten.message().length <= original.toWire().length + 255);

      byte[] datagram = request.reply(rewritten, false);
      assertTrue(datagram.length <= (edns ? Math.max(512, Math.min(size, 1232)) : 512));
      List<String> whole = records(original).get(0);
      List<String> given = records(Dns.parse(datagram)).get(0);
      assertEquals(
          has(Dns.parse(datagram), Flags.TC) ? whole.subList(0, given.size()) : whole, given);
    }
  }

  @Test
  void aMessageThatOutgrows64KibIsMarkedAsCut() {
    Query query = Query.own(Name.of("a.example"), Types.AAAA, false, 0);
    List<ResourceRecord> records =
        Collections.nCopies(4000, ResourceRecord.address(query.name(), 1, Address.of("::1")));
    assertTrue(
        has(
            Dns.parse(Answer.of(query, 0, Sections.positive(records), Source.LOCAL).message()),
            Flags.TC));
  }

  @ParameterizedTest
  @CsvSource({
    "c011, bad compression",
    "c013c011, bad compression",
    "0161c011, bad compression",
    "long, too long",
    "bomb, too large in all"
  })
  void rejectsPointerLoopsAndOversizedNames(String owner, String reason) {
    String longName = ("3e" + "61".repeat(62)).repeat(4);
    String fields = "ff000001000000000000";
    String records =
        switch (owner) {
          case "long" -> longName + "02616100";
          case "bomb" -> longName + "00" + fields + ("c011" + fields).repeat(5000);
          default -> owner;
        };
    byte[] message = HexFormat.of().parseHex("000080000001138900000000" + "0000010001" + records);
    Command.assertContains(
        assertThrows(
                MalformedMessageException.class, new MessageReader(message)::questionAndSections)
            .getMessage(),
        reason);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "1.2.3",
        "1.2.3.256",
        "01.2.3.4",
        "1.2.3.4.5",
        ":",
        ":::",
        "1::2::3",
        "1:2:3:4:5:6:7",
        "1:2:3:4:5:6:7::8",
        "12345::",
        "g::",
        "1.2.3.4::",
        "::1.2.3",
        "localhost",
        "\u0661::"
      })
  void rejectsWhatIsNoAddress(String text) {
    assertEquals(Optional.empty(), Address.parse(text));
  }
}
