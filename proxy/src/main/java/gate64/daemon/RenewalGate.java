package gate64.daemon;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.resolve.cache.Renewals;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Lets a renewal go upstream only if a client's query would, and would get the answer. The cache
 * may hold a name that has since been blocked or made local, or whose alias is blocked.
 */
final class RenewalGate implements Renewals.Renewer {
  private final Pipeline pipeline;
  private @Nullable Resolver stages;
  private @Nullable Answer cached;
  private @Nullable Query forwarded;

  RenewalGate(Pipeline pipeline) {
    this.pipeline = pipeline;
  }

  @Override
  public boolean renew(Query query, Answer answer, Runnable onEnd) {
    if (stages == null) {
      stages = pipeline.blockingAbove(this::answerFromCache);
    }
    cached = answer;
    forwarded = null;
    List<Answer> given = new ArrayList<>(1);
    stages.resolve(query, given::add);
    return forwarded != null
        && forwarded.name().equals(query.name())
        && !given.isEmpty()
        && given.get(0).source() != Source.BLOCKED
        && !pipeline.route.takes(query)
        && pipeline.forwarding.renew(query, onEnd);
  }

  private void answerFromCache(Query query, Consumer<Answer> callback) {
    forwarded = query;
    callback.accept(Objects.requireNonNull(cached));
  }
}
