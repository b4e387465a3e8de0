package gate64.daemon;

import gate64.config.Configuration;
import gate64.report.pref64.Pref64Report;
import gate64.resolve.zones.LanHosts;
import gate64.resolve.zones.Sinks;
import gate64.system.nat64.Nat64State;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import gate64.system.net.ServerAddress;
import java.util.List;

/**
 * What a look at the surroundings found. A part that has not changed is the same object as before.
 */
record View(
    Configuration plan,
    Interfaces interfaces,
    RouteTable routes,
    List<ServerAddress> resolvers,
    LanHosts hosts,
    Nat64State translator,
    Pref64Report pref64) {
  boolean networkDiffersFrom(View other) {
    return interfaces != other.interfaces || resolvers != other.resolvers;
  }

  @SuppressWarnings("ReferenceEquality")
  boolean sameAs(View other) {
    return plan == other.plan
        && !networkDiffersFrom(other)
        && routes == other.routes
        && hosts == other.hosts
        && translator.sameAs(other.translator)
        && pref64 == other.pref64;
  }

  /** Frees the memory outside the heap that this view has, and the other has not. */
  void freeAllBut(View other) {
    if (plan != other.plan) {
      plan.dnsmasq.free();
    }
    for (Sinks sinks : hosts.sinks()) {
      boolean shared = false;
      for (Sinks kept : other.hosts.sinks()) {
        shared |= kept.names() == sinks.names();
      }
      if (!shared) {
        sinks.names().free();
      }
    }
  }
}
