package gate64.resolve.rebind;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.nat64.discovery.PrefixTracker;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Discovers the NAT64 prefixes that each default server uses, for rebind protection. */
public final class UpstreamPrefixes {
  private static final long PATIENCE_MILLIS = 500;

  private final Clock clock;
  private final Runnable onChange;
  private final Map<ServerAddress, PrefixTracker> trackers = new HashMap<>();
  private final Set<ServerAddress> unheard = new HashSet<>();
  private final List<Runnable> waiting = new ArrayList<>();
  private Clock.Timer patience = Clock.Timer.NONE;

  private List<Nat64Prefix> known = List.of(Nat64Prefix.WELL_KNOWN);

  public UpstreamPrefixes(Clock clock, Runnable onChange) {
    this.onChange = onChange;
    this.clock = clock;
  }

  /**
   * Asks these servers, and forgets what others have said. In another network, another resolver may
   * have the same address. A certificate rules that out, and so spares a handshake.
   */
  public void ask(Map<ServerAddress, Resolver> servers) {
    for (ServerAddress gone : new ArrayList<>(trackers.keySet())) {
      if (!servers.containsKey(gone)) {
        Objects.requireNonNull(trackers.remove(gone)).stop();
        heardFrom(gone);
      }
    }
    for (Map.Entry<ServerAddress, Resolver> server : servers.entrySet()) {
      ServerAddress address = server.getKey();
      PrefixTracker tracker = trackers.get(address);
      if (tracker == null) {
        tracker = new PrefixTracker(Ipv4OnlyArpa.NAME, null, clock, () -> heardFrom(address));
        trackers.put(address, tracker);
        unheard.add(address);
        patience.cancel();
        patience = clock.after(PATIENCE_MILLIS, this::stopWaiting);
      } else if (address.isEncrypted()) {
        continue;
      }
      tracker.ask(Map.of(address, server.getValue()));
    }
  }

  private void heardFrom(ServerAddress server) {
    unheard.remove(server);
    update();
  }

  private void stopWaiting() {
    unheard.clear();
    update();
  }

  private void update() {
    List<Nat64Prefix> prefixes = new ArrayList<>(List.of(Nat64Prefix.WELL_KNOWN));
    for (PrefixTracker tracker : trackers.values()) {
      prefixes.addAll(tracker.state().prefixes());
    }
    if (!prefixes.equals(known)) {
      known = prefixes;
      onChange.run();
    }
    while (unheard.isEmpty() && !waiting.isEmpty()) {
      waiting.remove(waiting.size() - 1).run();
    }
  }

  /** The gateway's own prefixes, and then those that are discovered. */
  public RebindFilter.KnownPrefixes after(List<Nat64Prefix> own) {
    return new RebindFilter.KnownPrefixes() {
      @Override
      public List<Nat64Prefix> known() {
        List<Nat64Prefix> all = new ArrayList<>(own);
        all.addAll(known);
        return all;
      }

      @Override
      public void whenSettled(Runnable task) {
        if (unheard.isEmpty()) {
          task.run();
        } else {
          waiting.add(task);
        }
      }
    };
  }
}
