package gate64.server;

import gate64.address.Endpoint;
import gate64.net.Interfaces;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Where the configuration says to listen.
 *
 * @param devices those that the owner named; a final * stands for any ending
 * @param exceptDevices those through which nobody is served
 * @param everywhere whether all other devices are served too, as dnsmasq does by default
 */
public record ListenRules(
    List<String> devices,
    List<String> exceptDevices,
    boolean everywhere,
    int port,
    List<Endpoint> addresses) {

  /** The endpoints for the addresses that the machine has now. A wildcard means each of them. */
  public Set<Endpoint> endpoints(Interfaces interfaces) {
    Set<Endpoint> endpoints = new LinkedHashSet<>();
    for (Endpoint wanted : addresses) {
      if (!wanted.address().isUnspecified()) {
        endpoints.add(wanted);
        continue;
      }
      for (Interfaces.Assignment assignment : interfaces.assignments()) {
        if (assignment.address().length() == wanted.address().length()) {
          endpoints.add(assignment.endpoint(wanted.port()));
        }
      }
    }
    // As in dnsmasq, naming a device brings loopback along: the gateway itself asks there.
    boolean loopback = !devices.isEmpty() || addresses.isEmpty();
    for (Interfaces.Assignment assignment : interfaces.assignments()) {
      if (devices.contains(assignment.device())
          || (loopback && assignment.address().isLoopback())) {
        endpoints.add(assignment.endpoint(port));
      }
    }
    return endpoints;
  }
}
