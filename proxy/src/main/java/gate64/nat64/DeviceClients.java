package gate64.nat64;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.query.Query;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** The clients that ask through some of the gateway's devices. */
public final class DeviceClients {
  public static final DeviceClients NONE =
      new DeviceClients(List.of(), new Interfaces(List.of()), RouteTable.EMPTY);

  private final Interfaces interfaces;
  private final List<Prefix> networks = new ArrayList<>(0);
  private final List<Address> linkLocal = new ArrayList<>(0);

  public DeviceClients(Collection<String> devices, Interfaces interfaces, RouteTable routes) {
    this.interfaces = interfaces;
    for (Interfaces.Assignment own : interfaces.assignments()) {
      if (devices.contains(own.device()) && own.address().isIpv6LinkLocal()) {
        linkLocal.add(own.address());
      } else if (devices.contains(own.device())) {
        networks.add(own.subnet());
      }
    }
    for (RouteTable.Route route : routes.routes()) {
      if (devices.contains(route.device()) && !route.isDefault()) {
        networks.add(route.prefix());
      }
    }
  }

  public boolean holds(Query query) {
    if (networks.isEmpty() && linkLocal.isEmpty()) {
      return false;
    }
    Address client = query.client();
    return client.isIpv6LinkLocal()
        ? linkLocal.contains(query.gateway())
        : Prefix.anyContains(networks, client) && !interfaces.isOwn(client);
  }
}
