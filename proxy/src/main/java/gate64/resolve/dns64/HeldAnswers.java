package gate64.resolve.dns64;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.List;

/** Hundreds of lookups may each hold one answer while they wait for another. This bounds them. */
final class HeldAnswers {
  /** For one client's query, with all the aliases that it follows. */
  static final int MAX_BYTES = 2048;

  private HeldAnswers() {}

  static int size(Answer answer) {
    return answer.message().length + answer.errors().length;
  }

  /** The answer as bare bytes, as its decoded records take many times more; cut down if need be. */
  static Answer within(int room, Query query, Answer answer) {
    Answer held = size(answer) <= room ? answer : essentials(query, answer);
    if (size(held) > room) {
      return Answer.failure(query, Rcodes.SERVFAIL, ExtendedError.OTHER, "oversized answer");
    }
    return new Answer(held.message(), held.errors(), held.source())
        .repeatableUntil(held.repeatableUntil());
  }

  /**
   * What decides a reply without synthetic records: the aliases, the SOA, and that there is data.
   */
  private static Answer essentials(Query query, Answer answer) {
    Sections sections = answer.sections();
    List<ResourceRecord> kept = Synthesis.aliasRecords(sections);
    for (ResourceRecord record : sections.answer()) {
      if (record.is(Types.A)) {
        kept.add(record);
        break;
      }
    }
    ResourceRecord soa = sections.soa();
    Sections rest = new Sections(kept, soa == null ? List.of() : List.of(soa), List.of());
    return Answer.of(query, Header.flags(answer.message()), rest, answer.source())
        .withErrors(answer.errors());
  }
}
