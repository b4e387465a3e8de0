package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.DomainTable;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import gate64.dns.wire.MessageReader;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.nat64.DeviceClients;
import gate64.nat64.discovery.Discovery;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Cache;
import gate64.resolve.cache.CacheRules;
import gate64.resolve.dns64.Dns64;
import gate64.resolve.dns64.Dns64Rules;
import gate64.resolve.dns64.Site;
import gate64.resolve.rebind.RebindFilter;
import gate64.server.Request;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import gate64.testing.Dns;
import gate64.testing.ManualClock;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Jazzer's target for what upstream sends: it passes every stage. */
public final class ReplyFuzzer {
  private static final AnswerStore STORE = new AnswerStore(10, false, 1, 2);
  private static final List<Nat64Prefix> PREFIXES = List.of(Nat64Prefix.WELL_KNOWN);

  private ReplyFuzzer() {}

  static Resolver dns64(Clock clock, Resolver next) {
    return new Dns64(
        new Dns64Rules(List.of(), List.of(), List.of(), List.of()),
        PREFIXES,
        new Site(
            List.of(),
            List.of(),
            Name.ROOT,
            false,
            List.of(),
            List.of(),
            false,
            false,
            DeviceClients.NONE,
            name -> false),
        query -> true,
        clock,
        next);
  }

  /** The input is a reply without its question, which comes from the query as it would. */
  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length < Header.LENGTH) {
      return;
    }
    ManualClock clock = new ManualClock();

    STORE.clear();
    Resolver cache =
        new Cache(
            STORE,
            new CacheRules(true, 0, 0, CacheRules.MAX_TTL, true, 0, false),
            null,
            clock,
            (query, callback) -> callback.accept(relay(query, input)));
    Resolver stages = dns64(clock, input[0] % 2 == 0 ? cache : rebindFilter(clock, cache));
    for (String question :
        List.of(
            "a.example AAAA",
            "A.Example AAAA",
            "a.example A",
            "a.example HTTPS",
            Dns.reverse("64:ff9b::909:909") + " PTR")) {
      for (long age : new long[] {0, 1000, 9_000_000}) {
        clock.advance(age);
        Request request =
            Request.read(
                Dns.query(question + " +edns").toWire(),
                Address.of("::1"),
                Address.of("::1"),
                clock.millis());
        List<Answer> answers = new ArrayList<>();

        stages.resolve(request.query(), answers::add);
        assertEquals(1, answers.size());

        Discovery.read(request.query().name(), answers.get(0));
        byte[] reply = request.reply(answers.get(0), false);
        assertTrue(reply.length <= 1232);
        Dns.call(new MessageReader(reply)::questionAndSections);
      }
    }
  }

  /** An odd second byte stands for a name without AAAA records, so that DNS64 has work to do. */
  private static Answer relay(Query query, byte[] input) {
    if (query.type() == Types.AAAA && input[1] % 2 != 0) {
      Sections none = Sections.negative(ResourceRecord.soa(query.name(), 60));
      return Answer.of(query, Rcodes.NOERROR, none, Source.UPSTREAM);
    }
    byte[] head = Answer.of(query, 0, Sections.EMPTY, Source.UPSTREAM).message();
    byte[] reply =
        ByteBuffer.allocate(head.length + input.length - 12)
            .put(head)
            .put(input, 12, input.length - 12)
            .put(2, input, 2, 2)
            .put(6, input, 6, 6)
            .array();
    try {
      return Answer.relayed(query, reply);
    } catch (MalformedMessageException e) {
      return Answer.of(query, Rcodes.SERVFAIL, Sections.EMPTY, Source.LOCAL);
    }
  }

  private static Resolver rebindFilter(Clock clock, Resolver next) {
    RebindFilter.KnownPrefixes prefixes =
        new RebindFilter.KnownPrefixes() {
          @Override
          public List<Nat64Prefix> known() {
            return PREFIXES;
          }

          @Override
          public void whenSettled(Runnable task) {
            task.run();
          }
        };
    return new RebindFilter(
        new RebindFilter.Rules(new DomainTable.Builder<Boolean>().table(), false, false, false),
        prefixes,
        new Log(clock, line -> {}, line -> {}),
        next);
  }
}
