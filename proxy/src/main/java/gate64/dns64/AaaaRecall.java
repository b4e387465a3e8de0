package gate64.dns64;

import gate64.wire.Draft;
import gate64.wire.Query;
import gate64.wire.Rcodes;
import gate64.wire.RecordCursor;
import gate64.wire.Resolver;
import gate64.wire.Source;
import gate64.wire.Types;

/** What {@link AaaaLookup} would give, where the cache has all it needs and the case is plain. */
final class AaaaRecall {
  private final Policy policy;
  private final Resolver next;
  private final Query.Slot aQuery = new Query.Slot();
  private final Draft a = new Draft();

  AaaaRecall(Policy policy, Resolver next) {
    this.policy = policy;
    this.next = next;
  }

  boolean recall(Query query, Draft answer) {
    if (!next.recall(query, answer)) {
      return false;
    }
    if (answer.hasAnswerRecords()) {
      return hasOnlyUsableAddresses(answer.records(query));
    }
    return answer.rcode() == Rcodes.NXDOMAIN || synthesize(query, answer);
  }

  /** RFC 6147 sections 5.1.1 and 5.1.4. */
  private boolean hasOnlyUsableAddresses(RecordCursor record) {
    boolean found = false;
    while (record.next() && record.inAnswerSection()) {
      if (record.is(Types.AAAA)) {
        if (policy.excludes(record.address())) {
          return false;
        }
        found = true;
      }
    }
    return found;
  }

  private boolean synthesize(Query query, Draft answer) {
    Nat64Prefix prefix = policy.onlyPrefix();
    if (prefix == null
        || !next.recall(aQuery.asking(query, Types.A), a)
        || a.rcode() != Rcodes.NOERROR) {
      return false;
    }
    int maxTtl = answer.records(query).negativeTtl(Synthesis.TTL_WITHOUT_SOA);
    int length = PlainSynthesis.widenedLength(a.bytes(), a.length());
    answer.set(length, Source.SYNTHESIZED);
    return length <= Draft.CAPACITY
        && PlainSynthesis.widen(
            query, a.records(query), a.length(), prefix, maxTtl, answer.bytes());
  }
}
