package gate64.cache;

import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.stage.Resolver;
import gate64.stage.Source;
import gate64.time.Clock;
import gate64.wire.Bytes;
import gate64.wire.ExtendedError;
import gate64.wire.Header;
import gate64.wire.Rcodes;
import gate64.wire.RecordCursor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The stage that remembers what upstream said, refreshes it, and serves it stale (RFC 8767). */
public final class Cache implements Resolver {
  // RFC 8767 section 5 suggests 1.8 s; this leaves time to deliver within that.
  private static final long STALE_AFTER_MILLIS = 1700;
  private static final int STALE_TTL = 30;
  private static final int FAILURE_RECHECK_SECONDS = 30;
  private static final int MAX_STALE_SECONDS = 86_400;

  private static final int MIN_REFRESHED_LIFETIME = 10;

  private final AnswerStore store;
  private final boolean serveStale;
  private final Clock clock;
  private final Resolver next;
  private boolean retired;

  public Cache(AnswerStore store, boolean serveStale, Clock clock, Resolver next) {
    this.store = store;
    this.serveStale = serveStale;
    this.clock = clock;
    this.next = next;
  }

  /** Lets go of the store: answers that are still on their way belong to the old settings. */
  public void retire() {
    retired = true;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Entry entry = find(query);
    if (entry == null) {
      fetch(query, callback);
      return;
    }
    entry.countHit();
    long ageMillis = clock.millis() - entry.storedAt();
    if (ageMillis < 1000L * entry.lifetime()) {
      serveFresh(query, entry, ageMillis, callback);
    } else if (serveStale && ageMillis < 1000L * (entry.lifetime() + MAX_STALE_SECONDS)) {
      refreshOrServeStale(query, entry, ageMillis, callback);
    } else {
      fetch(query, callback);
    }
  }

  private static boolean isInLastTenth(long ageMillis, int lifetime) {
    return lifetime >= MIN_REFRESHED_LIFETIME && ageMillis >= 900L * lifetime;
  }

  private @Nullable Entry find(Query query) {
    return retired || store.entries() == 0 ? null : store.find(query);
  }

  private void serveFresh(Query query, Entry entry, long ageMillis, Consumer<Answer> callback) {
    int lifetime = entry.lifetime();
    long storedAt = entry.storedAt();
    Answer answer = remembered(entry.message(), entry.errors());
    Ttls.age(new RecordCursor(answer.message()), (int) (ageMillis / 1000), lifetime);
    boolean popular = entry.hits() + 1 >= Entry.POPULAR;
    if (popular
        && isInLastTenth(ageMillis, lifetime)
        && query.recursionDesired()
        && entry.quietUntilAge() == 0) {
      entry.setQuietUntilAge(lifetime);
      fetch(query, refreshed -> {});
    }
    long refreshFrom = (lifetime < MIN_REFRESHED_LIFETIME ? 1000L : 900L) * lifetime;
    callback.accept(answer.repeatableUntil(storedAt + refreshFrom));
  }

  private void refreshOrServeStale(
      Query query, Entry entry, long ageMillis, Consumer<Answer> callback) {
    // The wait counts from the client's query, which DNS64 may have spent on another lookup.
    long patience = query.receivedAt() + STALE_AFTER_MILLIS - clock.millis();
    if (patience <= 0 || ageMillis / 1000 < entry.quietUntilAge()) {
      callback.accept(stale(entry.message()));
      fetch(query, refreshed -> {});
    } else {
      fetch(query, new StaleFallback(query, patience, callback));
    }
  }

  private static Answer stale(byte[] message) {
    Ttls.setAll(message, STALE_TTL);
    boolean nameError = (Header.flags(message) & Header.RCODE) == Rcodes.NXDOMAIN;
    ExtendedError mark = nameError ? ExtendedError.STALE_NXDOMAIN : ExtendedError.STALE_ANSWER;
    return remembered(message, mark.option(""));
  }

  private static Answer remembered(byte[] message, byte[] errors) {
    Bytes.put16(message, Header.FLAGS, Header.flags(message) & ~Header.AA);
    return new Answer(message, errors, Source.CACHE);
  }

  private void fetch(Query query, Consumer<Answer> callback) {
    next.resolve(
        query,
        answer -> {
          store(query, answer);
          callback.accept(answer);
        });
  }

  /** Takes an answer for which no client waits any more. */
  public void storeLate(Query query, Answer answer) {
    store(query, answer);
  }

  private void store(Query query, Answer answer) {
    // Without RD, upstream may give a referral or a part of the truth.
    if (!retired && query.recursionDesired() && isVerdict(answer)) {
      int lifetime = answer.isFailure() ? 0 : Ttls.lifetime(query, answer);
      // On a full second, so that the TTLs of all entries fall together.
      long storedAt = 1000 * Math.floorDiv(clock.millis(), 1000);
      store.put(query, answer.message(), answer.errors(), lifetime, storedAt);
    }
  }

  /** Old data must not hide a failed DNSSEC validation. */
  private static boolean isVerdict(Answer answer) {
    return !answer.isFailure() || answer.failedValidation();
  }

  /** Gives the client the refreshed answer, or the stale one if that fails or takes too long. */
  private final class StaleFallback implements Consumer<Answer> {
    private final Query query;
    private final Consumer<Answer> callback;
    private final Clock.Timer timer;
    private boolean delivered;

    StaleFallback(Query query, long patienceMillis, Consumer<Answer> callback) {
      this.query = query;
      this.callback = callback;
      timer = clock.after(patienceMillis, this::fallBack);
    }

    @Override
    public void accept(Answer answer) {
      timer.cancel();
      if (!isVerdict(answer)) {
        fallBack();
      }
      deliver(answer);
    }

    /**
     * The entry is fetched only now, so that waiting queries hold no copies. It may be gone, or
     * have been refreshed by another lookup.
     */
    private void fallBack() {
      Entry entry = find(query);
      if (entry == null) {
        return;
      }
      long ageMillis = clock.millis() - entry.storedAt();
      if (ageMillis < 1000L * entry.lifetime()) {
        serveFresh(query, entry, ageMillis, this::deliver);
      } else {
        entry.setQuietUntilAge((int) (ageMillis / 1000) + FAILURE_RECHECK_SECONDS);
        deliver(stale(entry.message()));
      }
    }

    private void deliver(Answer answer) {
      if (!delivered) {
        delivered = true;
        callback.accept(answer);
      }
    }
  }
}
