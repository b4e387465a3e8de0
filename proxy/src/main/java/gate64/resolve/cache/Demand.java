package gate64.resolve.cache;

import gate64.dns.query.Query;
import gate64.dns.wire.Types;

/**
 * How much an entry is in use. Time is measured in its TTLs, since a renewal pays by the chance of
 * a query within one.
 */
final class Demand {
  // In so many TTLs, a use loses two thirds of its weight.
  // A name that is asked for once in each TTL thus comes to about this score.
  static final int FADING_TTLS = 12;
  private static final int MAX_IDLE_TTLS = 8;
  // A type that no client has wanted for so long no longer counts as a part of its name.
  private static final long MAX_IDLE_BESIDE_OTHERS_MILLIS = 3_600_000;
  private static final int[] OF_A_VISIT = {Types.A, Types.AAAA, Types.HTTPS};

  private Demand() {}

  /**
   * Until then a query adds nothing, so a burst counts once, and a finished reply may answer it.
   */
  static long nextUseAt(CacheEntry entry) {
    long pause = Math.max(1000, Math.min(entry.period() / 16, 240_000));
    return Math.min(entry.usedAt() + pause, entry.unrenewedUntil());
  }

  /** Counts a use, and tells whether a cache without renewals would have asked upstream for it. */
  static boolean count(CacheEntry entry, Query query, long now) {
    boolean isMiss = now >= entry.unrenewedUntil();
    entry.setUse(
        query,
        now,
        (float) (1 + entry.uses() * fading(now - entry.usedAt(), entry.period())),
        isMiss ? now + entry.period() : entry.unrenewedUntil());
    return isMiss;
  }

  /**
   * With the type itself. A device waits for the last of A, AAAA and HTTPS, so those go together.
   */
  static int[] typesWith(int type) {
    return type == Types.A || type == Types.AAAA || type == Types.HTTPS
        ? OF_A_VISIT
        : new int[] {type};
  }

  /** The highest score among the entry and those that belong to it. This moves the store's view. */
  static double of(CacheEntry entry, Query query, AnswerStore store, long now) {
    long period = entry.period();
    double score = 0;
    if (now - entry.usedAt() < Math.max(MAX_IDLE_TTLS * period, MAX_IDLE_BESIDE_OTHERS_MILLIS)) {
      for (int type : typesWith(query.type())) {
        CacheEntry other = store.find(query.asking(query.name(), type));
        score = other == null ? score : Math.max(score, score(other, period, now));
      }
    }
    return score;
  }

  /**
   * The uses of the entry, as they count for one with that period. A single use predicts nothing.
   */
  private static double score(CacheEntry entry, long period, long now) {
    long idle = now - entry.usedAt();
    return entry.uses() <= 1 || idle >= MAX_IDLE_TTLS * period
        ? 0
        : entry.uses() * Math.min(1, (double) period / entry.period()) * fading(idle, period);
  }

  /** Near e to the minus x, without the tables that Math.exp brings into a native image. */
  private static double fading(long millis, long period) {
    double root = Math.max(0, 1 - millis / (4.0 * FADING_TTLS * period));
    return root * root * root * root;
  }
}
