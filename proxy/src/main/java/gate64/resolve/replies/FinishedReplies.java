package gate64.resolve.replies;

import gate64.dns.address.Address;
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
import org.jspecify.annotations.Nullable;

/**
 * The one short cut: answers a repeated query by copying the bytes that the stages gave before. It
 * keeps only what they call repeatable, which is made of fresh cache entries alone. A reply for
 * which a stage has looked at the client is repeated to that client only.
 */
public final class FinishedReplies implements Resolver {
  private static final int MAX_ENTRIES = 4096;
  private static final int MAX_MESSAGE_BYTES = 512 * 1024;

  private record Key(Name name, long rest) {
    /**
     * For a group whose reply differs from the others', as with safe search or before a bedtime.
     */
    Key forGroupOf(Query query) {
      return new Key(name, rest | (64L + (query.group() & 63)) << 49);
    }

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
   * @param client with the gateway, null if no stage has looked at either
   */
  private record Kept(
      byte[] message,
      Source source,
      String rule,
      long second,
      long until,
      long groups,
      @Nullable Address client,
      @Nullable Address gateway) {
    boolean isFor(Query query) {
      return (groups & (1L << query.group())) != 0;
    }

    boolean holdsFor(Query query) {
      return query.receivedAt() < until
          && isFor(query)
          && (client == null || (client.equals(query.client()) && query.gateway().equals(gateway)));
    }

    Answer at(long now) {
      byte[] aged = Arrays.copyOf(message, message.length);
      int age = (int) (secondOf(now) - second);
      for (RecordCursor record = new RecordCursor(aged); record.next(); ) {
        record.setTtl(record.ttl() - age);
      }
      return new Answer(aged, Edns.NO_OPTIONS, source, rule);
    }
  }

  private final int capacity;
  private final Clock clock;
  private final Resolver next;
  // The oldest comes first.
  private final Map<Key, Kept> kept = new LinkedHashMap<>();
  private int messageBytes;

  public FinishedReplies(int capacity, Clock clock, Resolver next) {
    this.capacity = Math.min(capacity, MAX_ENTRIES);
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
    if (reply != null && !reply.isFor(query)) {
      reply = kept.get(key.forGroupOf(query));
    }
    if (reply != null && reply.holdsFor(query)) {
      callback.accept(reply.at(query.receivedAt()));
    } else {
      Keeper keeper = new Keeper(key, query, callback);
      next.resolve(query.watchedBy(keeper), keeper);
    }
  }

  /** The EDNS size and the AD bit are no part of it: the reception fits each reply to those. */
  private static Key keyOf(Query query) {
    return new Key(
        query.name(),
        (query.dnssecOk() ? 1L : 0) << 48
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

  private final class Keeper implements Consumer<Answer>, Query.QueryWatch {
    private final Key key;
    private final Query query;
    private final Consumer<Answer> callback;
    private boolean isPersonal;
    private String rule = "";

    Keeper(Key key, Query query, Consumer<Answer> callback) {
      this.key = key;
      this.query = query;
      this.callback = callback;
    }

    @Override
    public void onClientRead() {
      isPersonal = true;
    }

    @Override
    public void onRule(String latest) {
      rule = latest;
    }

    @Override
    public void accept(Answer answer) {
      long askedAt = query.receivedAt();
      long second = secondOf(askedAt);
      // A reply is kept only if it was made within one second of the clock, in which no TTL falls.
      if (answer.repeatableUntil() > askedAt
          && answer.errors().length == 0
          && secondOf(clock.millis()) == second) {
        Kept earlier = kept.get(key);
        boolean isSame =
            earlier != null
                && earlier.client() == null
                && earlier.rule().equals(rule)
                && earlier.until() == answer.repeatableUntil()
                && Arrays.equals(earlier.at(askedAt).message(), answer.message());
        long groups = (1L << query.group()) | (earlier != null && isSame ? earlier.groups() : 0);
        boolean isOthers =
            earlier != null && !isSame && !earlier.isFor(query) && askedAt < earlier.until();
        put(
            isOthers ? key.forGroupOf(query) : key,
            new Kept(
                answer.message(),
                answer.source(),
                rule,
                second,
                answer.repeatableUntil(),
                groups,
                isPersonal ? query.client() : null,
                isPersonal ? query.gateway() : null));
      }
      callback.accept(
          rule.isEmpty()
              ? answer
              : new Answer(answer.message(), answer.errors(), answer.source(), rule));
    }
  }
}
