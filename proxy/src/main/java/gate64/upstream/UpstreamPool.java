package gate64.upstream;

import gate64.dns.address.Endpoint;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.system.Platform;
import java.io.File;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/** The servers' health and connections, which outlast a change of the network or the settings. */
public final class UpstreamPool {
  private final File caFile;
  private final Runnable onStateChange;
  private final Runnable onNewAddresses;
  private final Platform platform;
  private Map<ServerAddress, Upstream> upstreams = Map.of();

  /**
   * @param onStateChange runs when a server fails, recovers, or is asked in another way
   * @param onNewAddresses runs when the name of a server has led to other addresses
   */
  public UpstreamPool(
      File caFile, Runnable onStateChange, Runnable onNewAddresses, Platform platform) {
    this.onNewAddresses = onNewAddresses;
    this.caFile = caFile;
    this.onStateChange = onStateChange;
    this.platform = platform;
  }

  public Runnable onStateChange() {
    return onStateChange;
  }

  public File caFile() {
    return caFile;
  }

  Map<ServerAddress, Upstream> upstreams() {
    return upstreams;
  }

  /** Forgets all other servers. Their connections close once they are idle. */
  public void keep(Collection<ServerAddress> addresses, ServerPaths paths) {
    Map<ServerAddress, Upstream> kept = new LinkedHashMap<>();
    for (ServerAddress address : addresses) {
      Upstream upstream = upstreams.get(address);
      upstream =
          upstream == null
              ? new Upstream(address, caFile, onStateChange, onNewAddresses, platform)
              : upstream;
      upstream.locate(paths);
      kept.put(address, upstream);
    }
    for (Upstream upstream : upstreams.values()) {
      if (!kept.containsKey(upstream.address())) {
        upstream.stream().release();
      }
    }
    upstreams = kept;
  }

  /** Lets every connection close once it is idle. */
  public void release() {
    upstreams.values().forEach(upstream -> upstream.stream().release());
  }

  /**
   * Asks that server alone, over the connection that its other queries use, and shares no lookup.
   */
  public Resolver resolverFor(ServerAddress address) {
    List<Upstream> only = List.of(Objects.requireNonNull(upstreams.get(address)));
    return (query, callback) ->
        new Lookups(platform, new LoopDetector(() -> {}, platform), (asked, late) -> {})
            .resolve(query, Name.ROOT, only, false, callback);
  }

  /** The servers once for each address that they are known to have. */
  public List<ServerAddress> located(List<ServerAddress> servers) {
    List<ServerAddress> located = new ArrayList<>();
    for (ServerAddress server : servers) {
      Upstream upstream = upstreams.get(server);
      for (Endpoint endpoint :
          upstream == null ? server.endpoints() : upstream.addresses().known()) {
        located.add(server.at(endpoint));
      }
    }
    return located;
  }

  /** Has the queries to these servers marked, since they may come back to gate64. */
  public void expectQueriesBack(boolean expected) {
    upstreams.values().forEach(upstream -> upstream.expectQueriesBack(expected));
  }

  /** Whether the server has accepted a connection that is still open. */
  public boolean isConnected(ServerAddress address) {
    Upstream upstream = upstreams.get(address);
    return upstream != null && upstream.stream().endpoint() != null;
  }

  /** Why the server is down, or empty. */
  public String whyDown(ServerAddress address) {
    Upstream upstream = upstreams.get(address);
    return upstream == null ? "" : upstream.whyDown();
  }

  public List<Problem> problems() {
    List<Problem> problems = new ArrayList<>(0);
    upstreams.values().forEach(upstream -> problems.addAll(upstream.problems()));
    return problems;
  }

  /**
   * Asks the server for the name now. It tries twice, since a first TLS handshake on a small router
   * can outlast a query.
   *
   * @param mustResolve whether a refusal counts as a failure, as silence does
   */
  public void test(
      ServerAddress address, Name name, boolean mustResolve, Consumer<Optional<Problem>> onResult) {
    Upstream upstream = Objects.requireNonNull(upstreams.get(address));
    Resolver server = resolverFor(address);
    Consumer<Answer> judge =
        answer -> {
          boolean isSilent = answer.source() == Source.LOCAL;
          onResult.accept(
              isSilent || (mustResolve && answer.isFailure())
                  ? Optional.of(
                      upstream.failing(
                          isSilent ? upstream.health().lastCause() : Health.refusal(answer)))
                  : Optional.empty());
        };
    server.resolve(
        Query.own(name, Types.A, false, platform.clock().millis()),
        first -> {
          if (first.source() == Source.LOCAL) {
            server.resolve(Query.own(name, Types.A, false, platform.clock().millis()), judge);
          } else {
            judge.accept(first);
          }
        });
  }

  /** The entries of the status key "upstreams". */
  public List<Object> status() {
    List<Object> entries = new ArrayList<>();
    upstreams.values().forEach(upstream -> entries.add(upstream.status()));
    return entries;
  }
}
