package gate64.resolve.dnsmasq;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Question;
import gate64.dns.query.Resolver;
import gate64.system.net.Interfaces;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Recognizes the queries that dnsmasq sends back to us. On port 53 it ignored a server that is the
 * gateway itself, but from its spare port it takes that for any other.
 */
public final class Echoes implements Resolver {
  private final Interfaces interfaces;
  private final Resolver dnsmasq;
  private final Map<Question, Integer> handedOver = new HashMap<>();

  public Echoes(Interfaces interfaces, Resolver dnsmasq) {
    this.interfaces = interfaces;
    this.dnsmasq = dnsmasq;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Question key = keyOf(query);
    handedOver.put(key, handedOver.getOrDefault(key, 0) + 1);
    dnsmasq.resolve(
        query,
        answer -> {
          handedOver.computeIfPresent(key, (same, count) -> count == 1 ? null : count - 1);
          callback.accept(answer);
        });
  }

  public boolean isEcho(Query query) {
    return interfaces.isOwn(query.client()) && handedOver.containsKey(keyOf(query));
  }

  /** Without the flags, which dnsmasq changes when it validates. */
  private static Question keyOf(Query query) {
    return new Question(
        new Query(
            query.name(),
            query.type(),
            query.dnsClass(),
            0,
            false,
            query.client(),
            query.gateway(),
            0));
  }
}
