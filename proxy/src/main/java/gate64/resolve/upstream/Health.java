package gate64.resolve.upstream;

import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Query;
import gate64.system.log.Log;
import gate64.system.net.ServerAddress;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/** Whether a server works. A name that is slow, broken or filtered is not held against it. */
final class Health {
  private static final int REFUSALS_IN_A_ROW = 3;
  private static final int BROKEN_NAMES_IN_A_ROW = 5;
  private static final long RECENT_MILLIS = 60_000;

  private final ServerAddress address;
  private final Clock clock;
  private final Log log;
  private final Runnable onFailing;
  private final Runnable onStateChange;
  private @Nullable String problem;
  private boolean problemLogged;
  private long repliedAt = Long.MIN_VALUE;
  private long answeredAt = Long.MIN_VALUE;
  private int strikes;
  private @Nullable Name lastStruck;
  private long failures;

  Health(ServerAddress address, Clock clock, Log log, Runnable onFailing, Runnable onStateChange) {
    this.address = address;
    this.clock = clock;
    this.log = log;
    this.onFailing = onFailing;
    this.onStateChange = onStateChange;
  }

  /** Why the server is avoided; null while it works or has not been asked. */
  @Nullable String problem() {
    return problem;
  }

  boolean isFailing() {
    return problem != null;
  }

  long failures() {
    return failures;
  }

  /** Any reply is a sign of life, even one of no use. */
  void replied() {
    repliedAt = clock.millis();
  }

  boolean hasRepliedSince(long millis) {
    return repliedAt > millis;
  }

  void answered() {
    answeredAt = clock.millis();
    strikes = 0;
    lastStruck = null;
    if (problemLogged) {
      log.info("upstream " + address + " answers again");
    }
    if (problem != null) {
      onStateChange.run();
    }
    problem = null;
    problemLogged = false;
  }

  void refused(Query query, int rcode) {
    // A working resolver may turn down such queries.
    if (!query.recursionDesired()
        || query.dnsClass() != Types.CLASS_IN
        || query.type() == Types.ANY) {
      return;
    }
    String reason = "it answers " + Rcodes.name(rcode);
    if (rcode == Rcodes.SERVFAIL) {
      strike(query.name(), false, BROKEN_NAMES_IN_A_ROW, reason);
    } else {
      unusable(query, reason);
    }
  }

  /** For a refusal, or for replies that were damaged in every way that we tried. */
  void unusable(Query query, String reason) {
    strike(query.name(), answeredAt < clock.millis() - RECENT_MILLIS, REFUSALS_IN_A_ROW, reason);
  }

  private void strike(Name name, boolean repeatsCount, int limit, String reason) {
    if (repeatsCount || !name.equals(lastStruck)) {
      strikes = Math.min(strikes + 1, BROKEN_NAMES_IN_A_ROW);
    }
    lastStruck = name;
    if (strikes >= limit) {
      failed(reason);
    } else {
      failures++;
    }
  }

  /** A modem without its uplink may reply to the control query, and to nothing else. */
  void stayedSilent(Query query, long askedAt) {
    String reason = problem == null ? "no reply" : problem;
    if (!hasRepliedSince(askedAt)) {
      failed(reason);
    } else if (answeredAt < askedAt) {
      strike(query.name(), false, BROKEN_NAMES_IN_A_ROW, reason);
    }
  }

  void failed(String reason) {
    failures++;
    if (problem == null) {
      onFailing.run();
    }
    if (!reason.equals(problem)) {
      onStateChange.run();
      problemLogged |=
          log.warnRarely(address + reason, "upstream " + address + " is failing: " + reason);
    }
    problem = reason;
  }
}
