package gate64.resolve.dnsmasq;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.system.Distribution;
import java.util.List;
import java.util.function.Consumer;

/**
 * Answers the queries that gate64 has handed to dnsmasq, and that come back because gate64 is its
 * server. They go straight to the cache and upstream.
 */
public final class ReturnedQueries implements Resolver {
  private final DomainRules rules;
  private final boolean dnsmasqValidates;
  private final Runnable onChange;
  private final Resolver next;
  private final Name probe;
  private boolean probeHasReturned;
  private boolean probeWentElsewhere;

  /**
   * @param onChange runs when {@link #problems} has changed
   */
  public ReturnedQueries(
      DomainRules rules, boolean dnsmasqValidates, long random, Runnable onChange, Resolver next) {
    this.rules = rules;
    this.dnsmasqValidates = dnsmasqValidates;
    this.onChange = onChange;
    this.next = next;
    probe = Name.of(Long.toHexString(random) + ".gate64-probe");
  }

  /** A validating dnsmasq asks for keys by itself, so those queries have no mark. */
  public boolean takes(Query query, boolean isMarked) {
    boolean isForKeys =
        dnsmasqValidates
            && query.dnssecOk()
            && (query.type() == Types.DS || query.type() == Types.DNSKEY);
    return (isMarked || isForKeys)
        && (query.client().isLoopback() || query.client().equals(query.gateway()));
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Verdict verdict = rules.decide(query);
    boolean isProbe = query.name().equals(probe);
    probeHasReturned |= isProbe;
    if (isProbe || (verdict.isLocal() && verdict.rule().own() && query.type() != Types.DS)) {
      callback.accept(Answer.of(query, Rcodes.NXDOMAIN, Sections.EMPTY, Source.LOCAL));
    } else {
      next.resolve(query, callback);
    }
  }

  /**
   * dnsmasq reads its files only at its start, so they may be ahead of it. No client's name goes
   * there until one of ours has come back.
   *
   * @param onFailure gets the answer of a dnsmasq that cannot be reached
   */
  void verify(
      Query query, Resolver dnsmasq, Consumer<Boolean> comesBack, Consumer<Answer> onFailure) {
    if (probeHasReturned) {
      comesBack.accept(true);
      return;
    }
    dnsmasq.resolve(
        new Query(
            probe,
            Types.TXT,
            Types.CLASS_IN,
            Header.RD | Header.CD,
            false,
            query.client(),
            query.gateway(),
            query.receivedAt()),
        answer -> {
          if (!probeHasReturned && answer.source() == Source.LOCAL) {
            onFailure.accept(
                Answer.of(query, answer.rcode(), Sections.EMPTY, Source.LOCAL)
                    .withErrors(answer.errors()));
            return;
          }
          if (probeWentElsewhere == probeHasReturned) {
            probeWentElsewhere = !probeHasReturned;
            onChange.run();
          }
          comesBack.accept(probeHasReturned);
        });
  }

  public List<Problem> problems() {
    return probeWentElsewhere
        ? List.of(
            Problem.warning(
                "dnsmasq",
                "dnsmasq's files make gate64 its only server, but it still asks others, so no name goes through it",
                "run: " + Distribution.serviceCommand("dnsmasq", "restart")))
        : List.of();
  }
}
