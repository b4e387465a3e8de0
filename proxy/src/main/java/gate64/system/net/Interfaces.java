package gate64.system.net;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** This machine's addresses at one moment. */
public final class Interfaces {
  public static final String LOOPBACK = "lo";

  /** One address of a network device, with the subnet that it stands in. */
  public record Assignment(String device, int index, Address address, Prefix subnet) {
    public Endpoint endpoint(int port) {
      return new Endpoint(address, address.isIpv6LinkLocal() ? device : "", port);
    }

    /** Whether its subnet holds no other address, as is usual on a VPN's device. */
    public boolean isLone() {
      return subnet.length() == 8 * address.length();
    }

    boolean sameAs(Assignment other) {
      return index == other.index
          && device.equals(other.device)
          && address.equals(other.address)
          && subnet.equals(other.subnet);
    }
  }

  private final List<Assignment> assignments;

  public Interfaces(List<Assignment> assignments) {
    this.assignments = assignments;
  }

  public static Interfaces scan() throws SocketException {
    List<Assignment> found = new ArrayList<>();
    boolean hasIpv6 = false;
    for (NetworkInterface device : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      for (InterfaceAddress assigned : device.getInterfaceAddresses()) {
        Address address = Address.of(assigned.getAddress());
        int length = assigned.getNetworkPrefixLength();
        int bits = 8 * address.length();
        hasIpv6 |= !address.isIpv4();
        Prefix subnet = new Prefix(address, length > 0 && length <= bits ? length : bits);
        found.add(new Assignment(device.getName(), device.getIndex(), address, subnet));
      }
    }
    if (!hasIpv6 && !Boolean.getBoolean("java.net.preferIPv4Stack")) {
      Text.forEachLine(
          TextFile.readOrEmpty(new File("/proc/net/if_inet6")),
          line -> addIpv6(Text.words(line), found));
    }
    return new Interfaces(found);
  }

  /**
   * A JVM that has started without IPv6 never lists such an address, so the kernel's table must.
   */
  private static void addIpv6(List<String> columns, List<Assignment> found) {
    if (columns.size() == 6) {
      Address address = new Address(HexFormat.of().parseHex(columns.get(0)));
      Prefix subnet = new Prefix(address, Integer.parseInt(columns.get(2), 16));
      found.add(
          new Assignment(columns.get(5), Integer.parseInt(columns.get(1), 16), address, subnet));
    }
  }

  public List<Assignment> assignments() {
    return assignments;
  }

  /** The devices that have an address. */
  public Set<String> devices() {
    Set<String> devices = new LinkedHashSet<>();
    for (Assignment assignment : assignments) {
      devices.add(assignment.device());
    }
    return devices;
  }

  public List<Address> addresses() {
    List<Address> addresses = new ArrayList<>();
    for (Assignment assignment : assignments) {
      addresses.add(assignment.address());
    }
    return addresses;
  }

  public List<Prefix> subnets() {
    List<Prefix> subnets = new ArrayList<>();
    for (Assignment assignment : assignments) {
      subnets.add(assignment.subnet());
    }
    return subnets;
  }

  /** Whether the address lies in the subnet of any device. */
  public boolean isAttached(Address address) {
    for (Assignment assignment : assignments) {
      if (assignment.subnet().contains(address)) {
        return true;
      }
    }
    return false;
  }

  public boolean sameAs(Interfaces other) {
    boolean same = assignments.size() == other.assignments.size();
    for (int i = 0; same && i < assignments.size(); i++) {
      same = assignments.get(i).sameAs(other.assignments.get(i));
    }
    return same;
  }

  public boolean isOwn(Address address) {
    for (Assignment assignment : assignments) {
      if (assignment.address().equals(address)) {
        return true;
      }
    }
    return address.isLoopback();
  }

  /** Null while the device of the endpoint's zone is missing. */
  public @Nullable InetSocketAddress socketAddress(Endpoint endpoint) {
    byte[] bytes = endpoint.address().toBytes();
    try {
      if (!endpoint.address().isIpv6LinkLocal()) {
        return new InetSocketAddress(InetAddress.getByAddress(bytes), endpoint.port());
      }
      int index = indexOf(endpoint.zone());
      return index < 0
          ? null
          : new InetSocketAddress(Inet6Address.getByAddress(null, bytes, index), endpoint.port());
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("an address of " + bytes.length + " bytes", e);
    }
  }

  /** The index of the device with that name or number, or -1. */
  public int indexOf(String zone) {
    for (Assignment assignment : assignments) {
      if (assignment.device().equals(zone)) {
        return assignment.index();
      }
    }
    return (int) Text.number(zone, Integer.MAX_VALUE);
  }

  /** A pattern is a device's name, or the start of one and a star. */
  public static boolean matches(String pattern, String device) {
    return pattern.endsWith("*")
        ? device.regionMatches(0, pattern, 0, pattern.length() - 1)
        : device.equals(pattern);
  }

  public static boolean matchesAny(String pattern, Set<String> devices) {
    for (String device : devices) {
      if (matches(pattern, device)) {
        return true;
      }
    }
    return false;
  }
}
