package gate64.resolve.dns64;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertNegative;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.nat64.DeviceClients;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.ManualClock;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** The stage by itself, for what depends on the sources and the timing of the stages below. */
class Dns64StageTest {
  private static final byte[] WHY = ExtendedError.BLOCKED.option("ads");
  private static final String ALIAS = "www.example. 60 CNAME a.example.";

  private record Asked(Query query, Consumer<Answer> callback) {}

  private final ManualClock clock = new ManualClock();
  private final List<Asked> below = new ArrayList<>();
  private final List<Answer> replies = new ArrayList<>();
  private final Dns64 dns64 = stage(false);

  private Dns64 stage(boolean sparesGateway, String... clients) {
    return new Dns64(
        new Dns64Rules(List.of(), List.of(), Prefix.listOf(clients), List.of()),
        List.of(Nat64Prefix.WELL_KNOWN),
        new Site(
            List.of(Address.of("2001:db8::1")),
            Prefix.listOf("93.184.1.0/29"),
            Name.of("lan"),
            sparesGateway,
            List.of(),
            List.of(),
            false,
            false,
            DeviceClients.NONE,
            name -> false),
        query -> false,
        clock,
        (query, callback) -> below.add(new Asked(query, callback)));
  }

  private void ask(String name, int type) {
    dns64.resolve(Query.own(Name.of(name), type, false, clock.millis()), replies::add);
  }

  /** Answers the nth query below with those records, or with NODATA. */
  private WeakReference<Sections> answer(int n, Source source, String... records) {
    Query query = below.get(n).query();
    Message reply =
        Dns.reply(Dns.query(query.name() + " " + Types.name(query.type())), Rcode.NOERROR, records);
    Dns.add(reply, Section.AUTHORITY, records.length == 0 ? FakeUpstream.SOA : "");
    Answer answer = new Answer(reply.toWire(), new byte[0], source);
    WeakReference<Sections> decoded = new WeakReference<>(answer.sections());
    below.get(n).callback().accept(answer);
    return decoded;
  }

  private void block(int n) {
    Query query = below.get(n).query();
    Sections denial = Sections.negative(ResourceRecord.soa(query.name(), 10));
    below
        .get(n)
        .callback()
        .accept(Answer.of(query, Rcodes.NXDOMAIN, denial, Source.BLOCKED).withErrors(WHY));
  }

  private Message reply() {
    assertEquals(1, replies.size());
    return Dns.parse(replies.get(0).message());
  }

  private void assertBlocked(int type, String... aliases) {
    assertNegative(Rcode.NXDOMAIN, reply(), aliases);
    assertEquals(type, reply().getQuestion().getType());
    assertEquals(Source.BLOCKED, replies.get(0).source());
    assertArrayEquals(WHY, replies.get(0).errors());
    replies.clear();
    below.clear();
  }

  @Test
  void passesOnABlockWhereverItIsMet() {
    ask("a.example", Types.AAAA);
    block(0);
    assertBlocked(Types.AAAA);

    ask("a.example", Types.AAAA);
    answer(0, Source.UPSTREAM);
    block(1);
    assertBlocked(Types.AAAA);

    ask("a.example", Types.AAAA);
    clock.advance(2400);
    block(1);
    assertBlocked(Types.AAAA);

    ask("www.example", Types.AAAA);
    answer(0, Source.UPSTREAM, ALIAS);
    answer(1, Source.UPSTREAM, ALIAS);
    block(2);
    assertBlocked(Types.AAAA, ALIAS);

    ask(Dns.reverse("64:ff9b::909:909"), Types.PTR);
    block(0);
    assertBlocked(Types.PTR);
  }

  @ParameterizedTest
  @CsvSource({
    "dev.example, 93.184.216.34, true",
    "dev.example, 93.184.1.2, false",
    "dev.example, 192.168.1.5, false",
    "nas.lan, 93.184.216.34, false",
    "nas, 93.184.216.34, false"
  })
  void synthesizesALocalAnswerThatIsNoLanHost(String name, String address, boolean synthesized) {
    ask(name, Types.AAAA);
    answer(0, Source.LOCAL);
    answer(1, Source.LOCAL, name + ". 0 A " + address);
    assertAnswer(reply(), synthesized ? name + ". 0 AAAA 64:ff9b::" + address : "");
  }

  @ParameterizedTest
  @CsvSource({"LOCAL, true", "UPSTREAM, false"})
  void followsOnlyTheOwnersAliasToALanHost(Source aliasSource, boolean followed) {
    String host = "a.example. 0 AAAA fd00::5";
    ask("www.example", Types.AAAA);
    answer(0, aliasSource, ALIAS);
    answer(1, aliasSource, ALIAS);
    answer(2, Source.LOCAL, host);
    assertAnswer(reply(), ALIAS, followed ? host : "");
  }

  @ParameterizedTest
  @CsvSource({
    "true, '', ::1, false",
    "true, '', 127.0.0.53, false",
    "true, '', 2001:db8::1, false",
    "true, '', 2001:db8::2, true",
    "false, '', ::1, true",
    "true, ::1, ::1, true",
    "true, ::1, 2001:db8::1, false"
  })
  void sparesTheGatewayUnlessItIsListed(boolean spare, String list, String from, boolean served) {
    Dns64 stage = list.isEmpty() ? stage(spare) : stage(spare, list);
    Address client = Address.of(from);
    stage.resolve(
        new Query(Ipv4OnlyArpa.NAME, Types.AAAA, Types.CLASS_IN, 0, false, client, client, 0),
        replies::add);
    assertEquals(served, below.isEmpty());
  }

  private static void assertLetGo(WeakReference<Sections> decoded) {
    for (int tries = 0; tries < 10 && !decoded.refersTo(null); tries++) {
      System.gc();
    }
    assertTrue(decoded.refersTo(null), "the decoded records are still held");
  }

  @ParameterizedTest
  @CsvSource({"93.184., 2339", "10.0., 0"})
  void holdsNoLargeAnswerWhileTheAaaaQueryIsOpen(String network, int synthesized) {
    ask("a.example", Types.AAAA);
    clock.advance(2400);
    String records = String.join("\n", Dns.manyAddresses("a.example.", 4000));
    assertLetGo(answer(1, Source.UPSTREAM, records.replace("93.184.", network)));
    answer(0, Source.UPSTREAM);
    assertEquals(Rcode.NOERROR, reply().getRcode());
    assertEquals(synthesized, reply().getSection(Section.ANSWER).size());
    assertEquals(2, below.size());
  }

  @Test
  void holdsTwoKibibytesForAllTheAliasesOfAQuery() {
    String name = "a.example.";
    ask(name, Types.AAAA);
    int hops = 0;
    for (; replies.isEmpty(); hops++) {
      String target = (hops + "x".repeat(60) + ".").repeat(3);
      assertLetGo(answer(2 * hops, Source.UPSTREAM, name + " 60 CNAME " + target));
      assertLetGo(answer(2 * hops + 1, Source.UPSTREAM, name + " 60 CNAME " + target));
      name = target;
    }
    assertEquals(6, hops);
    assertEquals(Rcode.SERVFAIL, reply().getRcode());
  }
}
