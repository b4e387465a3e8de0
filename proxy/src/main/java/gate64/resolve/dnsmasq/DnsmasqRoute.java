package gate64.resolve.dnsmasq;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.lan.hosts.LanHosts;
import gate64.resolve.aliases.Aliases;
import gate64.resolve.local.LocalNames;
import gate64.resolve.privacy.PrivateNames;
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
   * @param returns null unless dnsmasq sends queries back
   * @param keepsPrivate whether all its default servers may be asked for private names
   */
  public record Access(
      Resolver retrying,
      Resolver failFast,
      @Nullable ReturnedQueries returns,
      boolean keepsPrivate) {}

  private enum Way {
    DIRECT,
    THROUGH,
    /** For a name that dnsmasq's own servers must not get. */
    THROUGH_AND_BACK
  }

  /** What dnsmasq's files leave to dnsmasq itself. */
  public interface Scope {
    /** False if no query that is forwarded goes through dnsmasq. */
    boolean takesAnyForwarded();

    boolean takesForwarded(Query query);

    /** Whether an ipset or nftset line covers the name. */
    boolean isInSet(Name name);

    /** Whether dnsmasq's files have it forward a query with this verdict to gate64 alone. */
    boolean sendsBack(Verdict verdict);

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
    Way way = wayOf(query);
    if (dnsmasq == null || way == Way.DIRECT || isBlockedThere.test(query)) {
      next.resolve(query, callback);
    } else if (way == Way.THROUGH) {
      ask(query, callback);
    } else {
      Objects.requireNonNull(dnsmasq.returns())
          .verify(
              query, dnsmasq.retrying(), comesBack -> detour(query, comesBack, callback), callback);
    }
  }

  private void detour(Query query, boolean comesBack, Consumer<Answer> callback) {
    if (!comesBack) {
      next.resolve(query, answer -> callback.accept(answer.repeatableUntil(query.receivedAt())));
      return;
    }
    ask(
        query,
        answer -> {
          // dnsmasq's rebind filter lacks the exemptions of gate64's file, and ours has those of
          // both.
          if (answer.rcode() == Rcodes.NOERROR
              && !answer.hasAnswerRecords()
              && ExtendedError.BLOCKED.isIn(answer.errors())) {
            detour(query, false, callback);
          } else {
            callback.accept(answer);
          }
        });
  }

  /** Whether the query goes through dnsmasq, if it is forwarded at all. */
  public boolean takes(Query query) {
    return wayOf(query) != Way.DIRECT;
  }

  private Way wayOf(Query query) {
    if (dnsmasq == null
        || !(lacksHosts || scope.takesAnyForwarded())
        || RelayedClients.isRelayed(query)) {
      return Way.DIRECT;
    }
    Verdict verdict = rules.decide(query);
    Rule.Kind kind = verdict.kind();
    boolean isNeeded =
        kind == Rule.Kind.OWN_SERVER
            ? scope.isInSet(query.name())
            : kind == Rule.Kind.DNSMASQ
                || lacksHosts
                || scope.takesForwarded(query)
                || (!verdict.rule().own() && DomainRules.isContested(verdict.rivals()));
    boolean hasOwnRule = verdict.rule().own() && !verdict.apex().isRoot();
    if (!isNeeded || (hasOwnRule && rules.dnsmasqRoutes(query.name()))) {
      return Way.DIRECT;
    }
    if (kind == Rule.Kind.DNSMASQ || kind == Rule.Kind.SERVER) {
      return Way.THROUGH;
    }
    return wayToDefaults(
        verdict,
        kind == Rule.Kind.OWN_SERVER || scope.hasOwnServers(Name.ROOT),
        verdict.apex().isRoot() && PrivateNames.isPrivate(query));
  }

  /** For a query that dnsmasq may forward to its default servers. */
  private Way wayToDefaults(Verdict verdict, boolean hasOwnServers, boolean isPrivate) {
    Access access = Objects.requireNonNull(dnsmasq);
    if (!hasOwnServers && (!isPrivate || access.keepsPrivate())) {
      return Way.THROUGH;
    }
    return access.returns() != null && scope.sendsBack(verdict) ? Way.THROUGH_AND_BACK : Way.DIRECT;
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
      Resolver way =
          switch (wayOf(rest)) {
            case DIRECT -> next;
            case THROUGH -> retrying();
            case THROUGH_AND_BACK -> this;
          };
      way.resolve(rest, target -> callback.accept(Aliases.joined(query, chain.aliases(), target)));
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
          || RelayedClients.isRelayed(query)) {
        callback.accept(answer);
        return;
      }
      Way way =
          scope.keepsLocal(query, verdict)
              ? Way.THROUGH
              : wayToDefaults(verdict, scope.hasOwnServers(query.name()), verdict.rule().own());
      if (way == Way.THROUGH) {
        askBeside(query, verdict, answer, callback);
      } else if (way == Way.DIRECT || (verdict.rule().own() && rules.dnsmasqRoutes(query.name()))) {
        callback.accept(answer);
      } else {
        Objects.requireNonNull(dnsmasq.returns())
            .verify(
                query,
                dnsmasq.failFast(),
                comesBack -> {
                  if (comesBack) {
                    askBeside(query, verdict, answer, callback);
                  } else {
                    callback.accept(answer);
                  }
                },
                failure -> callback.accept(answer));
      }
    }

    private void askBeside(Query query, Verdict verdict, Answer answer, Consumer<Answer> callback) {
      Objects.requireNonNull(dnsmasq)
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
