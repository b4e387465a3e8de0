package gate64.nat64.verify;

import gate64.system.time.Clock;
import java.util.function.Supplier;

/** Sets the addresses that clients were handed against the replies that came back through tayga. */
public final class ClientTraffic {
  private static final long SAMPLE_MILLIS = 5000;
  private static final long BURST_MILLIS = 3 * SAMPLE_MILLIS;
  // Hosts with IPv4 ask for many an address that they never use.
  private static final long PROOF_MILLIS = 300_000;

  private final Supplier<Traffic> counters;
  private final Clock clock;
  private Traffic atLastReply;
  private Traffic sinceLastReply = Traffic.NONE;
  private long repliedAt = Long.MIN_VALUE;
  private long sampledUntil = Long.MIN_VALUE;
  private long handedOut;
  private long replies;

  public ClientTraffic(Supplier<Traffic> counters, Clock clock) {
    this.counters = counters;
    this.clock = clock;
    atLastReply = counters.get();
  }

  /**
   * Only such answers and the probes cause a look at the counters, so an idle home costs nothing.
   */
  public void onHandOut(long now) {
    if (sampledUntil <= now + BURST_MILLIS) {
      sampledUntil = Math.max(sampledUntil, now) + SAMPLE_MILLIS;
      sample();
    }
    handedOut++;
  }

  /** Looks at the counters, and gives them. */
  Traffic sample() {
    Traffic now = counters.get();
    sinceLastReply = now.since(atLastReply);
    if (sinceLastReply.hasReplies()) {
      repliedAt = clock.millis();
      handedOut = 0;
      replies++;
    }
    if (sinceLastReply.hasReplies() || sinceLastReply.offered() == 0) {
      atLastReply = now;
      sinceLastReply = Traffic.NONE;
    }
    return now;
  }

  /** How many looks have shown replies. */
  long replies() {
    return replies;
  }

  boolean hasRepliedLately() {
    return repliedAt > clock.millis() - PROOF_MILLIS;
  }

  /** Whether clients have tried the addresses that they were handed, in vain. */
  boolean isStalled() {
    return handedOut > 0 && sinceLastReply.offered() > 0;
  }

  /** What has become of the addresses, if nothing has come back for them; or else empty. */
  String loss() {
    if (handedOut == 0 || (!isStalled() && hasRepliedLately())) {
      return "";
    }
    return "clients were handed addresses, but "
        + (sinceLastReply.sent() == 0
            ? "none of their packets has reached the translator"
            : "no reply has come back to them through the translator");
  }
}
