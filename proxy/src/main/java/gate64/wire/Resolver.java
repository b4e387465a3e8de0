package gate64.wire;

import java.util.function.Consumer;

/** One stage on the way of a query. */
public interface Resolver {
  /** Calls back once, on the event loop, and before returning if the answer is at hand. */
  void resolve(Query query, Consumer<Answer> callback);

  /**
   * The short way, for a fresh cache hit. It writes exactly what {@link #resolve} would give, and
   * starts nothing. A stage may decline any query, which then takes the long way. It must not keep
   * the query or its name, which are used again: even a little garbage costs the processor's cache.
   *
   * @return whether the draft holds the answer, which has no Extended DNS Error
   */
  default boolean recall(Query query, Draft answer) {
    return false;
  }
}
