package gate64.cli.doctor.firewall;

import java.util.Comparator;
import java.util.List;

/** A rule that decides something. */
public final class Rule {
  public enum Action {
    ACCEPT,
    DROP,
    NAT,
    RETURN,
    JUMP,
    GOTO
  }

  final Action action;

  /** The chain of a jump or goto. */
  final String target;

  private final List<Condition> conditions;

  Rule(List<Condition> conditions, Action action, String target) {
    this.conditions = List.copyOf(conditions);
    this.action = action;
    this.target = target;
  }

  Condition.Match test(Packet packet) {
    return conditions.stream()
        .map(condition -> condition.test(packet))
        .min(Comparator.naturalOrder())
        .orElse(Condition.Match.YES);
  }
}
