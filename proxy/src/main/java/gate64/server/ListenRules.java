package gate64.server;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.system.net.Interfaces;
import java.util.ArrayList;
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
      for (Interfaces.Assignment own : interfaces.assignments()) {
        if (own.address().length() == wanted.address().length() && !excepts(own.device())) {
          endpoints.add(own.endpoint(wanted.port()));
        }
      }
    }
    for (Interfaces.Assignment own : interfaces.assignments()) {
      if (choosesDeviceOf(own)) {
        endpoints.add(own.endpoint(port));
      }
    }
    return endpoints;
  }

  /** Those that do not depend on the machine's addresses: the listed ones, and loopback. */
  public List<Endpoint> fixedEndpoints() {
    List<Endpoint> endpoints = new ArrayList<>(addresses);
    int loopbackPort = devices.isEmpty() && !addresses.isEmpty() ? addresses.get(0).port() : port;
    for (String loopback : List.of("127.0.0.1", "::1")) {
      endpoints.add(new Endpoint(Address.of(loopback), "", loopbackPort));
    }
    return endpoints;
  }

  public ListenRules with(Endpoint further) {
    List<Endpoint> all = new ArrayList<>(addresses);
    all.add(further);
    // Without devices or addresses, loopback is meant.
    List<String> named =
        devices.isEmpty() && addresses.isEmpty() ? List.of(Interfaces.LOOPBACK) : devices;
    return new ListenRules(named, exceptDevices, everywhere, port, all);
  }

  private boolean choosesDeviceOf(Interfaces.Assignment own) {
    // As in dnsmasq, naming a device brings loopback along: the gateway itself asks there.
    boolean loopback = own.address().isLoopback() && (!devices.isEmpty() || addresses.isEmpty());
    return (everywhere || loopback || names(own.device())) && !excepts(own.device());
  }

  boolean listensOn(Interfaces.Assignment own) {
    for (Endpoint wanted : addresses) {
      Address address = wanted.address();
      boolean onDevice = wanted.zone().isEmpty() || wanted.zone().equals(own.device());
      if (address.isUnspecified()
          ? address.length() == own.address().length() && !excepts(own.device())
          : address.equals(own.address()) && onDevice) {
        return true;
      }
    }
    return choosesDeviceOf(own);
  }

  /** Whether nobody but the gateway itself can ask, as when gate64 stands behind dnsmasq. */
  public boolean servesLoopbackAlone() {
    for (Endpoint wanted : addresses) {
      if (!wanted.address().isLoopback()) {
        return false;
      }
    }
    return !everywhere && List.of(Interfaces.LOOPBACK).containsAll(devices);
  }

  /** The devices, but for loopback, whose clients ask here or through a resolver in front. */
  public Set<String> servedDevices(Interfaces interfaces) {
    Set<String> served = new LinkedHashSet<>();
    for (Interfaces.Assignment own : interfaces.assignments()) {
      if (!own.device().equals(Interfaces.LOOPBACK) && (servesLoopbackAlone() || listensOn(own))) {
        served.add(own.device());
      }
    }
    return served;
  }

  /** Whether the owner gave this very address. */
  boolean lists(Address address) {
    for (Endpoint wanted : addresses) {
      if (wanted.address().equals(address)) {
        return true;
      }
    }
    return false;
  }

  /** Whether these rules would use the port, given an address. */
  boolean usesPort(int other) {
    for (Endpoint wanted : addresses) {
      if (wanted.port() == other) {
        return true;
      }
    }
    return other == port && (everywhere || !devices.isEmpty() || addresses.isEmpty());
  }

  boolean names(String device) {
    return anyMatches(devices, device);
  }

  boolean excepts(String device) {
    return anyMatches(exceptDevices, device);
  }

  private static boolean anyMatches(List<String> patterns, String device) {
    for (int i = 0; i < patterns.size(); i++) {
      if (Interfaces.matches(patterns.get(i), device)) {
        return true;
      }
    }
    return false;
  }
}
