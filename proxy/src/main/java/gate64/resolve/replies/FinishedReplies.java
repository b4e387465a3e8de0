package gate64.resolve.replies;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Name;
import gate64.dns.wire.RecordCursor;
import gate64.system.time.Clock;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The one short cut: answers a repeated query by copying the bytes that the stages gave before. It
 * keeps only what they call repeatable, which is made of fresh cache entries alone.
 */
public final class FinishedReplies implements Resolver {
  private static final int MAX_ENTRIES = 4096;
  private static final int MAX_MESSAGE_BYTES = 512 * 1024;

  private record Key(Name name, long rest) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key that && rest == that.rest && name.equals(that.name);
    }

    @Override
    public int hashCode() {
      return 31 * name.hashCode() + Long.hashCode(rest);
    }
  }

  /**
   * One reply.
   *
   * @param groups a bit for each group to which the stages have given this very message
   */
  private record Kept(byte[] message, Source source, long second, long until, long groups) {
    Answer at(long now) {
      byte[] aged = Arrays.copyOf(message, message.length);
      int age = (int) (secondOf(now) - second);
      for (RecordCursor record = new RecordCursor(aged); record.next(); ) {
        record.setTtl(record.ttl() - age);
      }
      return new Answer(aged, Edns.NO_OPTIONS, source);
    }
  }

  private final int capacity;
  private final Predicate<Query> getsDns64;
  private final Clock clock;
  private final Resolver next;
  // The oldest comes first.
  private final Map<Key, Kept> kept = new LinkedHashMap<>();
  private int messageBytes;

  public FinishedReplies(int capacity, Predicate<Query> getsDns64, Clock clock, Resolver next) {
    this.capacity = Math.min(capacity, MAX_ENTRIES);
    this.getsDns64 = getsDns64;
    this.clock = clock;
    this.next = next;
  }

  public int entries() {
    return kept.size();
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Key key = keyOf(query);
    Kept reply = kept.get(key);
    if (reply != null
        && query.receivedAt() < reply.until()
        && (reply.groups() & (1L << query.group())) != 0) {
      callback.accept(reply.at(query.receivedAt()));
    } else {
      next.resolve(query, new Keeper(key, query.group(), query.receivedAt(), callback));
    }
  }

  /** The EDNS size and the AD bit are no part of it: the reception fits each reply to those. */
  private Key keyOf(Query query) {
    int rules = (getsDns64.test(query) ? 2 : 0) | (query.dnssecOk() ? 1 : 0);
    return new Key(
        query.name(),
        (long) rules << 48
            | (long) query.flags() << 32
            | (long) query.dnsClass() << 16
            | query.type());
  }

  private static long secondOf(long millis) {
    return Math.floorDiv(millis, 1000);
  }

  private void put(Key key, Kept reply) {
    remove(key);
    kept.put(key, reply);
    messageBytes += reply.message().length;
    while (kept.size() > capacity || messageBytes > MAX_MESSAGE_BYTES) {
      remove(kept.keySet().iterator().next());
    }
  }

  private void remove(Key key) {
    Kept removed = kept.remove(key);
    messageBytes -= removed == null ? 0 : removed.message().length;
  }

  private final class Keeper implements Consumer<Answer> {
    private final Key key;
    private final int group;
    private final long askedAt;
    private final Consumer<Answer> callback;

    Keeper(Key key, int group, long askedAt, Consumer<Answer> callback) {
      this.group = group;
      this.key = key;
      this.askedAt = askedAt;
      this.callback = callback;
    }

    @Override
    public void accept(Answer answer) {
      long second = secondOf(askedAt);
      // A reply is kept only if it was made within one second of the clock, in which no TTL falls.
      if (answer.repeatableUntil() > askedAt
          && answer.errors().length == 0
          && secondOf(clock.millis()) == second) {
        Kept earlier = kept.get(key);
        boolean isSame =
            earlier != null
                && earlier.until() == answer.repeatableUntil()
                && Arrays.equals(earlier.at(askedAt).message(), answer.message());
        long groups = (1L << group) | (earlier != null && isSame ? earlier.groups() : 0);
        put(
            key,
            new Kept(answer.message(), answer.source(), second, answer.repeatableUntil(), groups));
      }
      callback.accept(answer);
    }
  }
}
