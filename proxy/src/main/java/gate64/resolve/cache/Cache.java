package gate64.resolve.cache;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Question;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.Rrsig;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The stage that remembers what upstream said, and serves it stale (RFC 8767). */
public final class Cache implements Resolver {
  // RFC 8767 section 5 suggests 1.8 s; this leaves time to deliver within that.
  private static final long STALE_AFTER_MILLIS = 1700;
  private static final int STALE_TTL = 30;
  private static final int FAILURE_RECHECK_SECONDS = 30;
  private static final int MAX_STALE_SECONDS = 86_400;
  // Clients that wait for the refresh that another has started, and so pass no admission.
  private static final int MAX_BYSTANDERS = 128;

  private final AnswerStore store;
  private final CacheRules rules;
  private final @Nullable Renewals renewals;
  private final Clock clock;
  private final RecentFailures failures;
  private final Intake intake;
  private final Map<Question, Refresh> refreshes = new HashMap<>();
  private int bystanders;

  public Cache(
      AnswerStore store,
      CacheRules rules,
      @Nullable Renewals renewals,
      Clock clock,
      Resolver next) {
    this.renewals = renewals;
    this.store = store;
    this.rules = rules;
    this.clock = clock;
    failures = new RecentFailures(store.capacity(), clock);
    intake = new Intake(store, rules, failures, renewals, clock, next);
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    CacheEntry entry = find(query);
    if (entry == null) {
      miss(query, callback);
      return;
    }
    entry.countHit();
    // Without RD a query is a look into the cache, and no use of the name.
    long repeatableUntil =
        renewals == null
            ? Long.MAX_VALUE
            : query.recursionDesired() ? renewals.used(query, entry) : Long.MIN_VALUE;
    long ageMillis = clock.millis() - entry.storedAt();
    if (ageMillis < 1000L * entry.lifetime()) {
      callback.accept(fresh(entry, ageMillis, repeatableUntil));
    } else if (ageMillis / 1000 - entry.lifetime() < rules.staleFirst()) {
      refreshOrServeStale(query, entry, ageMillis, 0, callback);
    } else if (rules.serveStale() && ageMillis < 1000L * (entry.lifetime() + MAX_STALE_SECONDS)) {
      // The wait counts from the client's query, which DNS64 may have spent on another lookup.
      long patience = query.receivedAt() + STALE_AFTER_MILLIS - clock.millis();
      refreshOrServeStale(query, entry, ageMillis, patience, callback);
    } else {
      miss(query, callback);
    }
  }

  /**
   * Whether upstream's last answer to the query had records of its type, even if that has expired.
   */
  public boolean hadRecords(Query query) {
    CacheEntry entry = find(query);
    if (entry != null) {
      for (RecordCursor record = new RecordCursor(entry.message()); record.next(); ) {
        if (record.type() == query.type()) {
          return true;
        }
      }
    }
    return false;
  }

  private void miss(Query query, Consumer<Answer> callback) {
    Answer failure = intake.isRetired() ? null : failures.find(query);
    if (failure == null) {
      intake.fetch(query, callback);
    } else {
      callback.accept(failure);
    }
  }

  private @Nullable CacheEntry find(Query query) {
    CacheEntry entry = intake.isRetired() || store.entries() == 0 ? null : store.find(query);
    return entry != null && rules.validates() && signedFor(entry.message()) < 0 ? null : entry;
  }

  /** In seconds by the wall clock, which may have been set since the message was validated. */
  private long signedFor(byte[] message) {
    return Rrsig.firstExpiration(message, 0) - clock.epochSeconds();
  }

  /** TTLs fall at the clock's full seconds, so that all entries age together. They stop at 1. */
  private static Answer fresh(CacheEntry entry, long ageMillis, long repeatableUntil) {
    long intoSecond = Math.floorMod(entry.storedAt(), 1000);
    Answer answer = remembered(entry.message(), entry.errors());
    Ttls.age(
        answer.message(), (int) Math.min((intoSecond + ageMillis) / 1000, entry.lifetime() - 1));
    return answer.repeatableUntil(Math.min(repeatableUntil, entry.expiresAt() - intoSecond));
  }

  /** RFC 8767 section 5. Only the first of the clients that wait for a refresh goes upstream. */
  private void refreshOrServeStale(
      Query query, CacheEntry entry, long ageMillis, long patience, Consumer<Answer> callback) {
    if (ageMillis / 1000 < entry.quietUntilAge() || failures.find(query) != null) {
      callback.accept(stale(entry.message()));
      return;
    }
    Question question = new Question(query);
    Refresh running = refreshes.get(question);
    boolean waits = patience > 0 && (running == null || running.hasRoomFor(patience));
    Answer atOnce = waits ? null : stale(entry.message());
    Refresh refresh =
        running != null ? running : new Refresh(question, waits ? patience : STALE_AFTER_MILLIS);
    if (waits) {
      refresh.join(callback, running != null);
    }
    if (running == null) {
      refreshes.put(question, refresh);
      intake.fetch(query, refresh);
    }
    if (atOnce != null) {
      callback.accept(atOnce);
    }
  }

  private Answer stale(byte[] message) {
    Ttls.setAll(
        message, rules.validates() ? (int) Math.min(STALE_TTL, signedFor(message)) : STALE_TTL);
    boolean nameError = (Header.flags(message) & Header.RCODE) == Rcodes.NXDOMAIN;
    ExtendedError mark = nameError ? ExtendedError.STALE_NXDOMAIN : ExtendedError.STALE_ANSWER;
    return remembered(message, mark.option(""));
  }

  private static Answer remembered(byte[] message, byte[] errors) {
    Bytes.put16(message, Header.FLAGS, Header.flags(message) & ~Header.AA);
    return new Answer(message, errors, Source.CACHE);
  }

  /** Asks upstream whatever the cache holds, and keeps the answer. */
  public void fetchAnew(Query query, Consumer<Answer> callback) {
    intake.fetch(query, callback);
  }

  /** Takes an answer for which no client waits any more. */
  public void storeLate(Query query, Answer answer) {
    intake.takeLate(query, answer);
  }

  public void storeRenewed(Query query, Answer answer) {
    intake.takeRenewed(query, answer);
  }

  /** Gives its clients the refreshed answer, or the stale one if that fails or takes too long. */
  private final class Refresh implements Consumer<Answer> {
    private final Question question;
    private final long fallBackAt;
    private final Clock.Timer timer;
    private final List<Consumer<Answer>> waiters = new ArrayList<>(1);
    private int ownBystanders;

    Refresh(Question question, long patienceMillis) {
      this.question = question;
      fallBackAt = clock.millis() + patienceMillis;
      timer = clock.after(patienceMillis, () -> fallBack(true));
    }

    boolean hasRoomFor(long patience) {
      return bystanders < MAX_BYSTANDERS && fallBackAt <= clock.millis() + patience;
    }

    void join(Consumer<Answer> callback, boolean bystander) {
      waiters.add(callback);
      ownBystanders += bystander ? 1 : 0;
      bystanders += bystander ? 1 : 0;
    }

    @Override
    public void accept(Answer answer) {
      timer.cancel();
      refreshes.remove(question, this);
      if (!answer.isConclusive()) {
        // Our own refusal of a client that asks too much says nothing about upstream.
        fallBack(answer.source() != Source.LOCAL || answer.rcode() != Rcodes.REFUSED);
      }
      deliver(answer);
    }

    /**
     * The entry is fetched only now, so that waiting queries hold no copies. It may be gone, or
     * have been refreshed by another lookup.
     */
    private void fallBack(boolean upstreamFailed) {
      refreshes.remove(question, this);
      CacheEntry entry = find(question.query());
      if (entry == null) {
        return;
      }
      long ageMillis = clock.millis() - entry.storedAt();
      if (ageMillis < 1000L * entry.lifetime()) {
        deliver(fresh(entry, ageMillis, Long.MIN_VALUE));
        return;
      }
      // A server that works may refuse or drop a query without RD.
      if (upstreamFailed
          && question.query().recursionDesired()
          && ageMillis / 1000 >= entry.quietUntilAge()) {
        entry.setQuietUntilAge((int) (ageMillis / 1000) + FAILURE_RECHECK_SECONDS);
      }
      deliver(stale(entry.message()));
    }

    private void deliver(Answer answer) {
      List<Consumer<Answer>> waiting = List.copyOf(waiters);
      waiters.clear();
      bystanders -= ownBystanders;
      ownBystanders = 0;
      for (Consumer<Answer> waiter : waiting) {
        waiter.accept(answer);
      }
    }
  }
}
