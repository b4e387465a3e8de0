package gate64.cli.doctor.firewall;

import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads the output of iptables-save and ip6tables-save. */
final class IptablesRules {
  private static final List<String> HOOKS =
      List.of("PREROUTING", "INPUT", "FORWARD", "OUTPUT", "POSTROUTING");
  private static final Map<String, Condition.Field> FIELDS =
      Map.of(
          "-i",
          Condition.Field.IN,
          "-o",
          Condition.Field.OUT,
          "-p",
          Condition.Field.PROTOCOL,
          "-s",
          Condition.Field.SOURCE,
          "-d",
          Condition.Field.DESTINATION,
          "--dport",
          Condition.Field.PORT,
          "--dports",
          Condition.Field.PORT,
          "--state",
          Condition.Field.STATE,
          "--ctstate",
          Condition.Field.STATE);
  private static final List<String> MODULES =
      List.of("tcp", "udp", "multiport", "state", "conntrack", "comment");

  private IptablesRules() {}

  /**
   * @param tool the command that changes these rules, such as ip6tables
   */
  static List<Chain> parse(String tool, String text) {
    List<Chain> chains = new ArrayList<>();
    Map<String, List<Rule>> rules = new HashMap<>();
    String table = "";
    for (String line : Text.split(text, '\n')) {
      List<String> words = Text.words(line.replaceAll("\"(\\\\.|[^\"\\\\])*+\"", "text"));
      if (line.startsWith("*")) {
        table = line.substring(1).strip();
        rules = new HashMap<>();
      } else if (line.startsWith(":") && words.size() > 1) {
        String name = words.get(0).substring(1);
        rules.put(name, new ArrayList<>());
        if (HOOKS.contains(name)) {
          chains.add(
              new Chain(
                  tool,
                  tool.startsWith("iptables") ? "ip" : "ip6",
                  table,
                  name,
                  name.toLowerCase(Locale.ROOT),
                  words.get(1).equals("DROP"),
                  rules));
        }
      } else if (line.startsWith("-A ") && words.size() > 1) {
        addRule(words, rules);
      }
    }
    return chains;
  }

  private static void addRule(List<String> words, Map<String, List<Rule>> rules) {
    List<Condition> conditions = new ArrayList<>();
    for (int at = 2; at + 1 < words.size(); at++) {
      String option = words.get(at);
      String value = words.get(at + 1);
      Condition.Field field = FIELDS.get(option);
      if (option.equals("-j") || option.equals("-g")) {
        Rule.Action action =
            rules.containsKey(value)
                ? (option.equals("-j") ? Rule.Action.JUMP : Rule.Action.GOTO)
                : builtIn(value);
        if (action != null) {
          rules
              .computeIfAbsent(words.get(1), key -> new ArrayList<>())
              .add(new Rule(conditions, action, value));
        }
        return;
      }
      if (field != null) {
        conditions.add(new Condition(field, words.get(at - 1).equals("!"), Text.split(value, ',')));
      } else if (option.equals("-m")
          ? !MODULES.contains(value)
          : option.startsWith("-") && !option.equals("--comment")) {
        conditions.add(Condition.UNKNOWN);
      }
    }
  }

  /** Null for a target after which the chain goes on, such as LOG. */
  private static Rule.@Nullable Action builtIn(String target) {
    return switch (target) {
      case "ACCEPT", "NFQUEUE" -> Rule.Action.ACCEPT;
      case "DROP", "REJECT" -> Rule.Action.DROP;
      case "MASQUERADE", "SNAT", "NETMAP" -> Rule.Action.NAT;
      case "RETURN" -> Rule.Action.RETURN;
      default -> null;
    };
  }
}
