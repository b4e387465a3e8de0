package gate64.resolve.cache;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Question;
import gate64.dns.query.Source;
import gate64.dns.wire.Sections;
import gate64.system.time.Clock;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Remembers failures for a moment, so that repeats stay at home (RFC 9520 section 3.2). They are
 * kept apart from the answers, which they must neither evict nor replace.
 */
final class RecentFailures {
  private static final int MAX_ENTRIES = 512;
  private static final long LIFETIME_MILLIS = 3000;

  private record Failure(Answer answer, long until) {}

  private final int capacity;
  private final Clock clock;
  // The oldest comes first.
  private final Map<Question, Failure> failures = new LinkedHashMap<>();

  RecentFailures(int capacity, Clock clock) {
    this.capacity = Math.min(capacity, MAX_ENTRIES);
    this.clock = clock;
  }

  void add(Query query, Answer failure) {
    if (capacity > 0 && find(query) == null) {
      if (failures.size() == capacity) {
        failures.remove(failures.keySet().iterator().next());
      }
      Answer bare =
          Answer.of(query, failure.rcode(), Sections.EMPTY, Source.CACHE)
              .withErrors(failure.errors());
      failures.put(new Question(query), new Failure(bare, clock.millis() + LIFETIME_MILLIS));
    }
  }

  void remove(Query query) {
    if (!failures.isEmpty()) {
      failures.remove(new Question(query));
    }
  }

  @Nullable Answer find(Query query) {
    if (failures.isEmpty()) {
      return null;
    }
    Iterator<Failure> oldestFirst = failures.values().iterator();
    while (oldestFirst.hasNext() && oldestFirst.next().until() <= clock.millis()) {
      oldestFirst.remove();
    }
    Failure failure = failures.get(new Question(query));
    return failure == null ? null : failure.answer();
  }
}
