package gate64.lan.devices;

import com.grack.nanojson.JsonObject;
import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.lan.hosts.Host;
import gate64.lan.hosts.LanHosts;
import gate64.status.Problem;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells which device a client's address belongs to, and so its group. One serves one snapshot. */
public final class Devices {
  /** For a device that cannot be told, and so may be in any. */
  public static final int ANY_GROUP = -1;

  public static final int NO_GROUP = 0;

  /** The group of the addresses in exempt_client. */
  public static final int EXEMPT = 1;

  /** The number of the configuration's first group. */
  public static final int FIRST_GROUP = 2;

  private static final int MAX_REMEMBERED = 1024;

  /**
   * A client as the kept queries show it.
   *
   * @param name its host name, or else its MAC address, or else empty
   */
  public record Device(int group, String groupName, String name) {}

  private final List<Group> groups;
  private final List<Prefix> exempt;
  private final LanHosts hosts;
  private final Interfaces interfaces;
  private final @Nullable Neighbours neighbours;
  private final Clock clock;
  private final Map<Address, Device> remembered = new HashMap<>();
  private int neighboursVersion;

  /** Without neighbours, only the leases tell MAC addresses. */
  public Devices(
      List<Group> groups,
      List<Prefix> exempt,
      LanHosts hosts,
      Interfaces interfaces,
      @Nullable Neighbours neighbours,
      Clock clock) {
    this.groups = groups;
    this.exempt = exempt;
    this.hosts = hosts;
    this.interfaces = interfaces;
    this.neighbours = neighbours;
    this.clock = clock;
  }

  public static boolean needNeighbours(List<Group> groups) {
    for (Group group : groups) {
      for (DeviceId id : group.devices()) {
        if (id.isOneDevice()) {
          return true;
        }
      }
    }
    return false;
  }

  /** False if the query has to wait for {@link #lookUp}. */
  public boolean knows(Address client, long now) {
    return neighbours == null || neighbours.knows(client, now) || !mayBeNeighbour(client);
  }

  private boolean mayBeNeighbour(Address client) {
    return !interfaces.isOwn(client) && (client.isIpv6LinkLocal() || interfaces.isAttached(client));
  }

  /**
   * Runs the task once the kernel has had its say. False if too many are waiting.
   *
   * @param scope the index of the network device, for a link-local address
   */
  public boolean lookUp(Address client, int scope, Runnable then) {
    return Objects.requireNonNull(neighbours).lookUp(client, scope, interfaces, then);
  }

  public int groupOf(Address client) {
    if (groups.isEmpty()) {
      return Prefix.anyContains(exempt, client) ? EXEMPT : NO_GROUP;
    }
    return deviceAt(client).group();
  }

  public Device deviceAt(Address client) {
    int version = neighbours == null ? 0 : neighbours.version();
    if (version != neighboursVersion || remembered.size() > MAX_REMEMBERED) {
      neighboursVersion = version;
      remembered.clear();
    }
    Device device = remembered.get(client);
    if (device == null) {
      device = identify(client);
      remembered.put(client, device);
    }
    return device;
  }

  private Device identify(Address client) {
    long now = clock.epochSeconds();
    Map<Address, String> leased = hosts.leasedMacs(now);
    Map<Address, String> seen = neighbours == null ? Map.of() : neighbours.macs();
    String mac = seen.getOrDefault(client, leased.getOrDefault(client, ""));
    Set<Address> addresses = new HashSet<>(List.of(client));
    for (Map<Address, String> table : List.of(leased, seen)) {
      table.forEach(
          (address, owner) -> {
            if (owner.equals(mac)) {
              addresses.add(address);
            }
          });
    }
    // Whoever takes the address of another's lease does not get its name.
    List<Host> named = hosts.at(addresses, now);
    named.removeIf(host -> !leased.getOrDefault(host.address(), mac).equals(mac));
    String name = named.isEmpty() ? mac : named.get(0).name().toString();
    if (Prefix.anyContains(exempt, client)) {
      return new Device(EXEMPT, "", name);
    }
    for (int i = 0; i < groups.size(); i++) {
      for (DeviceId id : groups.get(i).devices()) {
        if (names(id, client, mac, addresses, named)) {
          return new Device(FIRST_GROUP + i, groups.get(i).name(), name);
        }
      }
    }
    return new Device(NO_GROUP, "", name);
  }

  private static boolean names(
      DeviceId id, Address client, String mac, Set<Address> addresses, List<Host> named) {
    Prefix network = id.network();
    Name hostName = id.hostName();
    if (network != null) {
      return id.isOneDevice() ? addresses.contains(network.network()) : network.contains(client);
    }
    for (Host host : named) {
      if (hostName != null && host.isCalled(hostName)) {
        return true;
      }
    }
    return hostName == null && id.mac().equals(mac);
  }

  /** The status key "groups". */
  public List<Object> status() {
    List<Object> entries = new ArrayList<>();
    for (Group group : groups) {
      JsonObject entry = new JsonObject();
      entry.put("name", group.name());
      entry.put("blocking", group.blocking());
      entry.put("devices", group.devices().size());
      entry.put("unknown_names", Text.ofEach(unknownNames(group)));
      entries.add(entry);
    }
    return entries;
  }

  /** A host name that no lease or hosts file has matches nobody. */
  private List<DeviceId> unknownNames(Group group) {
    List<DeviceId> unknown = new ArrayList<>(group.devices());
    unknown.removeIf(id -> id.hostName() == null || hosts.hasHost(id.hostName()));
    return unknown;
  }

  public List<Problem> problems() {
    List<Problem> problems =
        new ArrayList<>(neighbours == null ? List.of() : neighbours.problems());
    for (Group group : groups) {
      for (DeviceId name : unknownNames(group)) {
        problems.add(
            Problem.warning(
                    "group",
                    "no lease or hosts file has "
                        + name
                        + ", which the group "
                        + group.name()
                        + " names",
                    "name the device by its MAC address")
                .about(name));
      }
    }
    return problems;
  }
}
