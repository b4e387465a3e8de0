package gate64.dnsmasq;

import gate64.rules.DomainRules;
import gate64.rules.Rule;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.stage.Resolver;
import gate64.wire.AliasChain;
import gate64.wire.Header;
import gate64.wire.Name;
import gate64.wire.Rcodes;
import gate64.wire.Sections;
import gate64.wire.Types;
import gate64.zones.Aliases;
import gate64.zones.LanHosts;
import gate64.zones.LocalNames;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The stage that sends through dnsmasq what only dnsmasq can do. Nothing on that way is cached
 * here: dnsmasq has a cache, knows when to empty it, and must see each query to fill its sets.
 */
public final class DnsmasqRoute implements Resolver {

  /** Two ways to dnsmasq: one that waits out a restart, and one that fails at once. */
  public record Ways(Resolver patient, Resolver prompt) {}

  private final DnsmasqSetup setup;
  private final DomainRules rules;
  private final @Nullable Ways dnsmasq;

  private final Resolver next;
  private boolean lacksHosts;

  /** Without a way to dnsmasq, everything goes to the next stage. */
  public DnsmasqRoute(
      DnsmasqSetup setup, DomainRules rules, @Nullable Ways dnsmasq, Resolver next) {
    this.setup = setup;
    this.rules = rules;
    this.dnsmasq = dnsmasq;
    this.next = next;
  }

  /** While one of dnsmasq's hosts files cannot be read whole, any name might be in it. */
  public void setHosts(LanHosts hosts) {
    lacksHosts = false;
    for (LanHosts.Problem problem : hosts.problems()) {
      lacksHosts |= problem.ofDnsmasq();
    }
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (dnsmasq != null && (lacksHosts || setup.handover.takesAnyForwarded()) && takes(query)) {
      ask(query, callback);
    } else {
      next.resolve(query, callback);
    }
  }

  private boolean takes(Query query) {
    Rule.Kind kind = rules.decide(query).kind();
    if (kind == Rule.Kind.DNSMASQ || kind == Rule.Kind.OWN_SERVER) {
      return kind == Rule.Kind.DNSMASQ;
    }
    boolean encrypted = kind != Rule.Kind.SERVER && setup.own.encrypts(Name.ROOT);
    return !encrypted && (lacksHosts || setup.handover.takesForwarded(query));
  }

  private Resolver patient() {
    return Objects.requireNonNull(dnsmasq).patient();
  }

  private void ask(Query query, Consumer<Answer> callback) {
    patient().resolve(query, answer -> complete(query, answer, callback));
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
      (takes(rest) ? patient() : next)
          .resolve(rest, target -> callback.accept(Aliases.joined(query, chain.aliases(), target)));
    }
  }

  /** What the stage for local names needs to know of dnsmasq. */
  public LocalNames.Dnsmasq forLocalNames(boolean needsDomain, boolean localises) {
    return new ForLocalNames(needsDomain, localises);
  }

  private final class ForLocalNames implements LocalNames.Dnsmasq {
    private final boolean needsDomain;
    private final boolean localises;

    ForLocalNames(boolean needsDomain, boolean localises) {
      this.needsDomain = needsDomain;
      this.localises = localises;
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
      return setup.localTtl();
    }

    @Override
    public boolean answersFromRecords(Query query, Consumer<Answer> callback) {
      boolean has = query.dnsClass() == Types.CLASS_IN && setup.handover.hasRecord(query);
      if (has) {
        ask(query, callback);
      }
      return has;
    }

    /** While dnsmasq is down, our own reading of the rule is the best there is. */
    @Override
    public void confirm(Query query, Answer answer, Consumer<Answer> callback) {
      if (dnsmasq == null
          || !(lacksHosts || setup.handover.doubtsRules())
          || setup.own.encrypts(query.name())) {
        callback.accept(answer);
        return;
      }
      dnsmasq
          .prompt()
          .resolve(
              query,
              said -> {
                if (said.isFailure()) {
                  callback.accept(answer);
                } else {
                  complete(query, said, callback);
                }
              });
    }
  }
}
