package gate64.upstream;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Spelling;
import gate64.dns.wire.Name;
import gate64.system.Distribution;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import gate64.upstream.tls.StreamFailure;
import java.io.File;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The addresses of one server, and which of them a new connection tries. */
final class Addresses {
  // Every move costs a handshake, so a server whose addresses are all broken is left in peace.
  private static final long ROUND_OF_MOVES_MILLIS = 5000;

  private final ServerAddress server;
  private final @Nullable Bootstrap bootstrap;
  private final Runnable onNew;
  private final Runnable onLookedUp;
  private final Clock clock;
  private final Set<Endpoint> tried = new HashSet<>();
  // Those that have been tried in this round of moves.
  private final Set<Endpoint> visited = new HashSet<>();
  private long visitedUntil = Long.MIN_VALUE;
  private int moves;
  private @Nullable Runnable afterLookup;
  private ServerPaths paths = ServerPaths.direct(new Interfaces(List.of()));
  // In the order in which they are tried.
  private List<Endpoint> known;
  private @Nullable Endpoint lastGood;

  /**
   * @param onNew runs when a lookup has brought other addresses
   * @param onLookedUp runs whatever it has brought
   */
  Addresses(
      ServerAddress server, File caFile, Runnable onNew, Runnable onLookedUp, Platform platform) {
    this.server = server;
    this.onNew = onNew;
    this.onLookedUp = onLookedUp;
    clock = platform.clock();
    known = new ArrayList<>(server.endpoints());
    bootstrap =
        server.needsLookup()
            ? new Bootstrap(Name.of(server.host()), caFile, this::takeLookup, platform)
            : null;
  }

  void follow(ServerPaths latest) {
    paths = latest;
    if (bootstrap != null) {
      bootstrap.follow(latest);
    }
  }

  private void takeLookup() {
    List<Endpoint> found = new ArrayList<>();
    for (Address address : Objects.requireNonNull(bootstrap).addresses()) {
      found.add(new Endpoint(address, "", server.port()));
    }
    // A captive portal answers every name with its own address.
    if (lastGood != null && !found.contains(lastGood)) {
      found.add(lastGood);
    }
    boolean differs = !Set.copyOf(found).equals(Set.copyOf(known));
    if (!known.isEmpty() && found.remove(known.get(0))) {
      found.add(0, known.get(0));
    }
    known = found;
    if (differs) {
      onNew.run();
    }
    onLookedUp.run();
    Runnable waiting = afterLookup;
    if (waiting != null && (differs || !isLookingUp())) {
      afterLookup = null;
      waiting.run();
    }
  }

  List<Endpoint> known() {
    return known;
  }

  /** Whether this round of tries has an address left. */
  boolean hasUntried() {
    return !tried.containsAll(known);
  }

  /** Whether a lookup is under way, which this starts if it may. */
  boolean lookUp() {
    if (bootstrap != null) {
      bootstrap.lookUp();
    }
    return isLookingUp();
  }

  boolean isLookingUp() {
    return bootstrap != null && bootstrap.isLookingUp();
  }

  /**
   * After the last untried one, a new round begins.
   *
   * @param isNeeded false for a connection ahead of need, which is not worth a lookup in clear text
   */
  Endpoint next(boolean isNeeded) throws StreamFailure {
    if (isNeeded && bootstrap != null && (bootstrap.hasExpired() || !hasUntried())) {
      bootstrap.lookUp();
    }
    if (known.isEmpty()) {
      throw Objects.requireNonNull(bootstrap).failure();
    }
    if (!hasUntried()) {
      newRound();
    }
    int at = 0;
    while (!tried.add(known.get(at))) {
      at++;
    }
    visited.add(known.get(at));
    return known.get(at);
  }

  void newRound() {
    tried.clear();
  }

  /** It has answered a query, and so is tried first from now on. */
  void worked(Endpoint endpoint) {
    lastGood = endpoint;
    if (known.indexOf(endpoint) != 0) {
      known.remove(endpoint);
      known.add(0, endpoint);
    }
  }

  void tryLast(Endpoint endpoint) {
    if (known.remove(endpoint)) {
      known.add(endpoint);
    }
  }

  /** Whether no address has shown that it answers, and there is a choice. */
  boolean isInDoubt() {
    return lastGood == null && known.size() > 1;
  }

  /** How often a broken address has been left for another. */
  int moves() {
    return moves;
  }

  /**
   * Gives up an address that replies and gives no answers, if a lookup or the setting has another.
   */
  void leave(Endpoint broken, Runnable ifMoved, Runnable otherwise) {
    if (clock.millis() >= visitedUntil) {
      visitedUntil = clock.millis() + ROUND_OF_MOVES_MILLIS;
      visited.clear();
    }
    visited.add(broken);
    if (!visited.containsAll(known)) {
      moves++;
      lastGood = null;
      tryLast(broken);
      newRound();
      ifMoved.run();
    } else if (lookUp()) {
      afterLookup =
          () -> {
            if (visited.containsAll(known) && !isLookingUp()) {
              otherwise.run();
            } else {
              leave(broken, ifMoved, otherwise);
            }
          };
    } else {
      otherwise.run();
    }
  }

  InetSocketAddress socketAddress(Endpoint endpoint) throws StreamFailure {
    Interfaces interfaces = paths.interfaces();
    InetSocketAddress address = interfaces.socketAddress(paths.to(endpoint));
    if (address == null) {
      throw new StreamFailure(
          "there is no device "
              + endpoint.zone()
              + Spelling.hint(endpoint.zone(), interfaces.devices()),
          "correct the device after the % in the server's address");
    }
    return address;
  }

  /** The cure for a server that cannot be reached, which depends on where it is. */
  String cureForSilence() {
    if (known.isEmpty()) {
      return "check the WAN; if that works, choose another server";
    }
    Address address = known.get(0).address();
    if (address.isLoopback() || address.isUnspecified() || paths.interfaces().isOwn(address)) {
      return "start the program that should answer there, or correct the server's address and port";
    }
    if (address.isIpv4()
        && paths.routes().isIpv6Only()
        && paths.to(known.get(0)).equals(known.get(0))
        && paths.routes().cannotReach(address)) {
      return "the WAN has no IPv4; name an IPv6 server, or "
          + Distribution.howToSet("dns64", "mode", "discover");
    }
    return (address.isPrivate() || address.isIpv6LinkLocal()
            ? "check that host and the way to it"
            : "check the WAN")
        + " with: ip route get "
        + address
        + "; ping "
        + address
        + "; if both work, choose another server";
  }

  /** For the status; empty where the setting says it all. */
  String describe() {
    if (known.isEmpty()) {
      return "";
    }
    Endpoint inUse = lastGood == null ? known.get(0) : lastGood;
    Endpoint target = paths.to(inUse);
    if (!target.equals(inUse)) {
      return "reached through NAT64, at " + target.address();
    }
    return lastGood != null && (server.endpoints().size() != 1 || server.isHttps())
        ? "reached at " + inUse.address()
        : "";
  }
}
