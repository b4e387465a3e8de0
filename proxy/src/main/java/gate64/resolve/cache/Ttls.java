package gate64.resolve.cache;

import gate64.dns.wire.Header;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import java.util.Arrays;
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

  /** The answer as every client is to see it, the first like those that the cache serves. */
  static Answer capped(Answer answer, int lifetime) {
    // RFC 2308 section 5. No TTL may be less than the lifetime, which is taken off it in time.
    int soaLimit = Math.max(lifetime, Math.min(MAX_NEGATIVE_LIFETIME, answer.negativeTtl(0)));
    byte[] message = answer.message();
    if (!cap(message, soaLimit, false)) {
      return answer;
    }
    byte[] copy = Arrays.copyOf(message, message.length);
    cap(copy, soaLimit, true);
    return new Answer(copy, answer.errors(), answer.source());
  }

  /** Whether a TTL is over its limit. One with the top bit set is (RFC 2181 section 8). */
  private static boolean cap(byte[] message, int soaLimit, boolean change) {
    boolean over = false;
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      int limit =
          record.type() == Types.SOA && record.inAuthoritySection() ? soaLimit : MAX_LIFETIME;
      // The cursor reads such a TTL as zero.
      over |= record.ttl() > limit || record.ttl() == 0;
      if (change) {
        record.setTtl(Math.min(record.ttl(), limit));
      }
    }
    return over;
  }

  private static int lowest(List<ResourceRecord> records, int limit) {
    int lowest = limit;
    for (int i = 0; i < records.size(); i++) {
      lowest = Math.min(lowest, records.get(i).ttl());
    }
    return lowest;
  }

  static void age(byte[] message, int seconds) {
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      record.setTtl(record.ttl() - seconds);
    }
  }

  static void setAll(byte[] message, int ttl) {
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      record.setTtl(ttl);
    }
  }
}
