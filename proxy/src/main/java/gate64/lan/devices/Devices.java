package gate64.lan.devices;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.lan.hosts.LanHosts;
import gate64.status.Problem;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Tells which device a client's address belongs to, and so its group. One serves one snapshot. */
public final class Devices {
  /** For the clients of a closed dnsmasq, which may be in any group. */
  public static final int RELAYED = -2;

  /** For a device that does not answer the kernel, and so may be in any group. */
  public static final int ANY_GROUP = -1;

  public static final int NO_GROUP = 0;

  /** The group of the addresses in exempt_client. */
  public static final int EXEMPT = 1;

  /** The number of the configuration's first group. */
  public static final int FIRST_GROUP = 2;

  private static final int MAX_REMEMBERED = 1024;
  // A device that asks is awake, so it answers ARP at once.
  private static final long CANDIDATES_MILLIS = 250;
  // Time enough for DHCP, and for the lease file to stand still.
  private static final long DOUBT_MILLIS = 30_000;
  private static final Address NOWHERE = Address.of("::");
  private static final Device UNGROUPED = new Device(NO_GROUP, "", "", 0, Set.of(), false);
  private static final Device EXEMPTED = new Device(EXEMPT, "", "", 0, Set.of(), false);

  /**
   * A client.
   *
   * @param name its host name, or else its MAC address, or else empty
   * @param scope the index of the network device, for a link-local address
   * @param candidates the groups' addresses that may be its own, and that the kernel does not know
   * @param isIncomplete whether it lacks a sign by which a group might name it
   */
  public record Device(
      int group,
      String groupName,
      String name,
      int scope,
      Set<Address> candidates,
      boolean isIncomplete) {}

  /** Names the network device through which a client arrives, or gives an empty text. */
  public interface Links {
    String of(Address client, int scope, long now);
  }

  /** What one snapshot says of the LAN. */
  public record Lan(LanHosts hosts, NameHolders holders, Interfaces interfaces, Links links) {}

  private final List<Group> groups;
  private final List<Prefix> exempt;
  private final Lan lan;
  private final @Nullable Neighbours neighbours;
  private final Sightings sightings;
  private final Clock clock;
  private final Map<Address, Device> remembered = new HashMap<>();
  private int neighboursVersion;

  /** Without neighbours, only the leases tell MAC addresses. */
  public Devices(
      List<Group> groups,
      List<Prefix> exempt,
      Lan lan,
      @Nullable Neighbours neighbours,
      Sightings sightings,
      Clock clock) {
    this.groups = groups;
    this.exempt = exempt;
    this.lan = lan;
    this.neighbours = neighbours;
    this.sightings = sightings;
    this.clock = clock;
  }

  public static boolean needNeighbours(List<Group> groups) {
    for (Group group : groups) {
      if (!group.devices().isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /**
   * Runs the task once the kernel has had its say, which is mostly at once. False if too many are
   * waiting.
   *
   * @param scope the index of the network device, for a link-local address
   */
  public boolean whenKnown(Address client, int scope, long now, Runnable then) {
    if (neighbours == null) {
      then.run();
    } else if (neighbours.knows(client, now) || !mayBeNeighbour(client)) {
      askForCandidates(client, scope, then);
    } else {
      return neighbours.lookUp(
          client, scope, lan.interfaces(), () -> askForCandidates(client, scope, then));
    }
    return true;
  }

  private boolean mayBeNeighbour(Address client) {
    return !lan.interfaces().isOwn(client)
        && (client.isIpv6LinkLocal() || lan.interfaces().isAttached(client));
  }

  /** A group may name a device by an address that it has never used towards the gateway. */
  private void askForCandidates(Address client, int scope, Runnable then) {
    Device device = deviceAsking(client, scope);
    if (neighbours != null && !device.candidates().isEmpty()) {
      long now = clock.millis();
      Sightings.Doubt doubt = sightings.doubtAbout(client, now);
      if (doubt.startsRound(now)) {
        neighbours.askFor(device.candidates(), lan.interfaces());
      }
      long wait = doubt.since + CANDIDATES_MILLIS - now;
      if (wait > 0
          && device.isIncomplete()
          && neighbours.await(
              client,
              wait,
              client.isIpv4(),
              () -> !deviceAsking(client, scope).isIncomplete(),
              then)) {
        return;
      }
    }
    then.run();
  }

  /** Whether the client may soon turn out to be in another group. */
  public boolean isInDoubt(Address client, Device device) {
    if (device.isIncomplete()
        && clock.millis() < sightings.doubtAbout(client, clock.millis()).since + DOUBT_MILLIS) {
      return true;
    }
    return device.group() == ANY_GROUP || (neighbours != null && neighbours.isOutdatedFor(client));
  }

  /** Without groups, it does not find the device's name. */
  public Device deviceAsking(Address client, int scope) {
    if (groups.isEmpty()) {
      return Prefix.anyContains(exempt, client) ? EXEMPTED : UNGROUPED;
    }
    Device device = recall(client);
    return device == null || device.scope() != scope ? remember(client, scope) : device;
  }

  /** For a client that has just asked. */
  public Device deviceAt(Address client) {
    Device device = recall(client);
    return device == null ? remember(client, 0) : device;
  }

  private @Nullable Device recall(Address client) {
    int version = neighbours == null ? 0 : neighbours.version();
    if (version != neighboursVersion || remembered.size() > MAX_REMEMBERED) {
      neighboursVersion = version;
      remembered.clear();
    }
    return remembered.get(client);
  }

  private Device remember(Address client, int scope) {
    Device device = identify(client, "", scope, true);
    remembered.put(client, device);
    if (!device.isIncomplete() && device.candidates().isEmpty()) {
      sightings.endDoubtAbout(client);
    }
    return device;
  }

  private Census census() {
    long now = clock.epochSeconds();
    return new Census(
        lan.hosts().leasedMacs(now),
        neighbours == null ? Map.of() : neighbours.macs(),
        lan.hosts(),
        lan.holders(),
        lan.interfaces(),
        now);
  }

  /**
   * The most exact naming wins. Of two as exact, a group with rules does, and then the first.
   *
   * @param mac empty to take that of the address
   */
  private Device identify(Address client, String mac, int scope, boolean hasAsked) {
    Census census = census();
    String link = groups.isEmpty() ? "" : lan.links().of(client, scope, clock.millis());
    Identity identity =
        new Identity(client, mac.isEmpty() ? census.macOf(client) : mac, link, census);
    if (Prefix.anyContains(exempt, client)) {
      return new Device(EXEMPT, "", identity.name(), scope, Set.of(), false);
    }
    int chosen = -1;
    int best = Identity.NOT_NAMED;
    // The same text in a later group counts for nothing.
    Set<Object> named = new HashSet<>();
    for (int i = 0; i < groups.size(); i++) {
      Group group = groups.get(i);
      int exactness = exactness(group, identity, named, hasAsked);
      if (exactness > best
          || (exactness == best
              && chosen >= 0
              && group.hasRules()
              && !groups.get(chosen).hasRules())) {
        chosen = i;
        best = exactness;
      }
    }
    Set<Address> candidates = new LinkedHashSet<>();
    boolean isIncomplete = false;
    if (neighbours != null
        && hasAsked
        && best < Identity.ITSELF
        && !lan.interfaces().addresses().contains(client)) {
      if (!identity.hasMac() && neighbours.isUnanswered(client)) {
        return new Device(ANY_GROUP, "", identity.name(), scope, Set.of(), false);
      }
      for (Object each : named) {
        if (each instanceof DeviceId id) {
          isIncomplete |= id.hostName() != null && !identity.hasName();
          if (identity.hasMac()) {
            identity.addCandidates(id, candidates);
          }
        }
      }
      // The one address that is known may be a parent's, behind a repeater that has not shown yet.
      boolean mayBeLifted = chosen >= 0 && !groups.get(chosen).hasRules();
      isIncomplete |=
          identity.hasMac()
              ? !candidates.isEmpty() && (mayBeLifted || !identity.hasOtherFamily())
              : mayBeNeighbour(client);
    }
    return new Device(
        chosen < 0 ? NO_GROUP : FIRST_GROUP + chosen,
        chosen < 0 ? "" : groups.get(chosen).name(),
        identity.name(),
        scope,
        candidates,
        isIncomplete);
  }

  private int exactness(Group group, Identity identity, Set<Object> named, boolean hasAsked) {
    int best = Identity.NOT_NAMED;
    for (DeviceId id : group.devices()) {
      int exactness = named.add(id) ? identity.exactness(id, group.hasRules()) : Identity.NOT_NAMED;
      if (exactness > Identity.NOT_NAMED && hasAsked) {
        sightings.noteQueryOf(id);
      }
      best = Math.max(best, exactness);
    }
    for (String pattern : group.interfaces()) {
      best = Math.max(best, named.add(pattern) ? identity.exactnessOfInterface(pattern) : 0);
    }
    return best;
  }

  /**
   * Finds a device for a command, whether or not it is switched on.
   *
   * @param then gets its address, which is :: if none is known, and the device; null for a name
   *     that nobody knows
   */
  public void find(DeviceId id, BiConsumer<Address, @Nullable Device> then) {
    Census census = census();
    for (Address address : census.addressesOf(id)) {
      if (!address.isIpv6LinkLocal()) {
        Runnable report = () -> then.accept(address, identify(address, id.mac(), 0, false));
        boolean needsMac = mayBeNeighbour(address) && census.macOf(address).isEmpty();
        if (neighbours == null
            || !needsMac
            || !neighbours.lookUp(address, 0, lan.interfaces(), report)) {
          report.run();
        }
        return;
      }
    }
    Device device = id.hostName() == null ? UNGROUPED : null;
    for (int i = groups.size() - 1; i >= 0; i--) {
      if (groups.get(i).devices().contains(id)) {
        device =
            new Device(FIRST_GROUP + i, groups.get(i).name(), id.toString(), 0, Set.of(), false);
      }
    }
    then.accept(NOWHERE, device);
  }

  /** The host names of the group that no lease or hosts file has. */
  public List<DeviceId> unknownNames(Group group) {
    List<DeviceId> unknown = new ArrayList<>(group.devices());
    unknown.removeIf(id -> id.hostName() == null);
    if (!unknown.isEmpty()) {
      Census census = census();
      unknown.removeIf(id -> !census.addressesOf(id).isEmpty());
    }
    return unknown;
  }

  public List<Problem> problems() {
    List<Problem> problems =
        new ArrayList<>(neighbours == null ? List.of() : neighbours.problems());
    if (!groups.isEmpty()) {
      problems.addAll(GroupProblems.of(groups, census(), sightings));
    }
    return problems;
  }
}
