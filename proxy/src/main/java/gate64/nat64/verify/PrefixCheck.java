package gate64.nat64.verify;

import gate64.nat64.translator.Translator;
import gate64.status.Problem;
import gate64.system.time.Clock;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the verdict on one prefix current: from what the kernel shows, and from probes while
 * clients ask.
 */
public final class PrefixCheck {
  // Routes come and go in steps while a WAN reconnects or renews its lease.
  private static final long GRACE_MILLIS = 4000;
  private static final long PAUSE_MILLIS = 25_000;
  private static final long PAUSE_AFTER_FAULT_MILLIS = 10_000;

  private final @Nullable Translator translator;
  private final Prober prober;
  private final Clock clock;
  private final Runnable onChange;
  private @Nullable ProbePlan plan;
  private @Nullable Problem kernelFault;
  private Clock.Timer grace = Clock.Timer.NONE;
  private boolean inGrace;
  private boolean wanIsDown;
  private @Nullable PathVerdict probed;
  private long probedAt;
  private @Nullable ProbeRound round;
  private long nextRoundAt = Long.MIN_VALUE;

  /** The listener runs when the verdict changes between two calls of {@link #follow}. */
  public PrefixCheck(
      @Nullable Translator translator, Prober prober, Clock clock, Runnable onChange) {
    this.translator = translator;
    this.prober = prober;
    this.clock = clock;
    this.onChange = onChange;
  }

  public @Nullable Translator translator() {
    return translator;
  }

  /** Takes the state of the network after each change. */
  public void follow(ProbePlan next, @Nullable Problem fault, boolean isOutage) {
    if (fault == null) {
      grace.cancel();
      inGrace = false;
    } else if (kernelFault == null && plan != null) {
      inGrace = true;
      grace =
          clock.after(
              GRACE_MILLIS,
              () -> {
                inGrace = false;
                onChange.run();
              });
    }
    if (plan == null
        || !next.sameAs(plan)
        || (fault == null) != (kernelFault == null)
        || isOutage != wanIsDown) {
      cancelRound();
      probeSoon();
      // A fault stands until a probe gets through, unless none could show it any more.
      probed = probed != null && probed.fails() && !next.controls().isEmpty() ? probed : null;
    }
    plan = next;
    kernelFault = fault;
    wanIsDown = isOutage;
  }

  /** Lets the next query start a round. */
  public void probeSoon() {
    nextRoundAt = Long.MIN_VALUE;
  }

  /** Starts a new round at once, as the doctor wants. */
  public void probeNow() {
    cancelRound();
    probeSoon();
    onQuery(clock.millis());
  }

  /** Whether the verdict waits for probes, or for a fault to pass. */
  public boolean isPending() {
    return round != null || inGrace;
  }

  /** Only clients' queries start probes, so an idle home sends none. */
  public void onQuery(long now) {
    if (now >= nextRoundAt
        && round == null
        && kernelFault == null
        && plan != null
        && !plan.targets().isEmpty()) {
      round = new ProbeRound(plan, translator, prober, clock, this::onVerdict);
      round.start();
    }
  }

  private void onVerdict(PathVerdict verdict) {
    round = null;
    PathVerdict earlier = probed;
    if (earlier != null
        && earlier.fails()
        && verdict.state() == PathVerdict.PathState.NOT_CHECKED) {
      probed = earlier;
    } else {
      probed = verdict;
      probedAt = clock.millis();
    }
    nextRoundAt = clock.millis() + (probed.fails() ? PAUSE_AFTER_FAULT_MILLIS : PAUSE_MILLIS);
    if (earlier == null || earlier.state() != probed.state()) {
      onChange.run();
    }
  }

  public PathVerdict verdict() {
    if (kernelFault != null) {
      return inGrace
          ? PathVerdict.notChecked(kernelFault.text() + ", which may be passing")
          : PathVerdict.of(kernelFault);
    }
    if (probed != null) {
      return probed;
    }
    if (wanIsDown) {
      return PathVerdict.notChecked("the WAN is down");
    }
    return PathVerdict.notChecked(
        plan != null && plan.targets().isEmpty()
            ? plan.obstacle()
            : "a probe follows the next query");
  }

  /** Seconds since the probes that gave the verdict; -1 if none did. */
  public long ageSeconds() {
    return probed == null || kernelFault != null ? -1 : (clock.millis() - probedAt) / 1000;
  }

  public void stop() {
    grace.cancel();
    cancelRound();
  }

  private void cancelRound() {
    if (round != null) {
      round.cancel();
      round = null;
    }
  }
}
