package gate64.wire;

import java.util.function.Consumer;

/** One stage on the way of a query. */
public interface Resolver {
  /** Calls back once, on the event loop, and before returning if the answer is at hand. */
  void resolve(Query query, Consumer<Answer> callback);

  /**
   * The short way, for a fresh cache hit. It writes exactly what {@link #resolve} would give, and
   * starts nothing. A stage may decline any query, which then takes the long way.
   *
   * @return whether the draft holds the answer, which has no Extended DNS Error
   */
  default boolean recall(Query query, Draft answer) {
    return false;
  }
}
