package gate64.nat64;

import gate64.nat64.translator.Nat64State;
import gate64.nat64.translator.Translator;
import gate64.status.Problem;
import gate64.system.Distribution;
import gate64.system.time.Clock;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tells a translator that is missing from one that is just starting. */
final class TranslatorAbsence {
  private static final long START_MILLIS = 5000;

  private final Clock clock;
  private final Runnable onChange;
  private @Nullable Translator lastSeen;
  private List<Problem> problems = List.of();
  private Clock.Timer grace = Clock.Timer.NONE;
  private boolean inGrace;
  private boolean wasMissing;
  private long startingUntil = Long.MIN_VALUE;

  TranslatorAbsence(Clock clock, Runnable onChange) {
    this.clock = clock;
    this.onChange = onChange;
  }

  /** After a reload, a translator that has gone and left no file is taken to be gone for good. */
  void follow(Nat64State local, boolean reconfigured) {
    if (wasMissing && !local.translators().isEmpty()) {
      startingUntil = clock.millis() + START_MILLIS;
      clock.after(START_MILLIS, onChange);
    }
    wasMissing = local.translators().isEmpty();
    if (!local.translators().isEmpty()) {
      lastSeen = local.translators().get(0);
    } else if (reconfigured) {
      lastSeen = null;
    }
    List<Problem> found = local.problems();
    if (found.isEmpty() && local.translators().isEmpty() && lastSeen != null) {
      found =
          List.of(
              Problem.failure(
                  "translator",
                  lastSeen.name() + " ran, and has gone",
                  "start it again; or, if it is meant to be gone, run: "
                      + Distribution.serviceCommand("gate64", "reload")));
    }
    if (found.isEmpty()) {
      grace.cancel();
      inGrace = false;
    } else if (problems.isEmpty()) {
      inGrace = true;
      grace =
          clock.after(
              START_MILLIS,
              () -> {
                inGrace = false;
                onChange.run();
              });
    }
    problems = found;
  }

  /** Its routes may follow a moment after it. */
  boolean isStarting() {
    return clock.millis() < startingUntil;
  }

  boolean isPending() {
    return inGrace;
  }

  List<Problem> problems() {
    return inGrace ? List.of() : problems;
  }
}
