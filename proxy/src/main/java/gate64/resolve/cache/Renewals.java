package gate64.resolve.cache;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.lan.devices.Devices;
import gate64.system.time.Clock;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Renews the entries that are in use as they expire. It outlasts a pipeline, as the store does. */
public final class Renewals {
  // Leaves a minute for the last replies and connections.
  private static final long SILENT_AFTER_MILLIS = 14 * 60_000;
  private static final int MAX_PLANNED = 4096;
  private static final int MAX_IN_FLIGHT = 16;
  private static final long MIN_PERIOD_MILLIS = 2000;
  // Renewals that fall into the same tick share a wake-up.
  private static final long TICK_MILLIS = 128;
  // Unbound serves an entry for up to a second after its TTL has reached 0.
  private static final long UPSTREAM_EXPIRY_MILLIS = 1000 + TICK_MILLIS;

  /** The way upstream, under the rules in force. */
  public interface Renewer {
    /** False if the query may not be sent now. Otherwise the task runs once it has ended. */
    boolean renew(Query query, Answer cached, Runnable onEnd);
  }

  private static final Renewer CLOSED = (query, cached, onEnd) -> false;

  private final AnswerStore store;
  private final Runnable onSent;
  private final Clock clock;
  private final RenewalBudget budget = new RenewalBudget();
  // Each is a tick in the upper half, and an entry's hash in the lower.
  private final NavigableSet<Long> plan = new TreeSet<>();
  private Renewer renewer = CLOSED;
  private Clock.Timer timer = Clock.Timer.NONE;
  private long timerDueAt = Long.MAX_VALUE;
  private long silentFrom;
  private long groupsSince = Long.MIN_VALUE;
  private int inFlight;
  private long sent;

  public Renewals(AnswerStore store, Runnable onSent, Clock clock) {
    this.onSent = onSent;
    this.store = store;
    this.clock = clock;
  }

  public void goThrough(Renewer latest, boolean isDns64) {
    budget.setDns64(isDns64);
    renewer = latest;
  }

  /** After this, the group of an earlier use is unknown, so the rules of all groups apply to it. */
  public void forgetGroups() {
    groupsSince = clock.millis();
  }

  /** How many have been sent. */
  public long sent() {
    return sent;
  }

  /** Queries that are still under way may report to it, but it sends nothing more. */
  public void close() {
    renewer = CLOSED;
    cancel();
  }

  private void cancel() {
    plan.clear();
    timer.cancel();
    timerDueAt = Long.MAX_VALUE;
  }

  /**
   * Takes a client's query for an entry, fresh or expired. It tells until when further ones need
   * not be reported, and leaves the store's view on that entry.
   */
  long used(Query query, CacheEntry entry) {
    long now = clock.millis();
    silentFrom = now + SILENT_AFTER_MILLIS;
    if (now >= Demand.nextUseAt(entry)) {
      if (Demand.count(entry, query, now)) {
        budget.earn();
      }
      int offset = entry.offset();
      planWithOthers(query);
      entry.load(offset);
    }
    return Math.min(Demand.nextUseAt(entry), dueAt(entry));
  }

  /** Takes note that a client's query has been answered by upstream. */
  void fetched(Query query, boolean hadEntry) {
    silentFrom = clock.millis() + SILENT_AFTER_MILLIS;
    budget.spend();
    if (hadEntry) {
      planWithOthers(query);
    } else {
      budget.earn();
    }
  }

  /** Stores a renewal's answer, unless that is only the rest of upstream's own copy. */
  void renewed(Query query, Answer answer, int lifetime) {
    CacheEntry entry = store.find(query);
    if (entry == null || !entry.isRenewing()) {
      return;
    }
    long lifetimeMillis = 1000L * lifetime;
    if (!entry.countsDown()
        && lifetimeMillis < entry.period()
        && lifetimeMillis <= lead(entry) + UPSTREAM_EXPIRY_MILLIS) {
      entry.setCountsDown();
      entry.setRenewing(false);
      plan(entry);
    } else {
      store.put(query, answer, lifetime, clock.millis());
      plan(store.find(query));
    }
  }

  private static long lead(CacheEntry entry) {
    return Math.max(TICK_MILLIS, Math.min(entry.period() / 32, 2000));
  }

  /** Upstream has nothing newer until its own copy has expired. */
  private static long dueAt(CacheEntry entry) {
    long due = entry.expiresAt() + (entry.countsDown() ? UPSTREAM_EXPIRY_MILLIS : -lead(entry));
    return TICK_MILLIS * Math.floorDiv(due, TICK_MILLIS);
  }

  private static long keyOf(CacheEntry entry) {
    return (dueAt(entry) / TICK_MILLIS) << 32 | Integer.toUnsignedLong(entry.hash());
  }

  private long firstDueAt() {
    return plan.isEmpty() ? Long.MAX_VALUE : TICK_MILLIS * (plan.first() >> 32);
  }

  private void planWithOthers(Query query) {
    for (int type : Demand.typesWith(query.type())) {
      plan(store.find(query.asking(query.name(), type)));
    }
  }

  private void plan(@Nullable CacheEntry entry) {
    if (entry != null
        && entry.period() >= MIN_PERIOD_MILLIS
        && Math.max(entry.expiresAt(), dueAt(entry)) > clock.millis()) {
      plan.add(keyOf(entry));
      if (plan.size() > MAX_PLANNED) {
        plan.pollLast();
      }
      setTimer();
    }
  }

  private void setTimer() {
    long due = Math.min(firstDueAt(), silentFrom);
    if (due < timerDueAt && !plan.isEmpty() && inFlight < MAX_IN_FLIGHT) {
      timer.cancel();
      timerDueAt = due;
      timer = clock.after(due - clock.millis(), this::renewDue);
    }
  }

  private void renewDue() {
    timerDueAt = Long.MAX_VALUE;
    long now = clock.millis();
    if (now >= silentFrom) {
      cancel();
    }
    while (firstDueAt() <= now && inFlight < MAX_IN_FLIGHT) {
      long key = plan.pollFirst();
      CacheEntry entry = store.find((int) key, null);
      if (entry != null && keyOf(entry) == key && !entry.isRenewing()) {
        renewIfInUse(entry, now);
      }
    }
    setTimer();
  }

  private void renewIfInUse(CacheEntry entry, long now) {
    int offset = entry.offset();
    Query query = entry.question(now);
    if (!budget.allows(Demand.of(entry, query, store, now))) {
      return;
    }
    entry.load(offset).setRenewing(true);
    inFlight++;
    if (renewer.renew(
        entry.usedAt() > groupsSince ? query : query.inGroup(Devices.ANY_GROUP),
        new Answer(entry.message(), entry.errors(), Source.CACHE),
        this::ended)) {
      sent++;
      onSent.run();
      budget.spend();
    } else {
      inFlight--;
    }
  }

  private void ended() {
    inFlight--;
    setTimer();
  }
}
