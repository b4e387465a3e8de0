package gate64.zones;

import gate64.address.Address;
import gate64.address.Prefix;
import gate64.domains.ReverseNames;
import gate64.time.Clock;
import gate64.wire.Name;
import gate64.wire.ResourceRecord;
import gate64.wire.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The names and addresses of the LAN at one moment. */
public final class LanHosts {
  public static final LanHosts NONE = new LanHosts(List.of(), List.of(), null);

  /** As in dnsmasq: a lease may change at any moment. */
  static final int TTL = 0;

  private final Map<Name, List<Host>> byName = new HashMap<>();
  private final Map<Address, Host> byAddress = new HashMap<>();
  private final Set<Name> parents = new HashSet<>();
  private final @Nullable Name domain;

  /** A lease cannot add an address to a name that a hosts file gives in the same family. */
  LanHosts(List<Host> listed, List<Host> leased, @Nullable Name domain) {
    this.domain = domain;
    listed.forEach(this::add);
    List<Host> allowed = new ArrayList<>(leased);
    allowed.removeIf(this::isTaken);
    allowed.forEach(this::add);
  }

  private boolean isTaken(Host lease) {
    for (Host host : byName.getOrDefault(lease.name(), List.of())) {
      if (host.address().length() == lease.address().length()) {
        return true;
      }
    }
    return false;
  }

  private void add(Host host) {
    byName.computeIfAbsent(host.name(), name -> new ArrayList<>(1)).add(host);
    Host rival = byAddress.get(host.address());
    if (!host.address().isUnspecified()
        && (rival == null || rival.expiresAt() < host.expiresAt())) {
      byAddress.put(host.address(), host);
    }
    Name parent = host.name().parent();
    while (!parent.isRoot() && parents.add(parent)) {
      parent = parent.parent();
    }
  }

  public int nameCount() {
    return byName.size();
  }

  boolean hasNamesBelow(Name name) {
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
  List<ResourceRecord> recordsOf(Name name, Clock clock) {
    if (byName.isEmpty()) {
      return List.of();
    }
    long now = clock.epochSeconds();
    List<ResourceRecord> records = new ArrayList<>(0);
    List<Host> hosts = byName.get(Host.shortened(name, domain));
    if (hosts != null) {
      Set<Address> seen = new HashSet<>();
      for (Host host : hosts) {
        if (host.expiresAt() > now && seen.add(host.address())) {
          records.add(ResourceRecord.address(name, TTL, host.address()));
        }
      }
      return records;
    }
    Address address = ReverseNames.addressOf(name);
    Host host = address == null ? null : byAddress.get(address);
    if (host != null && host.expiresAt() > now) {
      records.add(ResourceRecord.pointing(name, Types.PTR, TTL, qualified(host.name())));
    }
    return records;
  }

  private Name qualified(Name name) {
    return domain != null && name.isSingleLabel() ? name.under(domain).orElse(name) : name;
  }
}
