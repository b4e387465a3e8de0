package gate64.cli.doctor.firewall;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A chain that the kernel calls.
 *
 * @param tool nft, iptables or ip6tables
 * @param family ip, ip6 or inet
 * @param rules those of all chains of its table, by the chain's name
 */
public record Chain(
    String tool,
    String family,
    String table,
    String name,
    String hook,
    boolean dropsByDefault,
    Map<String, List<Rule>> rules) {
  // The kernel's limit.
  private static final int MAX_JUMPS = 16;

  /**
   * All that can become of the packet: ACCEPT, DROP or NAT. There are several if a rule may or may
   * not match.
   */
  public Set<Rule.Action> outcomes(Packet packet) {
    Set<Rule.Action> outcomes = follow(name, packet, 0);
    if (outcomes.remove(Rule.Action.RETURN)) {
      outcomes.add(dropsByDefault ? Rule.Action.DROP : Rule.Action.ACCEPT);
    }
    return outcomes;
  }

  private Set<Rule.Action> follow(String chain, Packet packet, int depth) {
    Set<Rule.Action> outcomes = new HashSet<>();
    for (Rule rule : depth > MAX_JUMPS ? List.<Rule>of() : rules.getOrDefault(chain, List.of())) {
      Condition.Match match = rule.test(packet);
      if (match != Condition.Match.NO) {
        boolean leaves = rule.action == Rule.Action.JUMP || rule.action == Rule.Action.GOTO;
        Set<Rule.Action> results =
            leaves ? follow(rule.target, packet, depth + 1) : new HashSet<>(Set.of(rule.action));
        boolean comesBack = rule.action == Rule.Action.JUMP && results.remove(Rule.Action.RETURN);
        outcomes.addAll(results);
        if (match == Condition.Match.YES && !comesBack) {
          return outcomes;
        }
      }
    }
    outcomes.add(Rule.Action.RETURN);
    return outcomes;
  }

  public String commandToAccept(Packet packet) {
    boolean forwarded = !packet.out().isEmpty();
    if (!tool.equals("nft")) {
      return tool
          + " -t "
          + table
          + " -I "
          + name
          + " -i "
          + packet.in()
          + (forwarded ? " -o " + packet.out() : " -p udp --dport " + packet.port())
          + " -j ACCEPT";
    }
    return "nft insert rule "
        + family
        + " "
        + table
        + " "
        + name
        + " iifname "
        + packet.in()
        + (forwarded ? " oifname " + packet.out() : " th dport " + packet.port())
        + " accept";
  }

  @Override
  public String toString() {
    return tool + "'s chain " + name + " of table " + table;
  }
}
