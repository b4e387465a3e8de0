package gate64.nat64.verify;

import gate64.status.Problem;
import org.jspecify.annotations.Nullable;

/**
 * Whether a prefix translates.
 *
 * @param text the evidence, or why there is none
 * @param fault null unless it fails
 */
public record PathVerdict(PathState state, String text, @Nullable Problem fault) {
  public enum PathState {
    WORKS("works"),
    FAILS("fails"),
    NOT_CHECKED("not checked");

    public final String label;

    PathState(String label) {
      this.label = label;
    }
  }

  public static PathVerdict notChecked(String why) {
    return new PathVerdict(PathState.NOT_CHECKED, why, null);
  }

  static PathVerdict works(String evidence) {
    return new PathVerdict(PathState.WORKS, evidence, null);
  }

  public boolean works() {
    return state == PathState.WORKS;
  }

  static PathVerdict of(Problem fault) {
    return new PathVerdict(PathState.FAILS, fault.text(), fault);
  }

  public boolean fails() {
    return state == PathState.FAILS;
  }

  @Override
  public String toString() {
    return fault == null ? text : fault.toString();
  }
}
