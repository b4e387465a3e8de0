package gate64.resolve.cache;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.Header;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.Types;
import java.util.Arrays;

/** How long an answer may be kept, and its TTLs as it ages. */
final class Ttls {
  private static final int MAX_NEGATIVE_TTL = 10_800;

  private Ttls() {}

  /** In seconds, for an answer whose TTLs are adjusted; 0 for one that must not be cached. */
  static int lifetime(Query query, Answer answer, CacheRules rules, int ttlLimit) {
    if (answer.isFailure() || answer.has(Header.TC) || answer.rcode() == Rcodes.YXDOMAIN) {
      return 0;
    }
    int lifetime = Math.min(ttlLimit, rules.maxTtl());
    boolean positive = false;
    boolean hasSoa = false;
    for (RecordCursor record = new RecordCursor(answer.message()); record.next(); ) {
      lifetime = Math.min(lifetime, record.ttl());
      positive |=
          record.inAnswerSection() && (record.type() == query.type() || query.type() == Types.ANY);
      hasSoa |= record.type() == Types.SOA && record.inAuthoritySection();
    }
    if (positive && answer.rcode() == Rcodes.NOERROR) {
      return lifetime;
    }
    // RFC 2308 section 5: as a rule, a negative answer without an SOA is not cached.
    return !rules.keepsDenials()
        ? 0
        : hasSoa ? lifetime : Math.min(lifetime, rules.denialWithoutSoa());
  }

  /** The answer as every client is to see it, the first like those that the cache serves. */
  static Answer adjusted(Answer answer, CacheRules rules) {
    // RFC 2308 section 5.
    int soaLimit = Math.min(MAX_NEGATIVE_TTL, answer.negativeTtl(0));
    int most = Math.min(answer.ttlLimit(), rules.maxTtl());
    if (!adjust(answer.message(), soaLimit, rules.minTtl(), most, false)) {
      return answer;
    }
    byte[] copy = Arrays.copyOf(answer.message(), answer.message().length);
    adjust(copy, soaLimit, rules.minTtl(), most, true);
    return new Answer(copy, answer.errors(), answer.source());
  }

  /** Whether a TTL is out of its bounds. One with the top bit set is (RFC 2181 section 8). */
  private static boolean adjust(byte[] message, int soaLimit, int least, int most, boolean change) {
    boolean differs = false;
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      boolean denial = record.type() == Types.SOA && record.inAuthoritySection();
      int ttl =
          Math.min(most, Math.max(least, denial ? Math.min(record.ttl(), soaLimit) : record.ttl()));
      // The cursor reads a TTL with the top bit set as zero.
      differs |= ttl != record.ttl() || ttl == 0;
      if (change) {
        record.setTtl(ttl);
      }
    }
    return differs;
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
