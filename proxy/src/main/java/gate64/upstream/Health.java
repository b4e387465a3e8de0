package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.status.Problem;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/** The state of one server. A name that is slow, broken or filtered is not held against it. */
final class Health {

  enum HealthState {
    UP,
    /** Another server has answered the same questions much sooner. */
    SLOW,
    /** It has sent nothing since a query that another server had to answer. */
    SUSPECT,
    DOWN
  }

  /** How often a server that is slow or down gets another chance. */
  static final long RETRY_MILLIS = 5000;

  private static final int LATE_ANSWERS_FOR_SLOW = 3;
  private static final int FAILURES_FOR_A_CHECK = 3;
  private static final int FAILED_NAMES_FOR_DOWN = 5;

  private final ServerAddress address;
  private final Clock clock;
  private final Log log;
  private final Runnable onChange;
  private HealthState state = HealthState.UP;
  private Problem lastCause = cause("no reply");
  private long heardAt = Long.MIN_VALUE;
  private long answeredAt = Long.MIN_VALUE;
  private long failedAt = Long.MIN_VALUE;
  private long failures;
  // These three count since the last answer.
  private int failuresInARow;
  private int failedNames;
  private @Nullable Name lastFailedName;
  private int lateAnswers;
  private @Nullable Name lastLateName;
  private long lastLateAt;
  private long nextCopyAt;
  private int openCopies;
  private long nextCopyOfRenewalAt = Long.MIN_VALUE;

  Health(ServerAddress address, Clock clock, Log log, Runnable onChange) {
    this.address = address;
    this.clock = clock;
    this.log = log;
    this.onChange = onChange;
  }

  HealthState state() {
    return state;
  }

  boolean isDown() {
    return state == HealthState.DOWN;
  }

  /** Why it last failed. */
  Problem lastCause() {
    return lastCause;
  }

  /** A cause that says nothing of its cure, which then follows from where the server is. */
  static Problem cause(String reason) {
    return Problem.failure("upstream", reason, "");
  }

  static Problem refusal(Answer said) {
    return cause("it answers " + Rcodes.name(said.rcode()))
        .curedBy(
            "see that it serves this gateway and has an upstream of its own, or choose another server");
  }

  long failures() {
    return failures;
  }

  /** Any reply is a sign of life, even one of no use. */
  void heard() {
    heardAt = clock.millis();
  }

  boolean wasHeardSince(long millis) {
    return heardAt > millis;
  }

  boolean hasFailedSince(long millis) {
    return failedAt > millis;
  }

  /**
   * Takes an answer. Servers are compared only on the same question, since a slow name or a full
   * link slows them all.
   *
   * @param late whether another server was much quicker with it
   */
  void answered(Name name, long askedAt, boolean late) {
    answeredAt = clock.millis();
    failuresInARow = 0;
    failedNames = 0;
    lastFailedName = null;
    if (!late) {
      lateAnswers = state == HealthState.SLOW ? lateAnswers - 1 : 0;
      nextCopyAt = answeredAt;
    } else if (state == HealthState.SLOW || state == HealthState.DOWN) {
      lateAnswers = LATE_ANSWERS_FOR_SLOW;
    } else if (!name.equals(lastLateName) || askedAt >= lastLateAt) {
      // The queries that a client sends together for one name count once.
      lateAnswers++;
      lastLateName = name;
      lastLateAt = answeredAt;
    }
    if (lateAnswers == LATE_ANSWERS_FOR_SLOW || (state == HealthState.SLOW && lateAnswers > 0)) {
      enter(HealthState.SLOW);
    } else if (!late || openCopies == 0) {
      enter(HealthState.UP);
    }
  }

  /** Another server has answered a query that this one has had since then. */
  void overtaken(long askedAt) {
    if (state == HealthState.UP && !wasHeardSince(askedAt)) {
      failedAt = clock.millis();
      state = HealthState.SUSPECT;
    }
  }

  /** Counts a query that it failed. True if so many have that a health check should decide. */
  boolean failedOn(Name name, Problem cause) {
    failedNames += name.equals(lastFailedName) ? 0 : 1;
    lastFailedName = name;
    // A modem without its uplink may answer the health check from its cache, and nothing else.
    if (isDown() || failedNames >= FAILED_NAMES_FOR_DOWN) {
      failed(cause);
    } else {
      failures++;
      lastCause = cause;
    }
    return ++failuresInARow >= FAILURES_FOR_A_CHECK && !isDown();
  }

  /** Counts a query that it has turned down, though it works. */
  void turnedDown(Problem cause) {
    failures++;
    lastCause = isDown() ? lastCause : cause;
  }

  void stayedSilent(Name name, long askedAt, Problem silence) {
    Problem cause = isDown() ? lastCause : silence;
    if (!wasHeardSince(askedAt)) {
      failed(cause);
    } else if (answeredAt < askedAt) {
      failedOn(name, cause);
    }
  }

  /** For a failure that no name can cause, such as a network error. */
  void failed(Problem cause) {
    failures++;
    goDown(cause);
  }

  /** It has failed the health check that several failed queries led to. */
  void failedCheck(Problem cause) {
    if (failuresInARow >= FAILURES_FOR_A_CHECK) {
      goDown(cause);
    }
  }

  private void goDown(Problem cause) {
    failedAt = clock.millis();
    boolean hasOtherCause = isDown() && !cause.equals(lastCause);
    lastCause = cause;
    enter(HealthState.DOWN);
    if (hasOtherCause) {
      onChange.run();
    }
  }

  private void enter(HealthState next) {
    if (next == state) {
      return;
    }
    if (isDown() || (state == HealthState.SLOW && next == HealthState.UP)) {
      log.infoRarely(
          "upstream "
              + address
              + (isDown() ? " answers again" : " is quick again, and has its place back"));
    }
    nextCopyAt = clock.millis() + RETRY_MILLIS;
    state = next;
    onChange.run();
  }

  /**
   * Whether to send it a copy of a query, whose answer tells of its state and goes to no client.
   */
  boolean takeCopy() {
    boolean due =
        state == HealthState.SUSPECT
            ? openCopies < LATE_ANSWERS_FOR_SLOW
            : clock.millis() >= nextCopyAt;
    if (due) {
      openCopies++;
      nextCopyAt = clock.millis() + RETRY_MILLIS;
    }
    return due;
  }

  /** These have a pace of their own, so that they never take the turn of a client's copy. */
  boolean takeCopyOfRenewal() {
    boolean due = clock.millis() >= nextCopyOfRenewalAt;
    if (due) {
      nextCopyOfRenewalAt = clock.millis() + RETRY_MILLIS;
    }
    return due;
  }

  void copyEnded() {
    openCopies--;
  }
}
