package gate64.system.net;

import gate64.dns.text.Text;
import java.io.File;
import java.net.SocketException;
import java.util.List;

/**
 * Polls the devices and routes, for which Java has no events. Listing the devices takes several
 * system calls for each, so it waits until one of the kernel's tables shows a change.
 */
public final class NetworkPoller {
  // No table shows an IPv4 address without a subnet moving from one device to another.
  private static final int MAX_POLLS_WITHOUT_SCAN = 30;

  private final KernelTable ipv4Routes;
  private final KernelTable ipv6Routes;
  private final KernelTable ipv4Addresses;
  private final KernelTable ipv6Addresses;
  private String failure = "";
  private Interfaces interfaces = new Interfaces(List.of());
  private RouteTable routes = RouteTable.EMPTY;
  private int pollsUntilScan;

  /** The folder is /proc/net. */
  public NetworkPoller(File folder) {
    ipv4Routes = new KernelTable(folder, "route");
    ipv6Routes = new KernelTable(folder, "ipv6_route");
    ipv4Addresses = new KernelTable(folder, "fib_trie");
    ipv6Addresses = new KernelTable(folder, "if_inet6");
  }

  /** Whether the devices or the routes have changed. */
  public boolean poll() {
    Interfaces before = interfaces;
    String earlierFailure = failure;
    boolean changed = ipv4Routes.refresh();
    changed |= ipv6Routes.refresh();
    changed |= ipv4Addresses.refresh();
    boolean rerouted = changed;
    if (rerouted) {
      routes =
          RouteTable.parse(
              ipv4Routes.text(),
              ipv6Routes.text(),
              ipv4Addresses.text(),
              ipv4Routes.isWhole() && ipv6Routes.isWhole() && ipv4Addresses.isWhole());
    }
    changed |= ipv6Addresses.refresh();
    if (changed || !ipv4Addresses.isWhole() || --pollsUntilScan <= 0) {
      scan();
    }
    return rerouted || interfaces != before || !failure.equals(earlierFailure);
  }

  private void scan() {
    try {
      Interfaces now = Interfaces.scan();
      interfaces = now.sameAs(interfaces) ? interfaces : now;
      pollsUntilScan = MAX_POLLS_WITHOUT_SCAN;
      failure = "";
    } catch (SocketException e) {
      pollsUntilScan = 0;
      failure = Text.reason(e);
    }
  }

  /** The same object while they stay the same. */
  public Interfaces interfaces() {
    return interfaces;
  }

  /** The same object while they stay the same. */
  public RouteTable routes() {
    return routes;
  }

  /** Why the devices could not be listed the last time, or empty. */
  public String failure() {
    return failure;
  }

  public void close() {
    List.of(ipv4Routes, ipv6Routes, ipv4Addresses, ipv6Addresses).forEach(KernelTable::close);
  }
}
