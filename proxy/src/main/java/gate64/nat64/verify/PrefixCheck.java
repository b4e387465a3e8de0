package gate64.nat64.verify;

import gate64.nat64.translator.Translator;
import gate64.status.Problem;
import gate64.system.time.Clock;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the verdict on one prefix current: from what the kernel shows, from the clients' traffic,
 * and from probes while clients ask.
 */
public final class PrefixCheck {
  // Routes come and go in steps while a WAN reconnects or renews its lease.
  private static final long GRACE_MILLIS = 4000;
  private static final long PAUSE_MILLIS = 25_000;
  private static final long PAUSE_AFTER_FAULT_MILLIS = 10_000;

  // While probes show nothing, only a new try with clients can show a cure.
  private static final long RETRY_MILLIS = 300_000;
  private static final int PACKETS_IN_VAIN = 5;

  private final @Nullable Translator translator;
  private final ClientTraffic traffic;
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
  private Traffic beforeRound = Traffic.NONE;
  private long repliesBefore;
  // Whether clients' packets have passed while the probes did not.
  private boolean probesAreStopped;
  private @Nullable ProbeRound round;
  private long nextRoundAt = Long.MIN_VALUE;

  /** The listener runs when the verdict changes between two calls of {@link #follow}. */
  public PrefixCheck(
      @Nullable Translator translator,
      ClientTraffic traffic,
      Prober prober,
      Clock clock,
      Runnable onChange) {
    this.traffic = traffic;
    this.translator = translator;
    this.prober = prober;
    this.clock = clock;
    this.onChange = onChange;
  }

  public @Nullable Translator translator() {
    return translator;
  }

  public ClientTraffic traffic() {
    return traffic;
  }

  /** A restart of the translator is no evidence against what the probes have found. */
  public void succeed(PrefixCheck earlier) {
    probesAreStopped = earlier.probesAreStopped;
    if (earlier.probed != null && earlier.probed.fails()) {
      probed = earlier.probed;
      probedAt = earlier.probedAt;
    }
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
      countAnew();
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

  public boolean hasKernelFault() {
    return kernelFault != null;
  }

  /** Whether the verdict waits for probes, or for a fault to pass. */
  public boolean isPending() {
    return round != null || inGrace;
  }

  /** Only clients' queries start probes, so an idle home sends none. */
  public void onQuery(long now) {
    if (now < nextRoundAt || round != null || kernelFault != null || plan == null) {
      return;
    }
    if (plan.targets().isEmpty()) {
      onProbed(PathVerdict.notChecked(plan.obstacle()));
      return;
    }
    // What passed while probes did too says nothing about a fault that has come since.
    if (probed != null && probed.works() && !probesAreStopped) {
      countAnew();
    } else {
      traffic.sample();
    }
    round = new ProbeRound(plan, translator, prober, clock, this::onProbed);
    round.start();
  }

  private void onProbed(PathVerdict found) {
    round = null;
    PathVerdict earlier = probed;
    PathVerdict verdict = weigh(found);
    boolean mayRetry = found.fails() && clock.millis() - probedAt >= RETRY_MILLIS;
    if (earlier == null || !earlier.fails() || verdict.works() || verdict.fails() || mayRetry) {
      probed = verdict;
      probedAt = clock.millis();
    } else {
      verdict = earlier;
    }
    nextRoundAt = clock.millis() + (verdict.fails() ? PAUSE_AFTER_FAULT_MILLIS : PAUSE_MILLIS);
    if (earlier == null || earlier.state() != verdict.state()) {
      onChange.run();
    }
  }

  /** The clients' traffic outweighs the probes, since a firewall may stop just those. */
  private PathVerdict weigh(PathVerdict found) {
    Traffic earlier = beforeRound;
    long earlierReplies = repliesBefore;
    countAnew();
    if (found.works()) {
      probesAreStopped = false;
      return found;
    }
    if (repliesBefore > earlierReplies) {
      probesAreStopped |= found.fails();
      return worksForClients();
    }
    boolean isDoubtful = probesAreStopped || Objects.requireNonNull(plan).controlsByHttpsAlone();
    return found.fails() && isDoubtful && beforeRound.since(earlier).sent() < PACKETS_IN_VAIN
        ? PathVerdict.notChecked(found.text() + "; a firewall may stop just that server")
        : found;
  }

  private void countAnew() {
    beforeRound = traffic.sample();
    repliesBefore = traffic.replies();
  }

  private PathVerdict worksForClients() {
    return PathVerdict.works(
        "clients get replies through " + Objects.requireNonNull(plan).prefix());
  }

  public PathVerdict verdict() {
    if (kernelFault != null && !inGrace) {
      return PathVerdict.of(kernelFault);
    }
    if (probed != null && probed.fails()) {
      return probed;
    }
    if (kernelFault != null) {
      return PathVerdict.notChecked(kernelFault.text() + ", which may be passing");
    }
    if (wanIsDown) {
      return PathVerdict.notChecked("the WAN is down");
    }
    if (traffic.isStalled()) {
      return PathVerdict.notChecked(traffic.loss());
    }
    if (probed != null) {
      return probed.works() && traffic.hasRepliedLately() ? worksForClients() : probed;
    }
    return PathVerdict.notChecked(
        plan != null && plan.targets().isEmpty()
            ? plan.obstacle()
            : "a probe follows the next query");
  }

  /** Null unless clients were handed addresses and nothing came back. They may not have tried. */
  public @Nullable Problem loss() {
    traffic.sample();
    String loss = traffic.loss();
    return loss.isEmpty() || translator == null || wanIsDown || verdict().fails()
        ? null
        : Problem.failure(
            "translation",
            loss,
            "open an IPv4-only site on a client; if that fails, give the client an IPv6 route, and let the firewall forward from the LAN to "
                + translator.device()
                + " and the replies back");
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
