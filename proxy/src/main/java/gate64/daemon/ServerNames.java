package gate64.daemon;

import gate64.config.Options;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.query.Query;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.resolve.privacy.PrivateNames;
import gate64.system.net.RouteTable;
import gate64.system.time.Clock;
import gate64.upstream.ServerGroup;
import gate64.upstream.ServerPaths;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Where the name of an encrypted server is looked up, since that server cannot be asked. */
final class ServerNames implements Function<Name, ServerPaths.NameSource> {
  private final Snapshot snapshot;
  private final UpstreamServers servers;
  private final Clock clock;

  ServerNames(Snapshot snapshot, UpstreamServers servers, Clock clock) {
    this.snapshot = snapshot;
    this.servers = servers;
    this.clock = clock;
  }

  @Override
  public ServerPaths.NameSource apply(Name host) {
    return new ServerPaths.NameSource(lanAddresses(host), resolvers(host));
  }

  private List<Address> lanAddresses(Name host) {
    ResourceRecord alias = snapshot.configuration().aliases.get(host);
    Name name = alias == null ? host : alias.target();
    Set<Address> found = new LinkedHashSet<>();
    for (ResourceRecord record : snapshot.hosts().recordsOf(name, clock)) {
      if (record.is(Types.A) || record.is(Types.AAAA)) {
        found.add(record.address());
      }
    }
    for (int type : found.isEmpty() ? List.of(Types.A, Types.AAAA) : List.<Integer>of()) {
      Verdict verdict = servers.rules().decide(Query.own(name, type, false, 0));
      if (verdict.kind() == Rule.Kind.ADDRESS && !verdict.apex().isRoot()) {
        found.addAll(verdict.addresses());
      }
    }
    // Such a line keeps devices off the server, and is not meant for the gateway.
    found.removeIf(Address::isUnspecified);
    return List.copyOf(found);
  }

  /** A rule's servers if they need no lookup; else all that may know it, the likeliest first. */
  private List<ServerAddress> resolvers(Name host) {
    Query query = Query.own(host, Types.A, false, 0);
    ServerGroup ruled = servers.serversFor(query);
    if (!ruled.zone().isRoot()
        && !ruled.servers().isEmpty()
        && !ruled.servers().get(0).isEncrypted()) {
      return ruled.servers();
    }
    Set<ServerAddress> candidates = new LinkedHashSet<>(servers.learned());
    candidates.addAll(snapshot.settings().get(Options.SERVER).setAside());
    candidates.addAll(snapshot.configuration().defaultServers());
    candidates.addAll(snapshot.configuration().dnsmasq.setAsideServers());
    addGateway(snapshot.routes().defaultRoute(true), candidates);
    addGateway(snapshot.routes().defaultRoute(false), candidates);
    candidates.removeIf(
        server ->
            server.isEncrypted()
                || servers.isGate64(server)
                || (PrivateNames.isPrivate(query) && !PrivateNames.mayAsk(server)));
    return UpstreamServers.limited(List.copyOf(candidates));
  }

  private static void addGateway(RouteTable.@Nullable Route route, Set<ServerAddress> candidates) {
    Address gateway = route == null ? null : route.nextHop();
    if (route != null && gateway != null && !gateway.isUnspecified()) {
      String zone = gateway.isIpv6LinkLocal() ? route.device() : "";
      candidates.add(new ServerAddress(new Endpoint(gateway, zone, Endpoint.DNS_PORT)));
    }
  }
}
