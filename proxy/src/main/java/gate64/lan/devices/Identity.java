package gate64.lan.devices;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import gate64.lan.hosts.Host;
import gate64.system.net.Interfaces;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The signs of which device a client is, and how exactly a group names it. A sign that may be
 * another device's, as behind a repeater, is a mere hint: it can bring a client rules, but never
 * lift any.
 */
final class Identity {
  static final int NOT_NAMED = 0;
  static final int ITSELF = 1000;
  private static final int BY_OTHER_ADDRESS = 900;
  // Less one for each bit of the network's hosts.
  private static final int BY_NETWORK = 200;
  private static final int BY_WHOLE_LINK = 2;
  private static final int BY_INTERFACE = 1;
  private static final int MAX_CANDIDATES = 256;

  private final Address client;
  private final String mac;
  private final String link;
  private final Census census;
  // The other addresses with its MAC address.
  private final Set<Address> others;
  private final boolean sharesMac;
  private final List<Host> hosts;

  /**
   * @param mac empty if it is not known
   * @param link the network device through which it arrives, or empty
   */
  Identity(Address client, String mac, String link, Census census) {
    this.client = client;
    this.mac = mac;
    this.link = link;
    this.census = census;
    Set<Address> addresses = census.addressesOf(mac);
    addresses.add(client);
    sharesMac = census.isShared(mac);
    hosts = census.hosts().at(addresses, census.epochSeconds());
    // Beside other IPv4 addresses, one with a name of its own is a device of its own.
    if (sharesMac && client.isIpv4() && hosts.stream().anyMatch(this::isOwn)) {
      hosts.removeIf(host -> !isOwn(host));
      addresses.clear();
    }
    addresses.remove(client);
    others = addresses;
  }

  private boolean isOwn(Host host) {
    return host.address().equals(client);
  }

  /** Whoever takes the address of another's lease does not get its name. */
  private boolean isSure(Host host) {
    return census.leased().getOrDefault(host.address(), mac).equals(mac)
        && !census.hosts().isOverruled(host);
  }

  /** Its host name, or else its MAC address, or else empty. */
  String name() {
    for (Host host : hosts) {
      if (isSure(host) && (isOwn(host) || !sharesMac)) {
        return host.name().toString();
      }
    }
    return mac;
  }

  boolean hasMac() {
    return !mac.isEmpty();
  }

  boolean hasName() {
    return !hosts.isEmpty();
  }

  /** Higher is more exact. */
  int exactness(DeviceId id, boolean takesHints) {
    Prefix network = id.network();
    Name name = id.hostName();
    if (name != null) {
      return byName(name, takesHints);
    }
    if (network != null) {
      return byNetwork(network, id.isOneDevice(), takesHints);
    }
    // Behind a repeater, the lease may have the device's own MAC address.
    return id.mac().equals(mac) || (takesHints && id.mac().equals(census.leased().get(client)))
        ? ITSELF
        : NOT_NAMED;
  }

  int exactnessOfInterface(String pattern) {
    return !link.isEmpty() && Interfaces.matches(pattern, link) ? BY_INTERFACE : NOT_NAMED;
  }

  private int byName(Name name, boolean takesHints) {
    int place = census.holders().of(name).indexOf(mac);
    // A device that leases a name after another may have taken it from that one.
    boolean trustsLease = takesHints || place <= 0;
    boolean followsMac = !sharesMac || (takesHints && !others.isEmpty());
    int best = place >= 0 && trustsLease && followsMac ? BY_OTHER_ADDRESS : NOT_NAMED;
    for (Host host : hosts) {
      if (host.isCalled(name)
          && (takesHints || isSure(host))
          && (trustsLease || !census.hosts().isLeased(host))) {
        best = Math.max(best, isOwn(host) ? ITSELF : followsMac ? BY_OTHER_ADDRESS : NOT_NAMED);
      }
    }
    return best;
  }

  private int byNetwork(Prefix network, boolean isOneAddress, boolean takesHints) {
    int bySize = BY_NETWORK - (8 * network.network().length() - network.length());
    if (network.contains(client)) {
      return isOneAddress ? ITSELF : bySize;
    }
    for (Address other : takesHints || !sharesMac ? others : Set.<Address>of()) {
      if (network.contains(other)) {
        // The client's own address says more than another of its family.
        return isOneAddress && other.isIpv4() != client.isIpv4()
            ? BY_OTHER_ADDRESS
            : isOneAddress ? BY_NETWORK + 1 : bySize - 1;
      }
    }
    return coversLink(network) ? BY_WHOLE_LINK : NOT_NAMED;
  }

  /**
   * Whether every device on the client's link has its address of the other family in the network.
   */
  private boolean coversLink(Prefix network) {
    boolean covers = false;
    for (Interfaces.Assignment own : census.interfaces().assignments()) {
      if (own.device().equals(link)
          && own.address().isIpv4() == network.network().isIpv4()
          && !own.address().isIpv6LinkLocal()) {
        if (!network.contains(own.address()) || network.length() > own.subnet().length()) {
          return false;
        }
        covers = true;
      }
    }
    // The IPv4 address of a device behind another router lies in that router's network.
    return covers
        && network.network().isIpv4() != client.isIpv4()
        && (client.isIpv6LinkLocal() || census.interfaces().isAttached(client));
  }

  /** Whether its address in the family that it does not ask over is known. */
  boolean hasOtherFamily() {
    return !sharesMac && others.stream().anyMatch(other -> other.isIpv4() != client.isIpv4());
  }

  /**
   * Adds those of the ID's addresses that may be the client's, if the kernel were to ask for them.
   */
  void addCandidates(DeviceId id, Set<Address> candidates) {
    Prefix network = id.network();
    Set<Address> addresses =
        new LinkedHashSet<>(id.mac().isEmpty() ? census.addressesOf(id) : Set.of());
    if (network != null
        && network.network().isIpv4()
        && network.length() >= 24
        && !client.isIpv4()
        && !hasOtherFamily()
        && !coversLink(network)) {
      for (int last = network.network().octet(3); last <= network.last().octet(3); last++) {
        byte[] bytes = network.network().toBytes();
        bytes[3] = (byte) last;
        addresses.add(new Address(bytes));
      }
    }
    for (Address address : addresses) {
      if (address.isIpv4() != client.isIpv4()
          && (sharesMac ? !census.seen().containsKey(address) : census.macOf(address).isEmpty())
          && isOnLink(address)
          && candidates.size() < MAX_CANDIDATES) {
        candidates.add(address);
      }
    }
  }

  private boolean isOnLink(Address address) {
    for (Interfaces.Assignment own : census.interfaces().assignments()) {
      if (own.device().equals(link) && own.subnet().contains(address)) {
        return !census.interfaces().isOwn(address);
      }
    }
    return false;
  }
}
