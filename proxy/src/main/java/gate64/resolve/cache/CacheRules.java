package gate64.resolve.cache;

/**
 * What the settings say about keeping answers. Times are in seconds.
 *
 * @param staleFirst how long an expired entry is served without waiting for its refresh
 * @param minTtl a shorter TTL is raised to this
 * @param maxTtl a longer one is cut to this
 * @param denialWithoutSoa how long such a negative answer is kept
 * @param validates whether an entry ends with its signatures, fresh or stale
 */
public record CacheRules(
    boolean serveStale,
    int staleFirst,
    int minTtl,
    int maxTtl,
    boolean keepsDenials,
    int denialWithoutSoa,
    boolean validates) {

  public static final int MAX_TTL = 86_400;

  /** Whether an answer would be stored with the same TTLs under both. */
  public boolean storesLike(CacheRules other) {
    return validates == other.validates
        && minTtl == other.minTtl
        && maxTtl == other.maxTtl
        && keepsDenials == other.keepsDenials
        && denialWithoutSoa == other.denialWithoutSoa;
  }
}
