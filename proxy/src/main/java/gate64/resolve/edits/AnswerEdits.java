package gate64.resolve.edits;

import gate64.dns.address.Prefix;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * The stage for dnsmasq's bogus-nxdomain and max-ttl. The cache below it keeps the true answers.
 */
public final class AnswerEdits implements Resolver {
  private final List<Prefix> bogus;
  private final int maxTtl;
  private final Resolver next;

  private AnswerEdits(List<Prefix> bogus, int maxTtl, Resolver next) {
    this.bogus = bogus;
    this.maxTtl = maxTtl;
    this.next = next;
  }

  /** The next stage itself, if there is nothing to do. A maxTtl of 0 sets no limit. */
  public static Resolver before(Resolver next, List<Prefix> bogus, int maxTtl) {
    return bogus.isEmpty() && maxTtl == 0 ? next : new AnswerEdits(bogus, maxTtl, next);
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    next.resolve(
        query,
        answer -> callback.accept(isBogus(answer) ? denial(query, answer) : shortened(answer)));
  }

  private boolean isBogus(Answer answer) {
    for (ResourceRecord record :
        bogus.isEmpty() ? List.<ResourceRecord>of() : answer.sections().answer()) {
      if ((record.is(Types.A) || record.is(Types.AAAA))
          && Prefix.anyContains(bogus, record.address())) {
        return true;
      }
    }
    return false;
  }

  private static Answer denial(Query query, Answer answer) {
    return Answer.of(query, Rcodes.NXDOMAIN, Sections.EMPTY, answer.source())
        .withErrors(ExtendedError.BLOCKED.option("bogus-nxdomain"));
  }

  private Answer shortened(Answer answer) {
    if (maxTtl == 0) {
      return answer;
    }
    byte[] message = Arrays.copyOf(answer.message(), answer.message().length);
    boolean changed = false;
    for (RecordCursor record = new RecordCursor(message); record.next(); ) {
      changed |= record.ttl() > maxTtl;
      record.setTtl(Math.min(record.ttl(), maxTtl));
    }
    return changed ? new Answer(message, answer.errors(), answer.source()) : answer;
  }
}
