package gate64.resolve.cache;

import gate64.report.activity.Source;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.system.time.Clock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Asks the stages below the cache, and keeps what they say. */
final class Intake {
  // A failure of our own that took so long was a time-out.
  private static final long TIME_OUT_MILLIS = 3000;

  private final AnswerStore store;
  private final RecentFailures failures;
  private final Clock clock;
  private final Resolver next;
  private final int generation;
  // The clients that share a lookup get one Answer, one after the other. It is stored once.
  private byte @Nullable [] lastReceived;
  private byte @Nullable [] lastCapped;

  Intake(AnswerStore store, RecentFailures failures, Clock clock, Resolver next) {
    this.store = store;
    this.failures = failures;
    this.clock = clock;
    this.next = next;
    generation = store.generation();
  }

  /** Old data must not hide a failed DNSSEC validation. */
  static boolean isVerdict(Answer answer) {
    return !answer.isFailure() || answer.failedValidation();
  }

  /** Whether the store was emptied for other settings or servers than those that we ask. */
  boolean isRetired() {
    return generation != store.generation();
  }

  void fetch(Query query, Consumer<Answer> callback) {
    Fetch fetch = new Fetch(query, callback);
    next.resolve(query, fetch);
    fetch.waitingSince = clock.millis();
  }

  void takeLate(Query query, Answer answer) {
    Answer taken = take(query, answer);
    if (taken.isFailure()) {
      failures.resolve(query, taken);
      failures.add(query, taken, false);
    }
  }

  private Answer take(Query query, Answer answer) {
    if (answer.message() == lastReceived && lastCapped != null) {
      return lastCapped == lastReceived
          ? answer
          : new Answer(lastCapped, answer.errors(), answer.source());
    }
    int lifetime = answer.isFailure() ? 0 : Ttls.lifetime(query, answer);
    Answer capped = Ttls.capped(answer, lifetime);
    lastReceived = answer.message();
    lastCapped = capped.message();
    // Without RD, upstream may give a referral or a part of the truth.
    if (!isRetired() && query.recursionDesired()) {
      // On a full second, so that the TTLs of all entries fall together.
      long storedAt = 1000 * Math.floorDiv(clock.millis(), 1000);
      store.put(query, capped.message(), capped.errors(), lifetime, storedAt);
    }
    if (!capped.isFailure()) {
      failures.resolve(query, capped);
    }
    return capped;
  }

  private final class Fetch implements Consumer<Answer> {
    private static final long NOT_WAITING = Long.MAX_VALUE;

    private final Query query;
    private final Consumer<Answer> callback;
    private long waitingSince = NOT_WAITING;

    Fetch(Query query, Consumer<Answer> callback) {
      this.query = query;
      this.callback = callback;
    }

    @Override
    public void accept(Answer answer) {
      // What fails without a wait has troubled no server, and may work the next moment.
      if (answer.isFailure() && waitingSince != NOT_WAITING) {
        boolean timedOut =
            answer.source() == Source.LOCAL && clock.millis() - waitingSince >= TIME_OUT_MILLIS;
        failures.add(query, answer, timedOut);
      }
      callback.accept(isVerdict(answer) ? take(query, answer) : answer);
    }
  }
}
