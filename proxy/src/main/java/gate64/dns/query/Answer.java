package gate64.dns.query;

import gate64.dns.wire.Bytes;
import gate64.dns.wire.Edns;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import gate64.dns.wire.MessageReader;
import gate64.dns.wire.MessageWriter;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a query: a checked message without OPT, and its Extended DNS Errors as option
 * bytes. Several clients may share one, so nobody changes its arrays.
 */
public final class Answer {
  private static final long NOT_REPEATABLE = Long.MIN_VALUE;

  private final byte[] message;
  private final byte[] errors;
  private final Source source;
  private final String rule;
  private long repeatableUntil = NOT_REPEATABLE;
  private int ttlLimit = Integer.MAX_VALUE;
  private boolean deliberate;

  private @Nullable Sections sections;

  /** Takes over a message that has been read before. */
  public Answer(byte[] message, byte[] errors, Source source) {
    this(message, errors, source, "");
  }

  public Answer(byte[] message, byte[] errors, Source source, String rule) {
    this.message = message;
    this.errors = errors;
    this.source = source;
    this.rule = rule;
  }

  /** Builds an answer; the flags are the rcode, with AA and AD where they apply. */
  public static Answer of(Query query, int flags, Sections sections, Source source) {
    return new Answer(write(flags, query, sections), Edns.NO_OPTIONS, source);
  }

  /** An authoritative answer with the records, or NODATA if there are none. */
  public static Answer local(Query query, List<ResourceRecord> records, ResourceRecord soa) {
    return of(
        query,
        Header.AA,
        records.isEmpty() ? Sections.negative(soa) : Sections.positive(records),
        Source.LOCAL);
  }

  public static Answer localNameError(Query query, ResourceRecord soa) {
    return of(query, Header.AA | Rcodes.NXDOMAIN, Sections.negative(soa), Source.LOCAL);
  }

  public static Answer failure(Query query, int rcode, ExtendedError error, String explanation) {
    return of(query, rcode, Sections.EMPTY, Source.LOCAL).withErrors(error.option(explanation));
  }

  /** Checks an upstream's reply to the query, and keeps its bytes wherever that is possible. */
  public static Answer relayed(Query query, byte[] reply) throws MalformedMessageException {
    MessageReader reader = new MessageReader(reply);
    Sections sections = reader.questionAndSections();
    Edns edns = reader.edns();
    byte[] message = reader.withoutEdns();
    if (message == null) {
      message = write(Header.flags(reply), query, sections);
    }
    if (edns != null && edns.upperRcode() != 0) {
      // BADVERS and BADCOOKIE are about our OPT record, which is no business of the client.
      return of(query, Rcodes.FORMERR, Sections.EMPTY, Source.UPSTREAM);
    }
    Answer answer =
        new Answer(message, edns == null ? Edns.NO_OPTIONS : edns.errors(), Source.UPSTREAM);
    answer.sections = sections;
    return answer;
  }

  private static byte[] write(int flags, Query query, Sections sections) {
    return MessageWriter.write(flags, query.name(), query.type(), query.dnsClass(), sections);
  }

  public Answer withErrors(byte[] options) {
    return copy(message, options);
  }

  /** Its response code and errors alone. */
  public Answer withoutRecords(Query query) {
    Answer bare = copy(write(rcode(), query, Sections.EMPTY), errors);
    bare.sections = Sections.EMPTY;
    return bare;
  }

  private Answer copy(byte[] bytes, byte[] options) {
    Answer copy = new Answer(bytes, options, source, rule);
    copy.repeatableUntil = repeatableUntil;
    copy.ttlLimit = ttlLimit;
    copy.deliberate = deliberate;

    copy.sections = sections;
    return copy;
  }

  /**
   * Tells the cache that neither it nor a client may keep this longer, whatever the settings say.
   */
  public Answer keptAtMost(int seconds) {
    Answer copy = withErrors(errors);
    copy.ttlLimit = Math.min(ttlLimit, seconds);
    return copy;
  }

  public Answer withoutAd() {
    if (!has(Header.AD)) {
      return this;
    }
    byte[] cleared = Arrays.copyOf(message, message.length);
    Bytes.put16(cleared, Header.FLAGS, Header.flags(message) & ~Header.AD);
    return copy(cleared, errors);
  }

  /** With so many seconds taken off its TTLs. */
  public Answer olderBy(int seconds) {
    if (seconds == 0) {
      return this;
    }
    byte[] aged = Arrays.copyOf(message, message.length);
    int denial = negativeTtl(0);
    for (RecordCursor record = new RecordCursor(aged); record.next(); ) {
      record.setTtl(
          Math.max(
              0,
              (record.type() == Types.SOA && record.inAuthoritySection() ? denial : record.ttl())
                  - seconds));
    }
    return new Answer(aged, errors, source);
  }

  /** For a client whose answer rests on a state that ends. It stays as repeatable as it was. */
  public Answer withTtlsAtMost(int seconds) {
    Answer copy = new Answer(Arrays.copyOf(message, message.length), errors, source, rule);
    for (RecordCursor record = new RecordCursor(copy.message); record.next(); ) {
      record.setTtl(Math.min(record.ttl(), seconds));
    }
    copy.repeatableUntil = repeatableUntil;
    return copy;
  }

  /** What a stage has told {@link Query#noteRule}, or empty. */
  public String rule() {
    return rule;
  }

  public int ttlLimit() {
    return ttlLimit;
  }

  /** Marks a refusal as one of this name, by a server that works. */
  public Answer asDeliberate() {
    Answer copy = withErrors(errors);
    copy.deliberate = true;
    return copy;
  }

  /**
   * Vouches that until then the same query gets this answer again, but for TTLs that fall by one at
   * each full second of the clock. An answer that is built anew makes no such claim.
   */
  public Answer repeatableUntil(long millis) {
    Answer copy = withErrors(errors);
    copy.repeatableUntil = millis;
    return copy;
  }

  public long repeatableUntil() {
    return repeatableUntil;
  }

  public byte[] message() {
    return message;
  }

  public byte[] errors() {
    return errors;
  }

  public Source source() {
    return source;
  }

  public boolean has(int flag) {
    return (Header.flags(message) & flag) != 0;
  }

  public int rcode() {
    return Header.flags(message) & Header.RCODE;
  }

  public int questionType() {
    return Bytes.u16(message, RecordCursor.lastLabel(message, Header.LENGTH) + 1);
  }

  public boolean hasAnswerRecords() {
    return Bytes.u16(message, Header.ANSWERS) > 0;
  }

  /** Whether this says nothing about the name. */
  public boolean isFailure() {
    return rcode() != Rcodes.NOERROR && rcode() != Rcodes.NXDOMAIN && rcode() != Rcodes.YXDOMAIN;
  }

  /** RFC 2308 section 2.2: unlike a denial, a referral has name servers and no SOA. */
  public boolean isReferral() {
    if (rcode() != Rcodes.NOERROR
        || has(Header.AA)
        || hasAnswerRecords()
        || sections().soa() != null) {
      return false;
    }
    for (ResourceRecord record : sections().authority()) {
      if (record.type() == Types.NS) {
        return true;
      }
    }
    return false;
  }

  /** Whether upstream withheld the answer because DNSSEC validation failed. */
  public boolean failedValidation() {
    return isFailure() && ExtendedError.reportsFailedValidation(errors);
  }

  /**
   * Whether this is upstream's word on the name, which no other server or old answer may overrule.
   */
  public boolean isConclusive() {
    return !isFailure()
        || deliberate
        || failedValidation()
        || ExtendedError.reportsFiltering(errors);
  }

  /** How long this holds as a negative answer (RFC 2308 section 5), if it has an SOA. */
  public int negativeTtl(int withoutSoa) {
    return new RecordCursor(message).negativeTtl(withoutSoa);
  }

  public Sections sections() {
    if (sections == null) {
      try {
        sections = new MessageReader(message).questionAndSections();
      } catch (MalformedMessageException e) {
        throw new IllegalStateException("a checked message has become malformed", e);
      }
    }
    return sections;
  }
}
