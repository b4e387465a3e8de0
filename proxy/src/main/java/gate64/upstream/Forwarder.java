package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import gate64.system.Platform;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The last stage: chooses the servers for a query, and lets identical queries share a lookup. */
public final class Forwarder implements Resolver {
  private final Function<Query, ServerGroup> choice;
  private final boolean strictOrder;
  private final Map<ServerAddress, Upstream> upstreams;
  private final Platform platform;
  private final LoopDetector loops;
  private final Lookups lookups;

  /**
   * @param pool holds every server that the choice can give
   * @param lateAnswers gets those that come after their clients were told of a failure
   */
  public Forwarder(
      Function<Query, ServerGroup> choice,
      boolean strictOrder,
      UpstreamPool pool,
      BiConsumer<Query, Answer> lateAnswers,
      Platform platform) {
    this.choice = choice;
    this.strictOrder = strictOrder;
    this.platform = platform;
    upstreams = pool.upstreams();
    loops = new LoopDetector(pool.onStateChange(), platform);
    lookups = new Lookups(platform, loops, lateAnswers);
  }

  /** Asks one server that no pool holds. */
  public static Resolver to(
      ServerAddress server, File caFile, ServerPaths paths, Platform platform) {
    UpstreamPool pool = new UpstreamPool(caFile, () -> {}, () -> {}, platform);
    pool.keep(List.of(server), paths);
    return pool.resolverFor(server);
  }

  public LoopDetector loops() {
    return loops;
  }

  /** Spares the first client the handshake with the first default server, if that speaks TLS. */
  public void connectAhead() {
    List<Upstream> defaults =
        upstreamsOf(
            choice.apply(Query.own(Name.ROOT, Types.SOA, false, platform.clock().millis())));
    if (!defaults.isEmpty() && defaults.get(0).address().isEncrypted()) {
      defaults.get(0).stream().openAhead();
    }
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    ServerGroup group = choice.apply(query);
    if (loops.recognizes(query)) {
      callback.accept(
          Answer.failure(query, Rcodes.REFUSED, ExtendedError.OTHER, "forwarding loop"));
    } else if (group.servers().isEmpty()) {
      callback.accept(
          Answer.failure(
              query,
              Rcodes.SERVFAIL,
              ExtendedError.NO_REACHABLE_AUTHORITY,
              "no upstream server is known"));
    } else {
      lookups.resolve(query, group.zone(), upstreamsOf(group), strictOrder, callback);
    }
  }

  /**
   * Asks once, for no client. False if no server may be asked now.
   *
   * @param onEnd gets null if no answer has come
   */
  public boolean renew(Query query, Consumer<@Nullable Answer> onEnd) {
    List<Upstream> group = upstreamsOf(choice.apply(query));
    return !group.isEmpty()
        && Renewal.start(
            query, new ServerOrder(group, strictOrder, platform.clock().millis()), platform, onEnd);
  }

  private List<Upstream> upstreamsOf(ServerGroup group) {
    List<Upstream> found = new ArrayList<>(group.servers().size());
    for (int i = 0; i < group.servers().size(); i++) {
      found.add(Objects.requireNonNull(upstreams.get(group.servers().get(i))));
    }
    return found;
  }
}
