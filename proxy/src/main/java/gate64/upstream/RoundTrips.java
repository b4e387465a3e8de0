package gate64.upstream;

/**
 * A server's recent round trips. Each includes the time that the server took to resolve a name, so
 * the quickest of them is the best estimate of the link's delay.
 */
final class RoundTrips {
  private static final int KEPT = 3;
  private static final long FRESH_MILLIS = 30_000;

  private long latest;
  private long second;
  private long third;
  private int count;
  private long sampledAt;
  private long smoothedEighths;

  void add(long millis, long now) {
    third = count == 0 ? millis : second;
    second = count == 0 ? millis : latest;
    latest = millis;
    smoothedEighths = count == 0 ? 8 * millis : smoothedEighths - smoothedEighths / 8 + millis;
    count = Math.min(KEPT, count + 1);
    sampledAt = now;
  }

  boolean isMeasured() {
    return count > 0;
  }

  long smoothed() {
    return smoothedEighths / 8;
  }

  long latest() {
    return latest;
  }

  long quickest() {
    return Math.min(latest, Math.min(second, third));
  }

  long slowest() {
    return Math.max(latest, Math.max(second, third));
  }

  /** False only if enough recent replies all took that long. */
  boolean mayBeUnder(long millis, long now) {
    return count < KEPT || now - sampledAt > FRESH_MILLIS || quickest() < millis;
  }
}
