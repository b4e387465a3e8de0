package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.servers.ServerAddress;
import gate64.lan.devices.NameHolders;
import gate64.lan.hosts.LanHosts;
import gate64.lists.BlockLists;
import gate64.nat64.Nat64Mode;
import gate64.nat64.pref64.Pref64Status;
import gate64.nat64.translator.Nat64State;
import gate64.resolve.dns64.Dns64Rules;
import gate64.status.Problem;
import gate64.status.service.ServiceReport;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import gate64.system.time.LocalZone;
import gate64.upstream.ServerPaths;
import java.util.ArrayList;
import java.util.List;

/**
 * All that the stages are built from. A part that has not changed is the same object as before.
 *
 * @param resolvers the servers that the network has named
 * @param zone UTC unless something has a schedule
 * @param nat64 the prefixes in force, and why
 * @param unreadable about the files whose readers have no problems of their own
 */
record Snapshot(
    Configuration configuration,
    Interfaces interfaces,
    RouteTable routes,
    List<ServerAddress> resolvers,
    LanHosts hosts,
    NameHolders nameHolders,
    BlockLists lists,
    LocalZone zone,
    Nat64State nat64,
    ServiceReport service,
    List<Problem> unreadable) {
  Settings settings() {
    return configuration.settings;
  }

  Snapshot withNat64(Nat64State inForce) {
    return new Snapshot(
        configuration,
        interfaces,
        routes,
        resolvers,
        hosts,
        nameHolders,
        lists,
        zone,
        inForce,
        service,
        unreadable);
  }

  Pref64Status pref64Status() {
    return new Pref64Status(
        settings().get(Options.ANNOUNCE_PREF64),
        nat64.prefixes(),
        settings().dns64().objectionToPref64(nat64.prefixes()),
        service);
  }

  /** All that is wrong with the files that it was read from. */
  List<Problem> problems(long epochSeconds) {
    List<Problem> problems = new ArrayList<>(settings().warnings());
    problems.addAll(unreadable);
    problems.addAll(configuration.anchorProblems());
    problems.addAll(configuration.problems(nat64.isDns64()));
    problems.addAll(hosts.problems());
    problems.addAll(lists.problems(epochSeconds));
    problems.addAll(pref64Status().problems());
    problems.addAll(service.problems());
    return problems;
  }

  /** A translator on this gateway has no more IPv4 than the gateway has. */
  ServerPaths paths(ServerNames names) {
    List<Nat64Prefix> inForce =
        settings().get(Options.MODE) == Nat64Mode.AUTO ? remotePrefixes() : nat64.prefixes();
    Dns64Rules rules = settings().dns64();
    return new ServerPaths(
        interfaces,
        routes,
        ipv4 -> inForce.isEmpty() ? inForce : rules.prefixesFor(ipv4, inForce),
        names);
  }

  /** The prefixes whose translator lies beyond the WAN. In mode 'on', the route shows that. */
  List<Nat64Prefix> remotePrefixes() {
    List<Nat64Prefix> remote = new ArrayList<>(nat64.prefixes());
    remote.removeIf(
        prefix ->
            nat64.translatorOf(prefix) != null
                || (settings().get(Options.MODE) == Nat64Mode.ON
                    && !routes.leavesByWan(prefix.prefix().network())));
    return remote;
  }

  /** Those of the provider's translator, and of the one that OpenWrt's service has started. */
  List<Nat64Prefix> publicPrefixes() {
    if (service.hasStartedTranslator()) {
      return nat64.prefixes().stream()
          .filter(prefix -> nat64.translatorOf(prefix) != null)
          .toList();
    }
    return settings().get(Options.MODE) == Nat64Mode.ON ? List.of() : remotePrefixes();
  }

  boolean hasSameServersAs(Snapshot other) {
    return configuration == other.configuration
        && interfaces == other.interfaces
        && resolvers.equals(other.resolvers);
  }

  boolean sameAs(Snapshot other) {
    return hasSameServersAs(other)
        && routes == other.routes
        && hosts == other.hosts
        && lists == other.lists
        && zone == other.zone
        && nat64.sameAs(other.nat64)
        && service == other.service
        && unreadable.equals(other.unreadable);
  }
}
