package gate64.resolve.upstream;

import gate64.dns.wire.Name;
import gate64.system.log.Log;
import gate64.system.net.ServerAddress;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/**
 * Whether a server keeps its place in the owner's order. Servers are compared only on the same
 * question at the same time, since a slow name or a full link slows them all.
 */
final class Standing {
  /** A server loses a race if another answers the same question so much sooner. */
  static final long MARGIN_MILLIS = 200;

  private static final int RACES_IN_A_ROW = 3;

  private final ServerAddress address;
  private final Clock clock;
  private final Log log;
  private final Runnable onStateChange;
  private final Backoff retry;
  private int losses;
  private int wins;
  private @Nullable Name lastLostOn;
  private long lastLostAt;
  private boolean overtaken;
  private boolean announced;
  private boolean logged;
  private int openTrials;

  Standing(ServerAddress address, Clock clock, Log log, Runnable onStateChange) {
    this.address = address;
    this.clock = clock;
    this.log = log;
    this.onStateChange = onStateChange;
    retry = new Backoff(clock);
  }

  boolean hasLostItsPlace() {
    return losses == RACES_IN_A_ROW;
  }

  /** Whether its own late replies have shown that it is slow, and not dead. */
  boolean isKnownAsSlow() {
    return announced;
  }

  boolean lostItsLastRace() {
    return losses > 0;
  }

  /** It let a client wait, and may be dead. It stands back until we know. */
  boolean isOvertaken() {
    return overtaken;
  }

  void overtaken() {
    overtaken = true;
  }

  void won() {
    if (hasLostItsPlace() && ++wins < RACES_IN_A_ROW) {
      retry.makeDue();
      return;
    }
    if (logged) {
      log.info("upstream " + address + " is quick again, and has its place back");
    }
    if (announced) {
      onStateChange.run();
    }
    losses = 0;
    wins = 0;
    overtaken = false;
    announced = false;
    logged = false;
  }

  /** The queries that a client sends together for one name are one race. */
  void lost(Name name, long askedAt, boolean trial) {
    boolean sameRace = !trial && losses > 0 && name.equals(lastLostOn) && askedAt < lastLostAt;
    lastLostOn = name;
    lastLostAt = clock.millis();
    wins = 0;
    if (!sameRace && !hasLostItsPlace() && ++losses == RACES_IN_A_ROW) {
      retry.restart();
    }
  }

  /** The answer to a race that it lost has come after all. */
  void answeredLate() {
    overtaken &= openTrials > 0;
    if (hasLostItsPlace() && !announced) {
      announced = true;
      onStateChange.run();
      logged =
          log.warnRarely(
              "slow " + address,
              "upstream " + address + " is steadily slower than another, which is now asked first");
    }
  }

  /** A server that failed gets its place back with one answer in good time. */
  void failing() {
    losses = RACES_IN_A_ROW;
    wins = RACES_IN_A_ROW - 1;
    overtaken = false;
    announced = false;
    retry.restart();
  }

  /** Whether to send it a copy of a query that no client waits for. */
  boolean takeTrial() {
    boolean due = hasLostItsPlace() ? retry.take() : openTrials < RACES_IN_A_ROW;
    openTrials += due ? 1 : 0;
    return due;
  }

  void trialEnded() {
    openTrials--;
  }
}
