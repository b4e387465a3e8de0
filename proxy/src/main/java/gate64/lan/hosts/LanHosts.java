package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.domains.ReverseNames;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The names and addresses of the LAN at one moment. */
public final class LanHosts {

  private final Map<Name, List<Host>> byName = new HashMap<>();
  private final Map<Address, Host> byAddress = new HashMap<>();
  private final Set<Name> parents = new HashSet<>();
  private final List<Host> all = new ArrayList<>();
  private final Set<Host> leases = Collections.newSetFromMap(new IdentityHashMap<>());
  private final List<Lease> macs;
  private final List<Sinks> sinks;
  private final List<Problem> problems;
  private final boolean lacksSomeOfDnsmasq;
  private int nameCount;

  /** A lease cannot add an address to a name that a hosts file gives in the same family. */
  LanHosts(
      List<Host> listed,
      List<Host> leased,
      List<Lease> macs,
      List<Sinks> sinks,
      List<Problem> problems,
      boolean lacksSomeOfDnsmasq) {
    this.lacksSomeOfDnsmasq = lacksSomeOfDnsmasq;
    this.macs = macs;
    all.addAll(listed);
    all.addAll(leased);
    this.sinks = sinks;
    this.problems = problems;
    for (Host host : listed) {
      add(host, host.names());
    }

    leases.addAll(leased);
    for (Host lease : leased) {
      List<Name> names = new ArrayList<>(lease.names());
      names.removeIf(name -> isTaken(name, lease));
      add(lease, names);
    }
  }

  private boolean isTaken(Name name, Host lease) {
    for (Host host : byName.getOrDefault(name, List.of())) {
      if (host.address().length() == lease.address().length() && !leases.contains(host)) {
        return true;
      }
    }
    return false;
  }

  private void add(Host host, List<Name> names) {
    if (names.isEmpty()) {
      return;
    }
    nameCount += byName.containsKey(names.get(0)) ? 0 : 1;
    for (Name name : names) {
      byName.computeIfAbsent(name, key -> new ArrayList<>(1)).add(host);
      addWithParents(name.parent(), parents);
    }
    Host rival = byAddress.get(host.address());
    if (!host.address().isUnspecified()
        && (rival == null || rival.expiresAt() < host.expiresAt())) {
      byAddress.put(host.address(), host);
    }
  }

  public static void addWithParents(Name name, Set<Name> names) {
    Name rest = name;
    while (!rest.isRoot() && names.add(rest)) {
      rest = rest.parent();
    }
  }

  public int nameCount() {
    return nameCount;
  }

  /** While one of dnsmasq's hosts files cannot be read whole, any name might be in it. */
  public boolean lacksSomeOfDnsmasq() {
    return lacksSomeOfDnsmasq;
  }

  /** The names that hosts files block. */
  public List<Sinks> blockLists() {
    return sinks;
  }

  /** Those of them that dnsmasq knows. */
  public List<Sinks> blockListsOfDnsmasq() {
    List<Sinks> lists = new ArrayList<>(sinks);
    lists.removeIf(file -> file.naming().isOwn());
    return lists;
  }

  /** The MAC address of each lease that has not ended. */
  public Map<Address, String> leasedMacs(long epochSeconds) {
    Map<Address, String> leased = new HashMap<>();
    for (Lease lease : macs) {
      if (lease.expiresAt() > epochSeconds) {
        leased.putIfAbsent(lease.address(), lease.mac());
      }
    }
    return leased;
  }

  /** The hosts that have one of the addresses, those of hosts files first. */
  public List<Host> at(Set<Address> addresses, long epochSeconds) {
    List<Host> found = new ArrayList<>(all);
    found.removeIf(host -> !addresses.contains(host.address()) || host.expiresAt() <= epochSeconds);
    return found;
  }

  public List<Host> called(Name name, long epochSeconds) {
    List<Host> found = new ArrayList<>(0);
    for (Host host : all) {
      if (host.expiresAt() > epochSeconds && host.isCalled(name)) {
        found.add(host);
      }
    }
    return found;
  }

  /** Whether a DHCP client has chosen the name, as against a hosts file. */
  public boolean isLeased(Host host) {
    return leases.contains(host);
  }

  /** Whether it is a lease with a name that a hosts file gives too, which then counts alone. */
  public boolean isOverruled(Host host) {
    return isLeased(host) && isTaken(host.names().get(0), host);
  }

  public List<Problem> problems() {
    return problems;
  }

  /** Whether one of gate64's own files has the name, and not only dnsmasq's. */
  public boolean isOwn(Name name) {
    for (Host host : byName.getOrDefault(name, List.of())) {
      if (host.naming().isOwn()) {
        return true;
      }
    }
    return false;
  }

  public boolean hasNamesBelow(Name name) {
    Prefix network = byAddress.isEmpty() ? null : ReverseNames.networkOf(name);
    if (network == null || ReverseNames.addressOf(name) != null) {
      return parents.contains(name);
    }
    for (Address address : byAddress.keySet()) {
      if (network.contains(address)) {
        return true;
      }
    }
    return false;
  }

  /** The address records of a host's name, or the PTR record of its reverse name. */
  public List<ResourceRecord> recordsOf(Name name, Clock clock) {
    if (byName.isEmpty()) {
      return List.of();
    }
    List<ResourceRecord> records = new ArrayList<>(0);
    List<Host> hosts = byName.get(name);
    if (hosts != null) {
      Set<Address> seen = new HashSet<>();
      for (Host host : hosts) {
        if (host.expiresAt() > clock.epochSeconds() && seen.add(host.address())) {
          records.add(ResourceRecord.address(name, host.naming().ttl(), host.address()));
        }
      }
      return records;
    }
    Address address = ReverseNames.addressOf(name);
    Host host = address == null ? null : byAddress.get(address);
    if (host != null && host.expiresAt() > clock.epochSeconds()) {
      records.add(
          ResourceRecord.pointing(name, Types.PTR, host.naming().ttl(), host.names().get(0)));
    }

    return records;
  }
}
