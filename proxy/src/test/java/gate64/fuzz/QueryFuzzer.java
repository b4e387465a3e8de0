package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.daemon.LocalStages;
import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.cache.Cache;
import gate64.resolve.cache.CacheRules;
import gate64.server.Request;
import gate64.system.time.Clock;
import gate64.testing.Dns;
import gate64.testing.ManualClock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Jazzer's target for what clients send: any reply is well-formed and fits a datagram. */
public final class QueryFuzzer {
  private static final AnswerStore STORE = new AnswerStore(10, false, 1, 2);
  private static final Address CLIENT = Address.of("::1");

  private QueryFuzzer() {}

  public static void fuzzerTestOneInput(byte[] packet) {
    Clock clock = new ManualClock();
    STORE.clear();
    Resolver cache =
        new Cache(
            STORE,
            new CacheRules(true, 0, 0, CacheRules.MAX_TTL, true, 0, false),
            null,
            clock,
            QueryFuzzer::upstream);
    Resolver stages = ReplyFuzzer.dns64(clock, LocalStages.above(cache, clock));
    Request request = Request.read(packet, CLIENT, CLIENT, clock.millis());
    boolean answerable = request != null && request.protocolError() == Rcodes.NOERROR;

    if (answerable) {
      List<byte[]> replies = new ArrayList<>();
      stages.resolve(request.query(), answer -> replies.add(request.reply(answer, false)));
      assertEquals(1, replies.size());
      byte[] reply = replies.get(0);
      assertTrue(reply.length <= 1232);
      assertEquals(Bytes.u16(packet, 0), Dns.parse(reply).getHeader().getID());
    } else if (request != null) {
      assertTrue(request.error(request.protocolError(), Edns.NO_OPTIONS).length <= 512);
    }
  }

  /** Every name has one IPv4 address, and nothing else. */
  private static void upstream(Query query, Consumer<Answer> callback) {
    Sections sections =
        query.type() == Types.A
            ? Sections.positive(
                List.of(ResourceRecord.address(query.name(), 60, Address.of("9.9.9.9"))))
            : Sections.negative(ResourceRecord.soa(Name.ROOT, 60));
    callback.accept(Answer.of(query, Header.AD, sections, Source.UPSTREAM));
  }
}
