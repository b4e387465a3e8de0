package gate64.resolve.verify;

import gate64.system.nat64.Fault;

/**
 * Whether a prefix translates.
 *
 * @param text the evidence, or why there is none
 * @param cure empty unless it fails
 */
public record PathVerdict(State state, String text, String cure) {
  public enum State {
    WORKS("works"),
    FAILS("fails"),
    NOT_CHECKED("not checked");

    public final String label;

    State(String label) {
      this.label = label;
    }
  }

  public static PathVerdict notChecked(String why) {
    return new PathVerdict(State.NOT_CHECKED, why, "");
  }

  static PathVerdict of(Fault fault) {
    return new PathVerdict(State.FAILS, fault.text(), fault.cure());
  }

  public boolean fails() {
    return state == State.FAILS;
  }

  @Override
  public String toString() {
    return cure.isEmpty() ? text : text + "; " + cure;
  }
}
