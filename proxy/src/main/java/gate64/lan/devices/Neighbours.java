package gate64.lan.devices;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.net.Interfaces;
import gate64.system.net.UdpSocket;
import gate64.system.time.Clock;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The MAC addresses that the kernel knows. It may not know a client's new address until something
 * is sent there, so such a client's queries wait while a datagram prompts it.
 */
public final class Neighbours {
  private static final int DISCARD_PORT = 9;
  // The kernel asks three times, a second apart. Until it has an answer, no reply could leave.
  private static final long NEW_ADDRESS_MILLIS = 2500;
  private static final long LISTING_MILLIS = 100;
  private static final long SHORTEST_PAUSE_MILLIS = 10;
  private static final long LONGEST_PAUSE_MILLIS = 250;
  // An address may pass to another device. IPv4's table and IPv6's counters cost little to read.
  private static final long FRESH_MILLIS = 1000;
  // An entry that is set by hand shows in no counter.
  private static final long IPV6_MAX_AGE_MILLIS = 10_000;
  private static final long UNRESOLVED_MILLIS = 120_000;
  private static final int MAX_WAITING_ADDRESSES = 64;
  private static final int MAX_WAITING_QUERIES = 64;
  private static final int MAX_UNRESOLVED = 1024;

  /**
   * @param listing the number of the IPv6 listing that it needs at least; 0 for none
   */
  private record Waiting(
      long since,
      int listing,
      BooleanSupplier isSettled,
      Clock.Timer deadline,
      List<Runnable> queries) {}

  private final Platform platform;
  private final Clock clock;
  private final Runnable onProblemChanged;
  private final NeighbourTables tables;
  private final Map<Address, Waiting> waiting = new HashMap<>();
  // Those that have had their wait, and whether each should have answered. A VPN's peer need not.
  private final Map<Address, Boolean> unresolved = new HashMap<>();
  // In both, an address that has not answered has an empty text.
  private Map<Address, String> ipv4 = Map.of();
  private Map<Address, String> ipv6 = Map.of();
  private long retryUnresolvedAt = Long.MIN_VALUE;
  private long ipv4DueAt = Long.MIN_VALUE;
  private long ipv6DueAt = Long.MIN_VALUE;
  private Clock.Timer nextReview = Clock.Timer.NONE;
  // The IPv6 listings, counted from 1.
  private int started;
  private int finished;
  private int needed;
  private long startedAt;
  private int version;
  private String problem = "";

  public Neighbours(Runnable onProblemChanged, Platform platform) {
    this.platform = platform;
    this.onProblemChanged = onProblemChanged;
    clock = platform.clock();
    tables = new NeighbourTables(platform.root());
    problem = tables.whyUnusable();
  }

  /** It grows whenever {@link #macs} or {@link #isUnanswered} changes. */
  int version() {
    return version;
  }

  Map<Address, String> macs() {
    readIpv4();
    Map<Address, String> all = new HashMap<>(ipv4);
    all.putAll(ipv6);
    all.values().removeIf(String::isEmpty);
    return all;
  }

  List<Problem> problems() {
    return problem.isEmpty()
        ? List.of()
        : List.of(
            Problem.warning(
                "group",
                "a device that asks over IPv6 may miss its group, and then gets the rules of all: "
                    + problem,
                "see that gate64's user can run: ip -6 neigh show"));
  }

  /** False if the client's query has to wait for {@link #lookUp}. */
  boolean knows(Address client, long now) {
    if (now >= ipv4DueAt) {
      readIpv4();
    }
    if (now >= retryUnresolvedAt) {
      unresolved.clear();
    }
    if (!hasHadItsTurn(client)) {
      return false;
    }
    if (!client.isIpv4() && now >= ipv6DueAt) {
      ipv6DueAt = now + FRESH_MILLIS;
      if (tables.hasHeardNdp() || now - startedAt >= IPV6_MAX_AGE_MILLIS) {
        needed = started + 1;
      }
    }
    return !isOutdatedFor(client) || (started > finished && now - startedAt >= LISTING_MILLIS);
  }

  private boolean hasHadItsTurn(Address client) {
    return hasMac(client) || unresolved.containsKey(client);
  }

  /** Whether the client's address may have passed to another device since it was listed. */
  boolean isOutdatedFor(Address client) {
    return finished < needed && !client.isIpv4() && hasHadItsTurn(client);
  }

  /** Whether the client is on a link with MAC addresses, and has not told its own. */
  boolean isUnanswered(Address client) {
    return unresolved.getOrDefault(client, false) || isAskedFor(client);
  }

  private boolean isAskedFor(Address client) {
    return "".equals(macOf(client));
  }

  private boolean hasMac(Address client) {
    String mac = macOf(client);
    return mac != null && !mac.isEmpty();
  }

  private @Nullable String macOf(Address client) {
    return (client.isIpv4() ? ipv4 : ipv6).get(client);
  }

  /**
   * Runs the task once the tables have the client, or it is time. False if too many are waiting.
   */
  boolean lookUp(Address client, int scope, Interfaces interfaces, Runnable then) {
    if (hasHadItsTurn(client)) {
      if (!await(client, LISTING_MILLIS, true, () -> true, then)) {
        then.run();
      }
      return true;
    }
    if (!waiting.containsKey(client) && waiting.size() < MAX_WAITING_ADDRESSES) {
      prompt(Set.of(client), scope, interfaces);
    }
    return await(client, NEW_ADDRESS_MILLIS, !client.isIpv4(), () -> !isAskedFor(client), then);
  }

  /** Has the kernel ask for addresses from which no query has come. */
  void askFor(Set<Address> addresses, Interfaces interfaces) {
    prompt(addresses, 0, interfaces);
    if (addresses.stream().anyMatch(address -> !address.isIpv4())) {
      clock.after(LONGEST_PAUSE_MILLIS, this::listIpv6);
    }
  }

  private void prompt(Set<Address> addresses, int scope, Interfaces interfaces) {
    for (Address address : addresses) {
      InetSocketAddress peer =
          interfaces.socketAddress(new Endpoint(address, Integer.toString(scope), DISCARD_PORT));
      try {
        UdpSocket socket = platform.transport().connect(Objects.requireNonNull(peer), () -> {});
        try {
          socket.send(new byte[1], peer);
        } finally {
          socket.close();
        }
      } catch (IOException e) {
        // A firewall may forbid it. The reply to the query then prompts the kernel.
      }
    }
  }

  /**
   * Reads the tables until the matter is settled, or for so long. False if too many are waiting.
   */
  boolean await(
      Address client, long millis, boolean needsIpv6, BooleanSupplier isSettled, Runnable then) {
    Waiting earlier = waiting.get(client);
    if (earlier != null) {
      return earlier.queries().size() < MAX_WAITING_QUERIES && earlier.queries().add(then);
    }
    if (waiting.size() == MAX_WAITING_ADDRESSES) {
      return false;
    }
    int listing = !needsIpv6 ? 0 : isOutdatedFor(client) ? needed : started + 1;
    Clock.Timer deadline = clock.after(millis, () -> release(client));
    waiting.put(
        client,
        new Waiting(clock.millis(), listing, isSettled, deadline, new ArrayList<>(List.of(then))));
    review();
    return true;
  }

  private void readIpv4() {
    ipv4DueAt = clock.millis() + FRESH_MILLIS;
    Map<Address, String> latest = tables.ipv4IfChanged();
    if (latest != null && !latest.equals(ipv4)) {
      ipv4 = latest;
      version++;
    }
  }

  private void listIpv6() {
    if (started == finished) {
      started++;
      startedAt = clock.millis();
      tables.hasHeardNdp();
      platform.offLoop(Worker.NEIGHBOURS, tables::ipv6, this::onListing);
    }
  }

  private void onListing(NeighbourTables.Listing listing) {
    finished++;
    if (listing.problem().isEmpty() && !listing.macs().equals(ipv6)) {
      ipv6 = listing.macs();
      version++;
    }
    setProblem(listing.problem());
    review();
  }

  private void setProblem(String latest) {
    if (!latest.equals(problem)) {
      problem = latest;
      onProblemChanged.run();
    }
  }

  /** Releases the queries whose matter is settled, and looks again later for the others. */
  private void review() {
    readIpv4();
    for (Address client : List.copyOf(waiting.keySet())) {
      Waiting each = waiting.get(client);
      if (each != null && finished >= each.listing() && each.isSettled().getAsBoolean()) {
        release(client);
      }
    }
    long pause = LONGEST_PAUSE_MILLIS;
    int listing = 0;
    for (Waiting each : waiting.values()) {
      pause = Math.min(pause, clock.millis() - each.since());
      listing = Math.max(listing, each.listing());
    }
    nextReview.cancel();
    if (listing > finished) {
      listIpv6();
    }
    if (!waiting.isEmpty()) {
      boolean withIpv6 = listing > 0;
      nextReview = clock.after(Math.max(SHORTEST_PAUSE_MILLIS, pause), () -> lookAgain(withIpv6));
    }
  }

  private void lookAgain(boolean withIpv6) {
    if (withIpv6) {
      listIpv6();
    }
    review();
  }

  private void release(Address client) {
    Waiting ended = Objects.requireNonNull(waiting.remove(client));
    ended.deadline().cancel();
    if (!hasHadItsTurn(client)) {
      boolean isUnlisted = finished < ended.listing();
      if (isUnlisted) {
        setProblem("ip -6 neigh show does not end");
      }
      if (unresolved.size() == MAX_UNRESOLVED) {
        unresolved.clear();
      }
      if (unresolved.isEmpty()) {
        retryUnresolvedAt = clock.millis() + UNRESOLVED_MILLIS;
      }
      unresolved.put(client, isAskedFor(client) || (!client.isIpv4() && !problem.isEmpty()));
      version++;
    }
    ended.queries().forEach(Runnable::run);
  }

  public void close() {
    tables.close();
  }
}
