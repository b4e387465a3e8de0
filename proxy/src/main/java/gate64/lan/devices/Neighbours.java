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
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The MAC addresses that the kernel knows. It may not know a client's new address until something
 * is sent there, so such a client's queries wait while a datagram prompts it. No other query does.
 */
public final class Neighbours {
  private static final int DISCARD_PORT = 9;
  // The kernel repeats a lost solicitation after a second.
  private static final long LONGEST_WAIT_MILLIS = 1500;
  private static final long SHORTEST_PAUSE_MILLIS = 10;
  // An IPv4 address often passes to another device, and its table costs little to read.
  private static final long IPV4_FRESH_MILLIS = 1000;
  private static final long IPV6_FRESH_MILLIS = 120_000;
  private static final long UNRESOLVED_MILLIS = 120_000;
  private static final int MAX_WAITING_ADDRESSES = 64;
  private static final int MAX_WAITING_QUERIES = 64;
  private static final int MAX_UNRESOLVED = 1024;

  private record Waiting(
      long since, int earliestRead, Clock.Timer deadline, List<Runnable> queries) {}

  private final Platform platform;
  private final Runnable onProblemChanged;
  private final NeighbourTables tables;
  private final Map<Address, Waiting> waiting = new HashMap<>();
  // Those that have had their wait, such as a VPN's peers, which have no MAC address.
  private final Set<Address> unresolved = new HashSet<>();
  // In both, an address that the kernel is still asking for has an empty text.
  private Map<Address, String> ipv4 = Map.of();
  private Map<Address, String> ipv6 = Map.of();
  private long retryUnresolvedAt = Long.MIN_VALUE;
  private long ipv4DueAt = Long.MIN_VALUE;
  private long ipv6DueAt = Long.MIN_VALUE;
  private Clock.Timer nextRead = Clock.Timer.NONE;
  private boolean isReading;
  private int reads;
  private int version;
  private String problem = "";

  public Neighbours(Runnable onProblemChanged, Platform platform) {
    this.platform = platform;
    this.onProblemChanged = onProblemChanged;
    tables = new NeighbourTables(platform.root());
    problem = tables.whyUnusable();
  }

  /** It grows whenever {@link #macs} changes. */
  int version() {
    return version;
  }

  Map<Address, String> macs() {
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
                "a device that asks over IPv6 may miss its group: " + problem,
                "see that gate64's user can run: ip -6 neigh show"));
  }

  boolean knows(Address client, long now) {
    if (now >= ipv4DueAt) {
      readIpv4();
    }
    if (now >= retryUnresolvedAt) {
      unresolved.clear();
    }
    String mac = macOf(client);
    boolean known = (mac != null && !mac.isEmpty()) || unresolved.contains(client);
    if (known && !client.isIpv4() && now >= ipv6DueAt) {
      read(true);
    }
    return known;
  }

  private @Nullable String macOf(Address client) {
    return (client.isIpv4() ? ipv4 : ipv6).get(client);
  }

  boolean lookUp(Address client, int scope, Interfaces interfaces, Runnable then) {
    Waiting earlier = waiting.get(client);
    if (earlier != null) {
      return earlier.queries().size() < MAX_WAITING_QUERIES && earlier.queries().add(then);
    }
    if (waiting.size() == MAX_WAITING_ADDRESSES) {
      return false;
    }
    prompt(interfaces.socketAddress(new Endpoint(client, Integer.toString(scope), DISCARD_PORT)));
    Clock.Timer deadline = platform.clock().after(LONGEST_WAIT_MILLIS, () -> release(client));
    waiting.put(
        client,
        new Waiting(
            platform.clock().millis(), reads + 1, deadline, new ArrayList<>(List.of(then))));
    read(!client.isIpv4());
    return true;
  }

  private void prompt(@Nullable InetSocketAddress client) {
    try {
      UdpSocket socket = platform.transport().connect(Objects.requireNonNull(client), () -> {});
      try {
        socket.send(new byte[1], client);
      } finally {
        socket.close();
      }
    } catch (IOException e) {
      // A firewall may forbid it. The reply to the query then prompts the kernel.
    }
  }

  private void readIpv4() {
    ipv4DueAt = platform.clock().millis() + IPV4_FRESH_MILLIS;
    Map<Address, String> latest = tables.ipv4IfChanged();
    if (latest != null) {
      ipv4 = latest;
      version++;
    }
  }

  private void read(boolean withIpv6) {
    if (!withIpv6) {
      review();
    } else if (!isReading) {
      isReading = true;
      reads++;
      ipv6DueAt = platform.clock().millis() + IPV6_FRESH_MILLIS;
      platform.offLoop(Worker.NEIGHBOURS, tables::ipv6, this::onIpv6);
    }
  }

  private void onIpv6(NeighbourTables.Listing listing) {
    isReading = false;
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

  /** Releases the queries whose address the kernel has resolved, or is not asking for. */
  private void review() {
    readIpv4();
    long pause = Long.MAX_VALUE;
    boolean needsIpv6 = false;
    for (Map.Entry<Address, Waiting> each : new HashMap<>(waiting).entrySet()) {
      Address client = each.getKey();
      boolean isListed =
          client.isIpv4() || reads - (isReading ? 1 : 0) >= each.getValue().earliestRead();
      if (isListed && !"".equals(macOf(client))) {
        release(client);
      } else {
        pause = Math.min(pause, platform.clock().millis() - each.getValue().since());
        needsIpv6 |= !client.isIpv4();
      }
    }
    boolean withIpv6 = needsIpv6;
    nextRead.cancel();
    if (pause < Long.MAX_VALUE) {
      nextRead =
          platform.clock().after(Math.max(SHORTEST_PAUSE_MILLIS, pause), () -> read(withIpv6));
    }
  }

  private void release(Address client) {
    Waiting ended = Objects.requireNonNull(waiting.remove(client));
    ended.deadline().cancel();
    if (Objects.toString(macOf(client), "").isEmpty()) {
      if (unresolved.size() == MAX_UNRESOLVED) {
        unresolved.clear();
      }
      if (unresolved.isEmpty()) {
        retryUnresolvedAt = platform.clock().millis() + UNRESOLVED_MILLIS;
      }
      unresolved.add(client);
      // The replies that follow may yet teach the kernel.
      ipv6DueAt = Math.min(ipv6DueAt, platform.clock().millis() + LONGEST_WAIT_MILLIS);
    }
    if (isReading
        && reads <= ended.earliestRead()
        && !client.isIpv4()
        && platform.clock().millis() - ended.since() >= LONGEST_WAIT_MILLIS) {
      setProblem("ip -6 neigh show does not end");
    }
    ended.queries().forEach(Runnable::run);
  }

  public void close() {
    tables.close();
  }
}
