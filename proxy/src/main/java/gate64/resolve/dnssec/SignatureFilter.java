package gate64.resolve.dnssec;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.Header;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The stage that asks for signatures whether or not the client does, so that a name is validated
 * and stored once. A client without DO gets none (RFC 4035 section 3.2.1).
 */
public final class SignatureFilter implements Resolver {
  private final Predicate<Query> isValidated;
  private final Resolver next;

  public SignatureFilter(Predicate<Query> isValidated, Resolver next) {
    this.isValidated = isValidated;
    this.next = next;
  }

  /** The query as the next stage gets it. */
  public Query widened(Query query) {
    return query.dnssecOk() || !isValidated.test(query)
        ? query
        : query.withDnssec(query.checkingDisabled(), true);
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Query widened = widened(query);
    next.resolve(
        widened,
        widened.dnssecOk() == query.dnssecOk()
            ? callback
            : answer -> callback.accept(stripped(query, answer)));
  }

  private static Answer stripped(Query query, Answer answer) {
    for (RecordCursor record = new RecordCursor(answer.message()); record.next(); ) {
      if (isForValidators(record.type())) {
        Sections all = answer.sections();
        Sections rest =
            new Sections(
                stripped(all.answer(), query.type()),
                stripped(all.authority(), Types.ANY),
                stripped(all.additional(), Types.ANY));
        return Answer.of(query, Header.flags(answer.message()), rest, answer.source())
            .withErrors(answer.errors())
            .repeatableUntil(answer.repeatableUntil());
      }
    }
    return answer;
  }

  private static List<ResourceRecord> stripped(List<ResourceRecord> records, int typeAsked) {
    List<ResourceRecord> rest = new ArrayList<>(records.size());
    for (int i = 0; i < records.size(); i++) {
      if (records.get(i).type() == typeAsked || !isForValidators(records.get(i).type())) {
        rest.add(records.get(i));
      }
    }
    return rest;
  }

  private static boolean isForValidators(int type) {
    return type == Types.RRSIG || type == Types.NSEC || type == Types.NSEC3;
  }
}
