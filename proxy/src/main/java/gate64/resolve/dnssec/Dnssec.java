package gate64.resolve.dnssec;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Question;
import gate64.dns.query.Resolver;
import gate64.dns.wire.ExtendedError;
import gate64.dnssec.Validator;
import gate64.resolve.cache.Cache;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The stage that validates what the next one says. No answer keeps upstream's AD. */
public final class Dnssec implements Resolver {
  /**
   * What the stages of one set of servers have in common.
   *
   * @param isValidated false for the queries that go upstream as they came
   * @param keys a cache of answers with CD, whose use is no client's and so keeps nothing renewed
   */
  public record Context(
      Predicate<Query> isValidated,
      Validator validator,
      Cache keys,
      ServerFitness fitness,
      Verdicts verdicts,
      Platform platform) {}

  private final Context context;
  private final BiPredicate<Query, Answer> isLocal;
  private final Resolver next;
  private final Map<Question, List<Consumer<Answer>>> waiting = new HashMap<>();

  /**
   * Stands before the servers, or before dnsmasq.
   *
   * @param isLocal tells the answers that the next stage makes itself, which nobody has signed
   */
  public Dnssec(Context context, BiPredicate<Query, Answer> isLocal, Resolver next) {
    this.context = context;
    this.isLocal = isLocal;
    this.next = next;
  }

  private boolean validates(Query query) {
    return !query.checkingDisabled() && context.isValidated.test(query);
  }

  /** CD gets the data itself from a server that validates too (RFC 6840 section 5.9). */
  public Query upstreamQuery(Query query) {
    return validates(query) ? query.withDnssec(true, true) : query;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (!validates(query)) {
      next.resolve(query, said -> callback.accept(unchecked(said, context.platform.clock())));
      return;
    }
    Question question = new Question(query);
    List<Consumer<Answer>> waiters = waiting.computeIfAbsent(question, key -> new ArrayList<>(1));
    waiters.add(callback);
    if (waiters.size() == 1) {
      next.resolve(
          upstreamQuery(query),
          said ->
              take(
                  query,
                  said,
                  verdict -> {
                    waiting.remove(question);
                    waiters.forEach(waiter -> waiter.accept(verdict));
                  }));
    }
  }

  /** Makes the answer to the query of what a server has said to its {@link #upstreamQuery}. */
  public void take(Query query, Answer said, Consumer<Answer> callback) {
    if (!validates(query) || isLocal.test(query, said)) {
      callback.accept(unchecked(said, context.platform.clock()));
      return;
    }
    context.fitness.testIfDue();
    context.validator.validate(
        query,
        said,
        context.keys,
        verdict -> {
          if (said.isFailure() || !verdict.failedValidation() || isBeyondLimits(verdict)) {
            finish(query, said, verdict, callback);
          } else {
            context.fitness.suspect(said, () -> tryAfresh(query, callback));
          }
        });
  }

  private static boolean isBeyondLimits(Answer verdict) {
    return ExtendedError.DNSSEC_INDETERMINATE.isIn(verdict.errors());
  }

  /** A zone may have changed its keys, or those that we hold may be forged or stripped. */
  private void tryAfresh(Query query, Consumer<Answer> callback) {
    Set<Question> fetched = new HashSet<>();
    Resolver freshKeys =
        (lookup, found) -> {
          if (fetched.add(new Question(lookup))) {
            context.keys.fetchAnew(lookup, found);
          } else {
            context.keys.resolve(lookup, found);
          }
        };
    next.resolve(
        upstreamQuery(query),
        said ->
            context.validator.validateAfresh(
                query, said, freshKeys, verdict -> finish(query, said, verdict, callback)));
  }

  private void finish(Query query, Answer said, Answer verdict, Consumer<Answer> callback) {
    context.verdicts.count(verdict);
    if (verdict.failedValidation()) {
      context
          .platform
          .log()
          .warnRarely(
              "dnssec",
              "DNSSEC validation of "
                  + query.name()
                  + " failed: "
                  + ExtendedError.textOf(verdict.errors()));
    }
    // A filter cannot sign its denial, and its own error says more.
    boolean isFiltered = verdict.isFailure() && ExtendedError.reportsFiltering(said.errors());
    callback.accept(isFiltered ? verdict.withErrors(said.errors()) : verdict);
  }

  /** For an answer that is not validated. */
  public static Answer unchecked(Answer said, Clock clock) {
    return Validator.withinSignatures(said.withoutAd(), clock.epochSeconds());
  }
}
