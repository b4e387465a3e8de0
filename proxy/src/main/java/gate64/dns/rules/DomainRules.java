package gate64.dns.rules;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainTable;
import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The server, local and address rules, and the built-in zones. The longest domain wins. */
public final class DomainRules {
  private static final Rule NO_RULE = Rule.of(Rule.Kind.DEFAULT_SERVERS, true);

  private final DomainTable<Rule> table;

  private final Set<ServerAddress> ignored;

  // Null while no add-on's block list is among the rules.
  private final @Nullable Predicate<Name> isLanDomain;

  /**
   * Takes the table over.
   *
   * @param isLanDomain tells the domains that stay local though a block list names them; null
   *     without such a list
   */
  public DomainRules(DomainTable<Rule> table, @Nullable Predicate<Name> isLanDomain) {
    this(table, Set.of(), isLanDomain);
  }

  private DomainRules(
      DomainTable<Rule> table, Set<ServerAddress> ignored, @Nullable Predicate<Name> isLanDomain) {
    this.table = table;
    this.ignored = ignored;
    this.isLanDomain = isLanDomain;
  }

  /** The rules for the ignored servers count as if they were not there. */
  public DomainRules ignoring(Set<ServerAddress> servers) {
    return new DomainRules(table, servers, isLanDomain);
  }

  /**
   * Whether dnsmasq's file both forwards the domain and keeps it local. Up to 2.91 dnsmasq then
   * forwards, and from 2.92 it denies, so only that dnsmasq can tell.
   */
  public static boolean isContested(List<Rule> rules) {
    boolean denies = false;
    boolean forwards = false;
    for (int i = 0; i < rules.size(); i++) {
      Rule rule = rules.get(i);
      denies |= !rule.own() && rule.kind() == Rule.Kind.DENIAL;
      forwards |=
          !rule.own()
              && (rule.kind() == Rule.Kind.SERVER || rule.kind() == Rule.Kind.DEFAULT_SERVERS);
    }
    return denies && forwards;
  }

  /** An add-on's blocks have no part in this, since the blocking stage may lift them. */
  public Verdict decide(Query query) {
    return decide(query, false);
  }

  public boolean hasBlocks() {
    return isLanDomain != null;
  }

  /** The add-on's list whose block would win in dnsmasq, or empty. */
  public String blockListOf(Name name) {
    Verdict verdict = hasBlocks() ? decide(Query.own(name, Types.A, false, 0), true) : null;
    return verdict != null && isBlock(verdict.rule(), verdict.apex(), verdict.rivals())
        ? verdict.rule().list()
        : "";
  }

  /**
   * Beside a real address, as for safe search, a denial only keeps the other types local. And ::
   * alone only keeps a service off IPv6.
   */
  private boolean isBlock(Rule rule, Name domain, List<Rule> rivals) {
    if (rule.list().isEmpty() || isLanDomain == null || isLanDomain.test(domain)) {
      return false;
    }
    boolean coversIpv4 = false;
    for (Rule rival : rivals) {
      Address address = rival.address();
      if (rival.list().isEmpty() && (address != null || rival.kind() == Rule.Kind.DENIAL)) {
        return false;
      }
      coversIpv4 |= !rival.list().isEmpty() && (address == null || address.isIpv4());
    }
    return coversIpv4;
  }

  private Verdict decide(Query query, boolean withBlocks) {
    boolean nameExists = false;
    List<DomainTable.Match<Rule>> matches = table.matches(query.name());
    for (int i = 0; i < matches.size(); i++) {
      DomainTable.Match<Rule> match = matches.get(i);
      // RFC 4035 section 4.2: the DS record of a domain is its parent's.
      boolean forParent = query.type() == Types.DS && match.apex().equals(query.name());
      boolean existsHere = false;
      Rule winner = null;
      for (Rule rule : match.values()) {
        if ((rule.server() != null && ignored.contains(rule.server()))
            || (!withBlocks && isBlock(rule, match.apex(), match.values()))) {
          continue;
        }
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

  /** Whether a line of dnsmasq's keeps the name local, or gives it servers. */
  public boolean dnsmasqRoutes(Name name) {
    for (DomainTable.Match<Rule> match : table.matches(name)) {
      for (Rule rule : match.values()) {
        if (!rule.own()
            && rule.kind() != Rule.Kind.ADDRESS
            && (rule.server() == null || !ignored.contains(rule.server()))) {
          return true;
        }
      }
    }
    return false;
  }

  /** Whether an address rule covers the name. */
  public boolean givesAddress(Name name) {
    for (DomainTable.Match<Rule> match : table.matches(name)) {
      for (Rule rule : match.values()) {
        if (rule.kind() == Rule.Kind.ADDRESS && rule.list().isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * An override of our own covers both families, or half the clients would go past it. But :: is
   * how a service is kept off IPv6.
   */
  private static boolean answers(Rule rule, int type) {
    Address address = Objects.requireNonNull(rule.address());
    if (type == Types.A || type == Types.AAAA) {
      return address.isIpv4() == (type == Types.A)
          || (rule.own() && (address.isIpv4() || !address.isUnspecified()));
    }
    return type == Types.ANY || Types.isServiceBinding(type);
  }
}
