package gate64.resolve.dns64;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.Types;
import gate64.system.time.Clock;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The DNS64 stage (RFC 6147 section 5). Without prefixes it passes every query on. */
public final class Dns64 implements Resolver {

  private final Dns64Policy policy;
  private final Predicate<Query> asksEarly;
  private final Clock clock;
  private final Resolver next;

  /**
   * @param asksEarly takes an AAAA query that has to wait, and tells whether to ask for A meanwhile
   */
  public Dns64(
      Dns64Rules rules,
      List<Nat64Prefix> prefixes,
      Site site,
      Predicate<Query> asksEarly,
      Clock clock,
      Resolver next) {
    this.asksEarly = asksEarly;
    this.policy = new Dns64Policy(rules, prefixes, site);
    this.clock = clock;
    this.next = next;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (query.type() != Types.AAAA && !Ipv4Only.covers(query) && !ReverseLookup.covers(query)) {
      // Before any look at the client, so that all clients share the finished reply.
      next.resolve(query, callback);
    } else if (query.type() == Types.AAAA && policy.awaitsPrefixFor(query)) {
      next.resolve(query, answer -> callback.accept(Synthesis.withShortDenial(answer)));
    } else if (!policy.appliesTo(query)) {
      next.resolve(query, callback);
    } else if (Ipv4Only.covers(query)) {
      callback.accept(Ipv4Only.answer(query, policy));
    } else if (query.dnssecOk() && query.checkingDisabled()) {
      // Section 5.5: a client that sets both validates, and would reject what we made.
      next.resolve(query, callback);
    } else if (ReverseLookup.covers(query)) {
      ReverseLookup.resolve(query, policy, next, callback);
    } else {
      new AaaaLookup(query, policy, clock, next, callback).start(asksEarly);
    }
  }
}
