package gate64.cache;

import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.wire.Header;
import gate64.wire.Rcodes;
import gate64.wire.RecordCursor;
import gate64.wire.ResourceRecord;
import gate64.wire.Sections;
import gate64.wire.Types;
import java.util.List;

/** How long an answer may be kept, and its TTLs as it ages. */
final class Ttls {
  private static final int MAX_LIFETIME = 86_400;
  private static final int MAX_NEGATIVE_LIFETIME = 10_800;

  private Ttls() {}

  /** In seconds; 0 for an answer that must not be cached. */
  static int lifetime(Query query, Answer answer) {
    Sections sections = answer.sections();
    boolean positive =
        answer.rcode() == Rcodes.NOERROR
            && (query.type() == Types.ANY
                ? answer.hasAnswerRecords()
                : sections.answers(query.type()));
    // RFC 2308 section 5: a negative answer without an SOA is not cached.
    int limit = positive ? MAX_LIFETIME : Math.min(MAX_NEGATIVE_LIFETIME, answer.negativeTtl(0));
    if (answer.has(Header.TC) || answer.rcode() == Rcodes.YXDOMAIN) {
      return 0;
    }
    return lowest(
        sections.answer(), lowest(sections.authority(), lowest(sections.additional(), limit)));
  }

  private static int lowest(List<ResourceRecord> records, int limit) {
    int lowest = limit;
    for (int i = 0; i < records.size(); i++) {
      lowest = Math.min(lowest, records.get(i).ttl());
    }
    return lowest;
  }

  /** Takes the age off every TTL. An SOA in authority counts down the lifetime (RFC 2308). */
  static void age(RecordCursor record, int age, int lifetime) {
    while (record.next()) {
      boolean negative = record.type() == Types.SOA && record.inAuthoritySection();
      record.setTtl((negative ? lifetime : record.ttl()) - age);
    }
  }

  static void setAll(byte[] message, int ttl) {
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      record.setTtl(ttl);
    }
  }
}
