package gate64.lan.devices;

import gate64.dns.address.Address;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** What queries have shown of the devices. It outlasts the snapshots. */
public final class Sightings {
  private static final int MAX_DOUBTS = 1024;
  private static final long FIRST_PAUSE_MILLIS = 2000;
  private static final long LONGEST_PAUSE_MILLIS = 120_000;

  /** The search for the group of a client that may yet turn out to be a named device. */
  static final class Doubt {
    final long since;
    private long nextRoundAt;

    Doubt(long since) {
      this.since = since;
      nextRoundAt = since;
    }

    /** Whether to ask the kernel again now. The pauses double. */
    boolean startsRound(long now) {
      boolean isDue = now >= nextRoundAt;
      if (isDue) {
        nextRoundAt =
            now + Math.min(LONGEST_PAUSE_MILLIS, Math.max(FIRST_PAUSE_MILLIS, now - since));
      }
      return isDue;
    }
  }

  private final Runnable onFirstSight;
  private final Set<DeviceId> seen = new HashSet<>();
  private final Map<Address, Doubt> doubts = new HashMap<>();

  public Sightings(Runnable onFirstSight) {
    this.onFirstSight = onFirstSight;
  }

  void noteQueryOf(DeviceId id) {
    if (seen.add(id)) {
      onFirstSight.run();
    }
  }

  /**
   * @param isPresent whether a lease, a hosts file or the kernel shows it now
   */
  boolean hasEverSeen(DeviceId id, boolean isPresent) {
    if (isPresent) {
      seen.add(id);
    }
    return seen.contains(id);
  }

  Doubt doubtAbout(Address client, long now) {
    if (doubts.size() >= MAX_DOUBTS && !doubts.containsKey(client)) {
      doubts.clear();
    }
    return doubts.computeIfAbsent(client, key -> new Doubt(now));
  }

  void endDoubtAbout(Address client) {
    doubts.remove(client);
  }
}
