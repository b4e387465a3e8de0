package gate64.dns64;

import gate64.wire.Answer;
import gate64.wire.Clock;
import gate64.wire.Draft;
import gate64.wire.Query;
import gate64.wire.Resolver;
import gate64.wire.Types;
import java.util.List;
import java.util.function.Consumer;

/** The DNS64 stage (RFC 6147 section 5). Without prefixes it passes every query on untouched. */
public final class Dns64 implements Resolver {
  private enum Way {
    UNTOUCHED,
    IPV4_ONLY,
    AAAA,
    REVERSE
  }

  private final Policy policy;
  private final Clock clock;
  private final Resolver next;
  private final AaaaRecall aaaaRecall;

  public Dns64(Dns64Rules rules, Clock clock, Resolver next) {
    this.policy = new Policy(rules);
    this.clock = clock;
    this.next = next;
    aaaaRecall = new AaaaRecall(policy, next);
  }

  /** Takes effect at once, for queries in flight too. */
  public void setPrefixes(List<Nat64Prefix> prefixes) {
    policy.setPrefixes(prefixes);
  }

  /** Every prefix in use, those of the ranges included. */
  public List<Nat64Prefix> allPrefixes() {
    return policy.allPrefixes();
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Way way = wayOf(query);
    if (way == Way.UNTOUCHED) {
      next.resolve(query, callback);
    } else if (way == Way.AAAA) {
      new AaaaLookup(query, 0, policy, clock, next, callback).start();
    } else if (way == Way.REVERSE) {
      ReverseLookup.resolve(query, policy, next, callback);
    } else {
      callback.accept(Ipv4Only.answer(query, policy));
    }
  }

  @Override
  public boolean recall(Query query, Draft answer) {
    Way way = wayOf(query);
    return way == Way.UNTOUCHED
        ? next.recall(query, answer)
        : way == Way.AAAA && aaaaRecall.recall(query, answer);
  }

  private Way wayOf(Query query) {
    if (!policy.appliesTo(query)) {
      return Way.UNTOUCHED;
    }
    if (Ipv4Only.covers(query)) {
      return Way.IPV4_ONLY;
    }
    // Section 5.5: this client validates, and would reject what we made.
    if (query.dnssecOk() && query.checkingDisabled()) {
      return Way.UNTOUCHED;
    }
    if (query.type() == Types.AAAA) {
      return Way.AAAA;
    }
    return query.type() == Types.PTR ? Way.REVERSE : Way.UNTOUCHED;
  }
}
