package gate64.resolve.cache;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.ExtendedError;
import gate64.system.time.Clock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Asks the stages below the cache, and keeps what they say. */
final class Intake {

  private final AnswerStore store;
  private final CacheRules rules;
  private final RecentFailures failures;
  private final @Nullable Renewals renewals;
  private final Clock clock;
  private final Resolver next;
  private final int generation;
  // The clients that share a lookup get one Answer, one after the other. It is stored once.
  private byte @Nullable [] lastReceived;
  private byte @Nullable [] lastCapped;

  Intake(
      AnswerStore store,
      CacheRules rules,
      RecentFailures failures,
      @Nullable Renewals renewals,
      Clock clock,
      Resolver next) {
    this.renewals = renewals;
    this.rules = rules;
    this.store = store;
    this.failures = failures;
    this.clock = clock;
    this.next = next;
    generation = store.generation();
  }

  /** Whether the store has gone on to other settings or servers than those that we ask. */
  boolean isRetired() {
    return generation != store.generation();
  }

  void fetch(Query query, Consumer<Answer> callback) {
    Fetch fetch = new Fetch(query, callback);
    next.resolve(query, fetch);
    fetch.hasWaited = true;
  }

  void takeLate(Query query, Answer answer) {
    Answer taken = take(query, answer);
    if (taken.isFailure()) {
      failures.add(query, taken);
    }
  }

  void takeRenewed(Query query, Answer answer) {
    if (renewals != null && !isRetired()) {
      Answer capped = Ttls.adjusted(answer, rules);
      renewals.renewed(query, capped, Ttls.lifetime(query, capped, rules, answer.ttlLimit()));
    }
  }

  private Answer take(Query query, Answer answer) {
    if (answer.message() == lastReceived && lastCapped != null) {
      return lastCapped == lastReceived
          ? answer
          : new Answer(lastCapped, answer.errors(), answer.source());
    }
    Answer capped = Ttls.adjusted(answer, rules);
    int lifetime = Ttls.lifetime(query, capped, rules, answer.ttlLimit());
    lastReceived = answer.message();
    lastCapped = capped.message();
    // Without RD, upstream may give a referral or a part of the truth.
    if (!isRetired() && query.recursionDesired()) {
      boolean hadEntry = store.put(query, capped, lifetime, clock.millis());
      if (renewals != null) {
        renewals.fetched(query, hadEntry);
      }
    }
    if (!capped.isFailure()) {
      failures.remove(query);
    }
    return capped;
  }

  private final class Fetch implements Consumer<Answer> {

    private final Query query;
    private final Consumer<Answer> callback;
    private boolean hasWaited;

    Fetch(Query query, Consumer<Answer> callback) {
      this.query = query;
      this.callback = callback;
    }

    @Override
    public void accept(Answer answer) {
      // What fails without a wait has troubled no server, and may work the next moment. After a
      // time-out the lookup goes on, and takes the repeats itself.
      boolean timedOut =
          answer.source() == Source.LOCAL
              && ExtendedError.NO_REACHABLE_AUTHORITY.isIn(answer.errors());
      if (answer.isFailure() && hasWaited && !timedOut) {
        failures.add(query, answer);
      }
      callback.accept(answer.isConclusive() ? take(query, answer) : answer);
    }
  }
}
