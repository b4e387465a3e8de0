package gate64.dns.query;

import java.util.function.Consumer;

/** One stage on the way of a query. */
public interface Resolver {
  /** Calls back once, on the event loop, and before returning if the answer is at hand. */
  void resolve(Query query, Consumer<Answer> callback);
}
