package gate64.upstream;

import gate64.domains.SuffixMap;
import gate64.net.Interfaces;
import gate64.net.Platform;
import gate64.net.ServerAddress;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.stage.Resolver;
import gate64.wire.ExtendedError;
import gate64.wire.Name;
import gate64.wire.Rcodes;
import java.io.File;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The last stage: chooses the servers for a query, and lets identical queries share a lookup. */
public final class Forwarder implements Resolver {
  /** The most servers that one domain, or the default, can have. */
  public static final int MAX_SERVERS = 8;

  private final File caFile;
  private final Platform platform;
  private final LoopDetector loops;
  private final Map<Key, Lookup> inFlight = new HashMap<>();
  private Map<ServerAddress, Upstream> upstreams = Map.of();
  private Function<Query, List<ServerAddress>> choice = query -> List.of();
  private BiConsumer<Query, Answer> lateAnswers = (query, answer) -> {};

  private record Key(Query query) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key that
          && query.name().equals(that.query.name())
          && query.type() == that.query.type()
          && query.dnsClass() == that.query.dnsClass()
          && query.flags() == that.query.flags()
          && query.dnssecOk() == that.query.dnssecOk();
    }

    @Override
    public int hashCode() {
      return 31 * query.name().hashCode() + query.type();
    }
  }

  public Forwarder(File caFile, Platform platform) {
    this.caFile = caFile;
    this.platform = platform;
    loops = new LoopDetector(platform);
  }

  /** A forwarder that asks one server alone. */
  public static Forwarder to(
      ServerAddress server, File caFile, Interfaces interfaces, Platform platform) {
    Forwarder forwarder = new Forwarder(caFile, platform);
    List<ServerAddress> only = List.of(server);
    forwarder.setRoutes(query -> only, only, interfaces);
    return forwarder;
  }

  /** Sets the servers by domain. */
  public void setRoutes(Map<Name, List<ServerAddress>> serversByDomain, Interfaces interfaces) {
    SuffixMap<List<ServerAddress>> routes = new SuffixMap<>();
    List<ServerAddress> all = new ArrayList<>();
    serversByDomain.forEach(routes::put);
    serversByDomain.values().forEach(all::addAll);
    setRoutes(
        query -> Objects.requireNonNullElse(routes.find(query.name()), List.of()), all, interfaces);
  }

  /**
   * Servers that stay keep their health and connections.
   *
   * @param choice gives a query's servers in the owner's order, or none
   * @param all holds every server that the choice can give
   */
  public void setRoutes(
      Function<Query, List<ServerAddress>> choice,
      Collection<ServerAddress> all,
      Interfaces interfaces) {
    this.choice = choice;
    Map<ServerAddress, Upstream> earlier = upstreams;
    upstreams = new LinkedHashMap<>();
    for (ServerAddress address : all) {
      Upstream upstream = upstreams.getOrDefault(address, earlier.get(address));
      upstream = upstream == null ? new Upstream(address, caFile, platform) : upstream;
      upstream.locate(interfaces);
      upstreams.put(address, upstream);
    }
  }

  /** Names who gets the answers that come after their clients were told of a failure. */
  public void onLateAnswer(BiConsumer<Query, Answer> taker) {
    lateAnswers = taker;
  }

  public Collection<Upstream> upstreams() {
    return upstreams.values();
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    List<Upstream> group = new ArrayList<>();
    for (ServerAddress address : choice.apply(query)) {
      group.add(Objects.requireNonNull(upstreams.get(address)));
    }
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
      forward(query, group, callback);
    }
  }

  private void forward(Query query, List<Upstream> group, Consumer<Answer> callback) {
    Key key = new Key(query);
    Lookup shared = inFlight.get(key);
    if (shared != null) {
      shared.join(callback);
      return;
    }
    Lookup lookup =
        new Lookup(
            query,
            workingFirst(query, group),
            platform,
            ended -> {
              inFlight.remove(key);
              loops.examine(ended);
            });
    inFlight.put(key, lookup);
    lookup.join(callback);
    lookup.start();
  }

  /** The configured order, with failing servers last. They are retried at no client's expense. */
  private List<Upstream> workingFirst(Query query, List<Upstream> group) {
    List<Upstream> order = new ArrayList<>(group.size());
    for (int i = 0; i < group.size(); i++) {
      if (group.get(i).problem() == null) {
        order.add(group.get(i));
      }
    }
    boolean anyWorks = !order.isEmpty();
    for (int i = 0; i < group.size(); i++) {
      Upstream server = group.get(i);
      if (!order.contains(server)) {
        order.add(server);
        if (anyWorks && server.takeRetry()) {
          new Lookup(query, List.of(server), platform, ended -> {}).start();
        }
      }
    }
    return order;
  }
}
