package gate64.nat64.discovery;

import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.nat64.translator.Nat64State;
import gate64.system.time.Clock;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Keeps the result of RFC 7050 discovery current. The first server that has prefixes wins. */
public final class PrefixTracker {
  private static final int REFRESH_MARGIN_SECONDS = 10;
  private static final int MIN_INTERVAL_SECONDS = 2;
  private static final int MAX_INTERVAL_SECONDS = 86_400;
  private static final int FIRST_RETRY_SECONDS = 2;
  private static final int LONGEST_RETRY_SECONDS = 30;

  private final Name name;
  private final @Nullable PrefixTrust trust;
  private final Clock clock;
  private final Runnable onChange;
  private Map<ServerAddress, Resolver> servers = Map.of();
  private Nat64State state = Nat64State.forwarder("no resolver has been learned from the network");
  private Clock.Timer nextRound = Clock.Timer.NONE;
  private Clock.Timer expiry = Clock.Timer.NONE;
  private long expiresAt;
  private int retrySeconds = FIRST_RETRY_SECONDS;
  private @Nullable Round round;
  private String refusal = "";

  /**
   * Asks nothing yet.
   *
   * @param trust null if any prefix is taken
   * @param onChange also runs after a round that changed nothing
   */
  public PrefixTracker(Name name, @Nullable PrefixTrust trust, Clock clock, Runnable onChange) {
    this.trust = trust;
    this.name = name;
    this.clock = clock;
    this.onChange = onChange;
  }

  public Nat64State state() {
    return state;
  }

  /** Why the prefix that the network names is not in force, or empty. */
  public String refusal() {
    return state.reason().equals(refusal) ? refusal : "";
  }

  /**
   * Asks the servers at once, in their order. With none, as during a reconnect, the prefixes last.
   */
  public void ask(Map<ServerAddress, Resolver> newServers) {
    servers = newServers;
    retrySeconds = FIRST_RETRY_SECONDS;
    nextRound.cancel();
    round = null;
    if (servers.isEmpty()) {
      keepUntilExpiry("no resolver has been learned from the network");
      return;
    }
    if (!state.isDns64()) {
      state = Nat64State.forwarder("asking the network for its NAT64 prefix");
    }
    startRound();
  }

  public void stop() {
    nextRound.cancel();
    expiry.cancel();
    round = null;
  }

  private void keepUntilExpiry(String reason) {
    Nat64State unknown = Nat64State.forwarder(reason);
    if (state.isDns64() && clock.millis() < expiresAt) {
      expiry.cancel();
      expiry = clock.after(expiresAt - clock.millis(), () -> publish(unknown));
    } else {
      publish(unknown);
    }
  }

  private void startRound() {
    round = new Round();
    round.askNext();
  }

  private void publish(Nat64State newState) {
    expiry.cancel();
    state = newState;
    onChange.run();
  }

  private void askAgainIn(int seconds) {
    nextRound = clock.after(1000L * Math.min(MAX_INTERVAL_SECONDS, seconds), this::startRound);
  }

  private final class Round {
    private final Iterator<Map.Entry<ServerAddress, Resolver>> remaining =
        servers.entrySet().iterator();
    private int negativeTtl = Integer.MAX_VALUE;
    private boolean anyFailed;
    private String objection = "";

    void askNext() {
      Map.Entry<ServerAddress, Resolver> server = remaining.next();
      Discovery.ask(server.getValue(), name, clock, result -> vet(server, result));
    }

    private void vet(Map.Entry<ServerAddress, Resolver> server, Discovery result) {
      if (trust == null || result.outcome() != Discovery.Outcome.FOUND) {
        onResult(server.getKey(), result);
        return;
      }
      trust.vet(
          server.getKey(),
          server.getValue(),
          result,
          (vetted, obstacles) -> {
            objection = obstacles;
            onResult(server.getKey(), vetted);
          });
    }

    private void onResult(ServerAddress server, Discovery result) {
      if (round != this) {
        return;
      }
      if (result.outcome() == Discovery.Outcome.FOUND) {
        found(server, result);
        return;
      }
      if (result.outcome() == Discovery.Outcome.FAILED) {
        anyFailed = true;
      } else {
        negativeTtl = Math.min(negativeTtl, result.ttl());
      }
      if (remaining.hasNext()) {
        askNext();
      } else if (anyFailed) {
        failed();
      } else {
        askAgainIn(Math.max(MIN_INTERVAL_SECONDS, negativeTtl));
        publish(Nat64State.forwarder("the network's resolvers name no NAT64 prefix"));
      }
    }

    private void found(ServerAddress server, Discovery result) {
      int ttl = result.ttl();
      expiresAt = clock.millis() + 1000L * ttl;
      retrySeconds = FIRST_RETRY_SECONDS;
      // A caching resolver counts its TTL down, and has nothing new to say before that ends.
      askAgainIn(
          ttl > REFRESH_MARGIN_SECONDS
              ? ttl - REFRESH_MARGIN_SECONDS
              : Math.max(MIN_INTERVAL_SECONDS, ttl));
      publish(
          Nat64State.dns64(
              result.prefixes(),
              server.toString(),
              "discovered through " + name + " from " + server));
    }

    private void failed() {
      askAgainIn(retrySeconds);
      retrySeconds = Math.min(LONGEST_RETRY_SECONDS, 2 * retrySeconds);
      refusal = objection.isEmpty() ? "" : "the network's prefix " + objection;
      keepUntilExpiry(
          refusal.isEmpty()
              ? "a resolver of the network does not answer the query for " + name
              : refusal);
    }
  }
}
