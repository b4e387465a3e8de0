package gate64.resolve.rules;

import gate64.dns.domains.DomainTable;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Query;
import java.util.List;
import java.util.Objects;

/** The server, local and address rules, and the built-in zones. The longest domain wins. */
public final class DomainRules {
  private static final Rule NO_RULE = Rule.of(Rule.Kind.DEFAULT_SERVERS, true);

  private final DomainTable<Rule> table;

  public DomainRules(DomainTable<Rule> table) {
    this.table = table;
  }

  public Verdict decide(Query query) {
    boolean nameExists = false;
    List<DomainTable.Match<Rule>> matches = table.matches(query.name());
    for (int i = 0; i < matches.size(); i++) {
      DomainTable.Match<Rule> match = matches.get(i);
      // RFC 4035 section 4.2: the DS record of a domain is its parent's.
      boolean forParent = query.type() == Types.DS && match.apex().equals(query.name());
      boolean existsHere = false;
      Rule winner = null;
      for (Rule rule : match.values()) {
        boolean passedOver =
            rule.kind() == Rule.Kind.ADDRESS
                ? !answers(rule, query.type())
                : forParent && rule.server() != null;
        existsHere |= passedOver;
        if (!passedOver && (winner == null || rule.kind().compareTo(winner.kind()) < 0)) {
          winner = rule;
        }
        nameExists |= passedOver && (rule.own() || rule.server() != null);
      }
      // dnsmasq's default for a name of one label is the server of //, if there is one.
      boolean leftToPlainNames =
          winner != null
              && winner.kind() == Rule.Kind.DEFAULT_SERVERS
              && i + 1 < matches.size()
              && query.name().isSingleLabel()
              && matches.get(i + 1).apex().equals(query.name());
      if (winner != null && !leftToPlainNames) {
        // dnsmasq's denials heed only the addresses of their own domain.
        return new Verdict(winner, match.apex(), match.values(), nameExists || existsHere);
      }
    }
    return new Verdict(NO_RULE, Name.ROOT, List.of(), nameExists);
  }

  /** Whether an address rule covers the name. */
  public boolean givesAddress(Name name) {
    for (DomainTable.Match<Rule> match : table.matches(name)) {
      for (Rule rule : match.values()) {
        if (rule.kind() == Rule.Kind.ADDRESS) {
          return true;
        }
      }
    }
    return false;
  }

  /** An override of our own covers both families, or half the clients would go past it. */
  private static boolean answers(Rule rule, int type) {
    boolean ipv4 = Objects.requireNonNull(rule.address()).isIpv4();
    return type == Types.ANY
        || type == (ipv4 ? Types.A : Types.AAAA)
        || (rule.own() && (type == Types.A || type == Types.AAAA));
  }
}
