package gate64.resolve.upstream;

import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.system.Platform;
import gate64.system.net.ServerAddress;
import gate64.system.time.Clock;
import java.io.File;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

/** The last stage: chooses the servers for a query, and lets identical queries share a lookup. */
public final class Forwarder implements Resolver {
  /** The most servers that one domain, or the default, can have. */
  public static final int MAX_SERVERS = 8;

  private final Function<Query, List<ServerAddress>> choice;
  private final Map<ServerAddress, Upstream> upstreams;
  private final Clock clock;
  private final LoopDetector loops;
  private final Lookups lookups;

  /**
   * @param choice gives a query's servers in the owner's order, or none
   * @param all holds every server that the choice can give
   * @param lateAnswers gets those that come after their clients were told of a failure
   */
  public Forwarder(
      Function<Query, List<ServerAddress>> choice,
      Collection<ServerAddress> all,
      UpstreamPool pool,
      ServerPaths paths,
      BiConsumer<Query, Answer> lateAnswers,
      Platform platform) {
    this.choice = choice;
    upstreams = pool.keep(all, paths);
    clock = platform.clock();
    loops = new LoopDetector(platform);
    lookups = new Lookups(platform, loops, lateAnswers);
  }

  /** A forwarder that asks one server alone. */
  public static Forwarder to(
      ServerAddress server, File caFile, ServerPaths paths, Platform platform) {
    UpstreamPool pool = new UpstreamPool(caFile, () -> {}, platform);
    List<ServerAddress> only = List.of(server);
    return new Forwarder(query -> only, only, pool, paths, (query, answer) -> {}, platform);
  }

  /** Spares the first client the handshake with the first default server, if that speaks TLS. */
  public void connectAhead() {
    List<Upstream> defaults = serversFor(Query.own(Name.ROOT, Types.SOA, false, clock));
    if (!defaults.isEmpty() && defaults.get(0).address().isTls()) {
      defaults.get(0).stream().openAhead();
    }
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    List<Upstream> group = serversFor(query);
    if (loops.recognizes(query)) {
      callback.accept(
          Answer.failure(query, Rcodes.REFUSED, ExtendedError.OTHER, "forwarding loop"));
    } else if (group.isEmpty()) {
      callback.accept(
          Answer.failure(
              query,
              Rcodes.SERVFAIL,
              ExtendedError.NO_REACHABLE_AUTHORITY,
              "no upstream server is known"));
    } else {
      lookups.resolve(query, group, callback);
    }
  }

  private List<Upstream> serversFor(Query query) {
    List<ServerAddress> chosen = choice.apply(query);
    List<Upstream> group = new ArrayList<>(chosen.size());
    for (int i = 0; i < chosen.size(); i++) {
      group.add(Objects.requireNonNull(upstreams.get(chosen.get(i))));
    }
    return group;
  }
}
