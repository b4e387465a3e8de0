package gate64.resolve.upstream;

import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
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

  private final File caFile;
  private final Platform platform;
  private final LoopDetector loops;
  private final Lookups lookups;
  private Map<ServerAddress, Upstream> upstreams = Map.of();
  private Function<Query, List<ServerAddress>> choice = query -> List.of();
  private BiConsumer<Query, Answer> lateAnswers = (query, answer) -> {};

  public Forwarder(File caFile, Platform platform) {
    this.caFile = caFile;
    this.platform = platform;
    loops = new LoopDetector(platform);
    lookups = new Lookups(platform, loops, this::passOnLateAnswer);
  }

  /** A forwarder that asks one server alone. */
  public static Forwarder to(
      ServerAddress server, File caFile, Interfaces interfaces, Platform platform) {
    Forwarder forwarder = new Forwarder(caFile, platform);
    List<ServerAddress> only = List.of(server);
    forwarder.setServers(query -> only, only, interfaces);
    return forwarder;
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
    setServers(choice, all, interfaces);
    List<Upstream> defaults = serversFor(Query.own(Name.ROOT, Types.SOA, false, platform.clock()));
    if (!defaults.isEmpty() && defaults.get(0).address().isTls()) {
      defaults.get(0).stream().openAhead();
    }
  }

  private void setServers(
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

  /** What servers say after they have been replaced is dropped. */
  private void passOnLateAnswer(Lookup lookup, Answer answer) {
    if (lookup.group().equals(serversFor(lookup.query()))) {
      lateAnswers.accept(lookup.query(), answer);
    }
  }
}
