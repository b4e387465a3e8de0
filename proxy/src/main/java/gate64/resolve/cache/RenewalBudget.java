package gate64.resolve.cache;

/**
 * Holds the upstream queries under twice those of a forwarder without renewals. The less is saved
 * up, the more a name must be in use to be renewed, so the budget goes where it spares most waits.
 */
final class RenewalBudget {
  private static final double QUERIES_A_MISS = 1.95;
  // Some of a DNS64's misses are its own queries for A, which a plain forwarder would not send.
  private static final double QUERIES_A_MISS_OF_DNS64 = 1.7;
  private static final double MAX_SAVED = 128;
  // Two uses reach this score.
  private static final double LEAST_DEMAND = 0.7;

  private double saved = MAX_SAVED;
  private double queriesAMiss = QUERIES_A_MISS;

  void setDns64(boolean isDns64) {
    queriesAMiss = isDns64 ? QUERIES_A_MISS_OF_DNS64 : QUERIES_A_MISS;
  }

  /** For a query that a cache without renewals would have sent upstream. */
  void earn() {
    saved = Math.min(MAX_SAVED, saved + queriesAMiss);
  }

  /** For each query that is sent, a client's or a renewal. */
  void spend() {
    saved = Math.max(0, saved - 1);
  }

  boolean allows(double demand) {
    double spent = 1 - saved / MAX_SAVED;
    return saved >= 1 && demand > LEAST_DEMAND + Demand.FADING_TTLS * spent * spent * spent;
  }
}
