package gate64.nat64.verify;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether packets for the prefix come here from a LAN whose router is another host. Its
 * probe takes the clients' way: out to that router, and back.
 */
public final class ArrivalCheck {
  private static final long STEP_MILLIS = 400;
  private static final int TRIES = 6;
  private static final long PAUSE_MILLIS = 25_000;
  private static final long PAUSE_WITHOUT_EVIDENCE_MILLIS = 5000;
  // No translator passes this on, so a probe for it can only be counted.
  private static final Endpoint NOBODY = new Endpoint(Address.of("0.0.0.1"), "", 9);

  /**
   * How to test.
   *
   * @param prober sends by the router; null if that cannot be done
   * @param server answers in clear text through the prefix; null if none does
   * @param counters null if they show nothing, or count other LANs' packets too
   */
  public record Means(
      Nat64Prefix prefix,
      @Nullable Prober prober,
      @Nullable Endpoint server,
      @Nullable Supplier<Traffic> counters) {
    public boolean canProbe() {
      return prober != null && (server != null || counters != null);
    }
  }

  private final Clock clock;
  private final Runnable onChange;
  private final List<Runnable> probes = new ArrayList<>(0);
  private Means means;
  private Traffic counted = Traffic.NONE;
  private Clock.Timer timer = Clock.Timer.NONE;
  private long nextRoundAt = Long.MIN_VALUE;
  private int triesLeft = -1;
  private boolean hasResult;
  private boolean arrives;

  public ArrivalCheck(Means means, Clock clock, Runnable onChange) {
    this.means = means;
    this.clock = clock;
    this.onChange = onChange;
    countersRose();
  }

  public void follow(Means next) {
    means = next;
  }

  public Means means() {
    return means;
  }

  public void onQuery(long now) {
    if (now >= nextRoundAt) {
      probeNow();
    }
  }

  public void probeNow() {
    if (!isPending()) {
      // Only a rise from now on shows that the route is still there.
      if (arrives && means.canProbe()) {
        countersRose();
      }
      triesLeft = means.canProbe() ? TRIES : 0;
      step();
    }
  }

  private void step() {
    Prober prober = means.prober();
    if (countersRose()) {
      end(true);
    } else if (triesLeft-- == 0 || prober == null) {
      end(arrives && !means.canProbe());
    } else {
      timer = clock.after(STEP_MILLIS, this::step);
      Endpoint target = Objects.requireNonNullElse(means.server(), NOBODY);
      probes.add(
          prober.probe(
              new Endpoint(means.prefix().embed(target.address()), "", target.port()),
              false,
              result -> {
                if (result == Prober.Result.ANSWERED) {
                  end(true);
                }
              }));
    }
  }

  private boolean countersRose() {
    Traffic earlier = counted;
    counted = means.counters() == null ? Traffic.NONE : means.counters().get();
    return counted.since(earlier).sent() > 0;
  }

  private void end(boolean found) {
    stop();
    nextRoundAt = clock.millis() + (found ? PAUSE_MILLIS : PAUSE_WITHOUT_EVIDENCE_MILLIS);
    if (!hasResult || found != arrives) {
      hasResult = true;
      arrives = found;
      onChange.run();
    }
  }

  public boolean arrives() {
    return arrives;
  }

  public boolean hasFoundNothing() {
    return hasResult && !arrives;
  }

  public boolean isPending() {
    return triesLeft >= 0;
  }

  public void stop() {
    triesLeft = -1;
    timer.cancel();
    probes.forEach(Runnable::run);
    probes.clear();
  }
}
