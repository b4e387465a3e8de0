package gate64.status.activity;

import gate64.dns.address.Address;
import gate64.system.time.Clock;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * When another host than the gateway last asked. It shows whether the home's queries arrive at all.
 */
public final class LastClients {
  private static final long NEVER = Long.MIN_VALUE;

  private final Clock clock;
  private long servedAt = NEVER;
  private long refusedAt = NEVER;
  private @Nullable Address refused;

  LastClients(Clock clock) {
    this.clock = clock;
  }

  public void note(Address client, Address gateway, boolean served, long now) {
    if (!served) {
      refused = client;
      refusedAt = now;
    } else if (!client.isLoopback() && !client.equals(gateway)) {
      servedAt = now;
    }
  }

  /** -1 if there was none. */
  public long secondsSinceServed() {
    return secondsSince(servedAt);
  }

  /** -1 if there was none. */
  public long secondsSinceRefused() {
    return secondsSince(refusedAt);
  }

  public String refusedAddress() {
    return Objects.toString(refused, "");
  }

  private long secondsSince(long millis) {
    return millis == NEVER ? -1 : (clock.millis() - millis) / 1000;
  }
}
