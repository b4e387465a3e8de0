package gate64.server;

import gate64.dns.address.Address;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the device through which a client arrives. Java's sockets do not tell, so this is the one
 * through which the reply would leave: a forged address gains nothing by that.
 */
public final class Arrivals {
  private static final int MAX_KNOWN = 256;
  private static final long KNOWN_MILLIS = 1000;
  // Reserved, so only a default route leads there. Nothing is ever sent to it.
  private static final Address FAR_AWAY = Address.of("240.0.0.1");

  /**
   * The way back to a client.
   *
   * @param byDefault whether that is merely the way to the whole Internet
   * @param wan whether the device faces a provider
   */
  record Path(String device, boolean byDefault, boolean wan) {}

  /** Asks the kernel, which alone knows the tables and rules of IPv4 policy routing. */
  interface SourceProbe {
    /** The address that we would send from to that IPv4 one. */
    Optional<Address> sourceFor(Address target);
  }

  private final Wans wans;
  private final SourceProbe probe;
  private final Map<Address, Optional<Path>> known = new HashMap<>();
  private long knownUntil = Long.MIN_VALUE;
  private final Interfaces interfaces;
  private final RouteTable table;

  /** For a machine without devices. */
  public Arrivals() {
    this(new File("/sys/class/net"), Arrivals::sourceFor);
  }

  Arrivals(File deviceFolder, SourceProbe probe) {
    this(new Wans(deviceFolder), probe, new Interfaces(List.of()), RouteTable.EMPTY);
  }

  private Arrivals(Wans wans, SourceProbe probe, Interfaces interfaces, RouteTable table) {
    this.wans = wans;
    this.probe = probe;
    this.interfaces = interfaces;
    this.table = table;
  }

  /** Connecting a UDP socket chooses a route, and sends nothing. */
  private static Optional<Address> sourceFor(Address target) {
    try (DatagramChannel socket = DatagramChannel.open(StandardProtocolFamily.INET)) {
      socket.connect(new InetSocketAddress(InetAddress.getByAddress(target.toBytes()), 53));
      return Optional.of(Address.of(((InetSocketAddress) socket.getLocalAddress()).getAddress()));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** For new devices and routes. It remembers which devices were WANs. */
  public Arrivals next(Interfaces interfaces, RouteTable routes) {
    List<RouteTable.Route> all = new ArrayList<>(routes.routes());
    // The route to an attached subnet may stand in a table that we cannot see.
    for (Interfaces.Assignment own : interfaces.assignments()) {
      all.add(new RouteTable.Route(own.subnet(), own.device(), Long.MAX_VALUE));
    }
    return new Arrivals(new Wans(wans, interfaces, routes), probe, interfaces, new RouteTable(all));
  }

  Interfaces interfaces() {
    return interfaces;
  }

  RouteTable table() {
    return table;
  }

  Set<String> wans() {
    return wans.devices();
  }

  /**
   * Null if there is no way back.
   *
   * @param scope the index of the device, which comes with a link-local address
   */
  @Nullable Path of(Address client, int scope, long now) {
    if (client.isIpv6LinkLocal()) {
      for (Interfaces.Assignment own : interfaces.assignments()) {
        if (own.index() == scope) {
          return new Path(own.device(), false, wans().contains(own.device()));
        }
      }
      return null;
    }
    if (now >= knownUntil || known.size() >= MAX_KNOWN) {
      known.clear();
      knownUntil = now + KNOWN_MILLIS;
    }
    return known.computeIfAbsent(client, key -> Optional.ofNullable(find(key))).orElse(null);
  }

  /** The device of the way back, or empty. */
  public String deviceOf(Address client, int scope, long now) {
    Path path =
        interfaces.isOwn(client)
            ? new Path(Interfaces.LOOPBACK, false, false)
            : of(client, scope, now);
    return path == null ? "" : path.device();
  }

  private @Nullable Path find(Address client) {
    RouteTable.Route route = table.to(client);
    Interfaces.Assignment source = client.isIpv4() ? sourceOfReplies(client) : null;
    Interfaces.Assignment outward = source == null ? null : sourceOfReplies(FAR_AWAY);
    if (source != null && (route == null || overrules(source, route))) {
      boolean leadsOut = outward != null && outward.device().equals(source.device());
      // Without a way out, nothing shows whether this route is a default one.
      boolean unsure = outward == null && route != null && route.isDefault();
      return new Path(
          source.device(), leadsOut || unsure, leadsOut || wans().contains(source.device()));
    }
    if (route == null) {
      return null;
    }
    // A VPN may have the default route in a table of its own.
    boolean leadsOut =
        outward != null
            && outward.device().equals(route.device())
            && isPolicyRoute(outward, table.to(FAR_AWAY));
    return new Path(route.device(), route.isDefault(), leadsOut || wans().contains(route.device()));
  }

  private boolean isPolicyRoute(Interfaces.Assignment source, RouteTable.@Nullable Route route) {
    return route == null || overrules(source, route);
  }

  private Interfaces.@Nullable Assignment sourceOfReplies(Address target) {
    Address source = target.isUnspecified() ? null : probe.sourceFor(target).orElse(null);
    for (Interfaces.Assignment own : interfaces.assignments()) {
      if (own.address().equals(source) && !own.device().equals(Interfaces.LOOPBACK)) {
        return own;
      }
    }
    return null;
  }

  /**
   * Whether a source address of another device shows that a policy rule has beaten the main table.
   * It may as well be the route's own "src", or be borrowed by a device that has no address.
   */
  private boolean overrules(Interfaces.Assignment source, RouteTable.Route route) {
    boolean numbered = false;
    for (Interfaces.Assignment own : interfaces.assignments()) {
      if (own.device().equals(route.device()) && own.address().isIpv4()) {
        numbered = true;
        if (own.address().equals(source.address())) {
          return false;
        }
      }
    }
    // Tailscale's lone address lies within a provider's shared subnet, and its rules come first.
    return numbered && (route.isDefault() || source.isLone());
  }
}
