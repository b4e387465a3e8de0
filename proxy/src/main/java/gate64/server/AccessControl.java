package gate64.server;

import gate64.address.Address;
import gate64.address.Prefix;
import gate64.net.Interfaces;
import java.util.ArrayList;
import java.util.List;

/** Which clients get answers. */
public final class AccessControl {
  private final boolean everyone;
  private final List<Prefix> networks;

  /** With an allow list, localservice '0' admits just that list; without one, everyone. */
  public AccessControl(boolean localService, List<Prefix> allowed, Interfaces interfaces) {
    everyone = !localService && allowed.isEmpty();
    networks = new ArrayList<>(allowed);
    if (localService) {
      for (Interfaces.Assignment assignment : interfaces.assignments()) {
        networks.add(assignment.subnet());
      }
    }
  }

  boolean admits(Address client) {
    return everyone || client.isLoopback() || Prefix.anyContains(networks, client);
  }
}
