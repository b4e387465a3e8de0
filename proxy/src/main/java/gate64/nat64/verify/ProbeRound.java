package gate64.nat64.verify;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.servers.ServerAddress;
import gate64.nat64.translator.Translator;
import gate64.status.Problem;
import gate64.system.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One test of a prefix. It ends with the first answer through the prefix, which usually takes one
 * packet. To fail, it needs silence there for all its tries, while most of the controls are
 * answered.
 */
public final class ProbeRound {
  private static final long STEP_MILLIS = 1200;
  private static final int TRIES = 10;
  private static final int STEPS_TO_ANSWER = 3;
  private static final int CONTROLS_NEEDED = 6;
  // Many firewalls keep clients from outside DNS. An answer on this port shows that they do no
  // more.
  static final int HTTPS_PORT = 443;

  private final ProbePlan plan;
  private final @Nullable Translator translator;
  private final Prober prober;
  private final Clock clock;
  private final Consumer<PathVerdict> onVerdict;
  // What ends the probes of each try, the oldest first.
  private final Deque<List<Runnable>> open = new ArrayDeque<>();
  private Clock.Timer timer = Clock.Timer.NONE;
  private int step;
  // A bit for each try.
  private int controlsAnswered;
  private @Nullable ServerAddress witness;
  private boolean notSent;
  private boolean ended;

  /** The plan must have a target. */
  public ProbeRound(
      ProbePlan plan,
      @Nullable Translator translator,
      Prober prober,
      Clock clock,
      Consumer<PathVerdict> onVerdict) {
    this.plan = plan;
    this.translator = translator;
    this.prober = prober;
    this.clock = clock;
    this.onVerdict = onVerdict;
  }

  public void start() {
    step();
  }

  private void step() {
    if (open.size() == STEPS_TO_ANSWER) {
      open.remove().forEach(Runnable::run);
    }
    int tries = plan.controls().isEmpty() ? STEPS_TO_ANSWER : TRIES;
    if (step == tries + STEPS_TO_ANSWER - 1) {
      end(afterSilence());
      return;
    }
    timer = clock.after(STEP_MILLIS, this::step);
    List<Runnable> probes = new ArrayList<>();
    if (step < tries) {
      send(probes);
    }
    open.add(probes);
    step++;
    if (ended) {
      cancel();
    }
  }

  private void send(List<Runnable> probes) {
    int bit = 1 << step;
    for (ServerAddress server : step == 0 ? plan.targets().subList(0, 1) : plan.targets()) {
      probes.add(throughPrefix(server, server.endpoint().port(), server.isEncrypted()));
      if (step > 0 && plan.controls().contains(server)) {
        probes.add(
            prober.probe(
                server.endpoint(),
                server.isEncrypted(),
                result -> {
                  if (result == Prober.Result.ANSWERED) {
                    controlsAnswered |= bit;
                    witness = server;
                  }
                }));
        if (step == TRIES - 1 && witness != null) {
          probes.add(throughPrefix(server, HTTPS_PORT, true));
        }
      }
    }
  }

  private Runnable throughPrefix(ServerAddress server, int port, boolean overTcp) {
    Address ipv4 = server.endpoint().address();
    return prober.probe(
        new Endpoint(plan.prefix().embed(ipv4), "", port),
        overTcp,
        result -> {
          if (result == Prober.Result.ANSWERED) {
            end(PathVerdict.works(ipv4 + " answers the gateway through " + plan.prefix()));
          } else {
            notSent = true;
          }
        });
  }

  private PathVerdict afterSilence() {
    if (notSent) {
      return PathVerdict.notChecked("the gateway itself may not send to " + plan.prefix());
    }
    if (plan.controls().isEmpty()) {
      return PathVerdict.notChecked(
          "nothing answers through " + plan.prefix() + ", but " + plan.obstacle());
    }
    if (witness == null || Integer.bitCount(controlsAnswered) < CONTROLS_NEEDED) {
      return PathVerdict.notChecked(
          "upstream does not answer directly either, so the WAN seems to be down");
    }
    return PathVerdict.of(
        Problem.failure(
            "translation",
            witness.endpoint().address() + " answers directly, but not through " + plan.prefix(),
            cure()));
  }

  private String cure() {
    if (translator == null) {
      return "check the prefix, its route and its translator";
    }
    boolean isJool = translator.pool() == null;
    String side = isJool ? "Jool's namespace" : translator.device();
    return "masquerade "
        + (isJool ? "Jool's IPv4 address" : translator.pool())
        + " on the WAN, and let the firewall forward from "
        + side
        + " to the WAN and the replies back, and from the LAN to "
        + side
        + " and the replies back";
  }

  private void end(PathVerdict verdict) {
    if (!ended) {
      cancel();
      onVerdict.accept(verdict);
    }
  }

  void cancel() {
    ended = true;
    timer.cancel();
    while (!open.isEmpty()) {
      open.remove().forEach(Runnable::run);
    }
  }
}
