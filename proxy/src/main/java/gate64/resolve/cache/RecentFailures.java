package gate64.resolve.cache;

import gate64.dns.wire.Sections;
import gate64.report.activity.Source;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Question;
import gate64.system.time.Clock;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Remembers failures for a moment, so that repeats stay at home (RFC 9520 section 3.2). They are
 * kept apart from the answers, which they must neither evict nor replace.
 */
final class RecentFailures {
  private static final int MAX_ENTRIES = 512;
  private static final int MAX_SECOND_TRIES = 128;
  private static final long LIFETIME_MILLIS = 3000;
  private static final long SECOND_TRY_MILLIS = 1500;

  private final int capacity;
  private final Clock clock;
  // The oldest comes first.
  private final Map<Question, Failure> failures = new LinkedHashMap<>();
  private int secondTries;

  RecentFailures(int capacity, Clock clock) {
    this.capacity = Math.min(capacity, MAX_ENTRIES);
    this.clock = clock;
  }

  /**
   * @param timedOut whether the answer may still come, so that a second try should wait for it
   */
  void add(Query query, Answer failure, boolean timedOut) {
    if (capacity > 0 && find(query) == null) {
      if (failures.size() == capacity) {
        failures.remove(failures.keySet().iterator().next());
      }
      failures.put(new Question(query), new Failure(query, failure, timedOut));
    }
  }

  /** An answer has come after all. */
  void resolve(Query query, Answer answer) {
    Failure failure = failures.isEmpty() ? null : failures.remove(new Question(query));
    if (failure != null) {
      failure.release(answer);
    }
  }

  boolean covers(Query query) {
    return find(query) != null;
  }

  /** Whether the query has failed just now, in which case the callback is taken care of. */
  boolean answer(Query query, Consumer<Answer> callback) {
    Failure failure = find(query);
    if (failure != null) {
      failure.tell(callback);
    }
    return failure != null;
  }

  private @Nullable Failure find(Query query) {
    if (failures.isEmpty()) {
      return null;
    }
    Iterator<Failure> oldestFirst = failures.values().iterator();
    while (oldestFirst.hasNext() && oldestFirst.next().age() >= LIFETIME_MILLIS) {
      oldestFirst.remove();
    }
    return failures.get(new Question(query));
  }

  private final class Failure {
    private final Answer answer;
    private final long at = clock.millis();
    private boolean mayStillCome;
    private @Nullable Consumer<Answer> secondTry;

    Failure(Query query, Answer failure, boolean timedOut) {
      answer =
          Answer.of(query, failure.rcode(), Sections.EMPTY, Source.CACHE)
              .withErrors(failure.errors());
      mayStillCome = timedOut;
    }

    long age() {
      return clock.millis() - at;
    }

    /** A stub resolver tries again at once, and gives up for good if that fails too. */
    void tell(Consumer<Answer> callback) {
      if (mayStillCome && age() < SECOND_TRY_MILLIS && secondTries < MAX_SECOND_TRIES) {
        secondTries++;
        mayStillCome = false;
        secondTry = callback;
        clock.after(SECOND_TRY_MILLIS - age(), () -> release(answer));
      } else {
        callback.accept(answer);
      }
    }

    void release(Answer outcome) {
      Consumer<Answer> waiting = secondTry;
      secondTry = null;
      if (waiting != null) {
        secondTries--;
        waiting.accept(outcome);
      }
    }
  }
}
