package gate64.resolve.dnsmasq;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.lan.hosts.LanHosts;
import gate64.resolve.aliases.Aliases;
import gate64.resolve.local.LocalNames;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The stage that sends through dnsmasq what only dnsmasq can do. Nothing on that way is cached
 * here: dnsmasq has a cache, knows when to empty it, and must see each query to fill its sets.
 */
public final class DnsmasqRoute implements Resolver {

  /**
   * How dnsmasq is asked.
   *
   * @param retrying waits out a restart
   * @param failFast fails at once
   * @param isEcho whether a query is one that dnsmasq has got from us, and sends back
   */
  public record Access(Resolver retrying, Resolver failFast, Predicate<Query> isEcho) {}

  /** What dnsmasq's files leave to dnsmasq itself. */
  public interface Scope {
    /** False if no query that is forwarded goes through dnsmasq. */
    boolean takesAnyForwarded();

    boolean takesForwarded(Query query);

    /** Whether the query is for a record that only dnsmasq can give. */
    boolean hasRecord(Query query);

    /** Whether a line that gate64 cannot read may overrule the local and address lines. */
    boolean hasUnknownRules();

    /** Whether gate64's file has servers for the name, so that dnsmasq must not forward it. */
    boolean hasOwnServers(Name name);

    /** Whether dnsmasq would never forward this query, which gate64 answers locally too. */
    boolean keepsLocal(Query query, Verdict verdict);
  }

  private final Scope scope;
  private final DomainRules rules;
  private final @Nullable Access dnsmasq;

  private final Resolver next;
  private final boolean lacksHosts;
  private final Predicate<Query> isBlockedThere;

  /**
   * Without a way to dnsmasq, everything goes to the next stage.
   *
   * @param isBlockedThere whether dnsmasq would block a query that the blocking stage has let pass
   */
  public DnsmasqRoute(
      Scope scope,
      DomainRules rules,
      LanHosts hosts,
      Predicate<Query> isBlockedThere,
      @Nullable Access dnsmasq,
      Resolver next) {
    this.isBlockedThere = isBlockedThere;
    this.scope = scope;
    this.rules = rules;
    this.dnsmasq = dnsmasq;
    this.next = next;
    lacksHosts = hosts.lacksSomeOfDnsmasq();
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (dnsmasq == null || !takes(query) || isBlockedThere.test(query)) {
      next.resolve(query, callback);
    } else if (dnsmasq.isEcho().test(query)) {
      // This answer is for dnsmasq alone, so no finished reply may be made of it.
      next.resolve(query, answer -> callback.accept(answer.repeatableUntil(query.receivedAt())));
    } else {
      ask(query, callback);
    }
  }

  /** Whether the query goes through dnsmasq, if it is forwarded at all. */
  public boolean takes(Query query) {
    if (dnsmasq == null || !(lacksHosts || scope.takesAnyForwarded())) {
      return false;
    }
    Verdict verdict = rules.decide(query);
    Rule.Kind kind = verdict.kind();
    if (kind == Rule.Kind.DNSMASQ || kind == Rule.Kind.OWN_SERVER) {
      return kind == Rule.Kind.DNSMASQ;
    }
    if (kind != Rule.Kind.SERVER && scope.hasOwnServers(Name.ROOT)) {
      return false;
    }
    return lacksHosts
        || scope.takesForwarded(query)
        || (!verdict.rule().own() && DomainRules.isContested(verdict.rivals()));
  }

  private Resolver retrying() {
    return Objects.requireNonNull(dnsmasq).retrying();
  }

  private void ask(Query query, Consumer<Answer> callback) {
    retrying().resolve(query, answer -> complete(query, answer, callback));
  }

  /** For an alias of its own to an outside name, dnsmasq gives the bare CNAME. */
  private void complete(Query query, Answer answer, Consumer<Answer> callback) {
    Sections sections = answer.sections();
    AliasChain chain = AliasChain.follow(query.name(), sections.answer());
    Query rest = query.asking(chain.end(), query.type());
    if (answer.rcode() != Rcodes.NOERROR
        || !answer.has(Header.AA)
        || chain.aliases().isEmpty()
        || chain.isTooLong()
        || sections.soa() != null
        || sections.answers(query.type())
        || query.type() == Types.ANY) {
      callback.accept(answer);
    } else {
      (takes(rest) ? retrying() : next)
          .resolve(rest, target -> callback.accept(Aliases.joined(query, chain.aliases(), target)));
    }
  }

  /** What the stage for local names needs to know of dnsmasq. */
  public LocalNames.DnsmasqNames forLocalNames(
      boolean needsDomain, boolean localises, int localTtl) {
    return new ForLocalNames(needsDomain, localises, localTtl);
  }

  private final class ForLocalNames implements LocalNames.DnsmasqNames {
    private final boolean needsDomain;
    private final boolean localises;
    private final int localTtl;

    ForLocalNames(boolean needsDomain, boolean localises, int localTtl) {
      this.needsDomain = needsDomain;
      this.localises = localises;
      this.localTtl = localTtl;
    }

    @Override
    public boolean needsDomain() {
      return needsDomain;
    }

    @Override
    public boolean localises() {
      return localises;
    }

    @Override
    public int localTtl() {
      return localTtl;
    }

    @Override
    public boolean answersFromRecords(Query query, Consumer<Answer> callback) {
      boolean has = query.dnsClass() == Types.CLASS_IN && scope.hasRecord(query);
      if (has) {
        ask(query, callback);
      }
      return has;
    }

    /** While dnsmasq is down, our own reading of the rule is the best there is. */
    @Override
    public void confirm(Query query, Verdict verdict, Answer answer, Consumer<Answer> callback) {
      if (dnsmasq == null
          || !(lacksHosts || scope.hasUnknownRules())
          || dnsmasq.isEcho().test(query)
          || (scope.hasOwnServers(query.name()) && !scope.keepsLocal(query, verdict))) {
        callback.accept(answer);
        return;
      }
      dnsmasq
          .failFast()
          .resolve(
              query,
              said -> {
                // Our denial is the better one, since it has an SOA.
                if (said.isFailure()
                    || (said.rcode() == Rcodes.NXDOMAIN
                        && (verdict.rule().own() || answer.rcode() == Rcodes.NXDOMAIN))) {
                  callback.accept(answer);
                } else {
                  complete(query, said, callback);
                }
              });
    }
  }
}
