package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.domains.SuffixMap;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.resolve.privacy.PrivateNames;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.upstream.Forwarder;
import gate64.upstream.ServerGroup;
import gate64.upstream.ServerPaths;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The upstream servers that follow from the settings and the state of the network. */
final class UpstreamServers {
  private final Configuration configuration;
  private final Interfaces interfaces;
  private final Platform platform;
  private final List<ServerAddress> learned;
  private final Set<ServerAddress> all = new LinkedHashSet<>();
  private final Set<ServerAddress> ourselves = new LinkedHashSet<>();
  private final List<ServerAddress> dnsmasq;
  private final DomainRules rules;
  private final Set<Endpoint> own;
  private final ServerGroup defaultGroup;
  private final ServerGroup privateGroup;
  private final boolean dnsmasqAsksUs;
  private final List<ServerAddress> defaults;
  // Null without DNSSEC.
  private final @Nullable SuffixMap<Name> builtIn;

  /**
   * @param steered whether our own queries to port 53 reach dnsmasq, which then knows itself
   */
  UpstreamServers(Snapshot snapshot, boolean steered, Platform platform) {
    configuration = snapshot.configuration();
    interfaces = snapshot.interfaces();
    this.platform = platform;
    builtIn = configuration.settings.get(Options.DNSSEC) ? SuffixMap.of(BuiltInZones.ALL) : null;
    own = configuration.listen().endpoints(interfaces);
    // A resolv.conf commonly names gate64, which is no problem unless the file is to give
    // upstreams.
    List<ServerAddress> others = new ArrayList<>(snapshot.resolvers());
    boolean resolvFileNamesUs = others.removeIf(this::isGate64);
    learned = limited(others);
    Set<ServerAddress> wanted = new LinkedHashSet<>(configuration.defaultServers());
    if (configuration.usesResolvFile()) {
      wanted.addAll(snapshot.resolvers());
    }
    defaults = limited(usable(wanted, own));
    all.addAll(defaults);
    for (Name domain : configuration.settings.get(Options.SERVER).forwardedDomains()) {
      all.addAll(
          usable(
              configuration.settings.get(Options.SERVER).byDomain().getOrDefault(domain, List.of()),
              own));
    }
    all.addAll(usable(configuration.dnsmasq.domainServers(), own));
    Endpoint spare = configuration.settings.get(Options.DNSMASQ_SERVER).orElse(null);
    dnsmasq =
        spare == null || !configuration.dnsmasq.isFollowed()
            ? List.of()
            : usable(List.of(new ServerAddress(spare)), steered ? Set.of() : own);
    rules = configuration.rules.ignoring(ourselves);
    defaultGroup = new ServerGroup(Name.ROOT, defaults);
    List<ServerAddress> inPrivate = new ArrayList<>(defaults);
    inPrivate.removeIf(server -> !PrivateNames.mayAsk(server));
    privateGroup = new ServerGroup(Name.ROOT, inPrivate);
    dnsmasqAsksUs =
        configuration.dnsmasq.namesGate64()
            || (!steered
                && (resolvFileNamesUs
                    || !Collections.disjoint(ourselves, configuration.dnsmasq.defaultServers())
                    || !Collections.disjoint(ourselves, configuration.dnsmasq.domainServers())));
  }

  /** As in dnsmasq, a rule for a server that is the gateway itself does not count. */
  DomainRules rules() {
    return rules;
  }

  List<Problem> problems() {
    List<Problem> problems = new ArrayList<>(0);
    for (ServerAddress server : ourselves) {
      problems.add(
          Problem.warning(
                  "upstream",
                  "not using upstream " + server + ": that is gate64 itself",
                  "name another server in its place")
              .about(server.setting()));
    }
    return problems;
  }

  boolean dnsmasqAsksUs() {
    return dnsmasqAsksUs;
  }

  ServerGroup serversFor(Query query) {
    Verdict verdict = rules.decide(query);
    if (verdict.rule().server() == null) {
      return verdict.apex().isRoot() && PrivateNames.isPrivate(query) ? privateGroup : defaultGroup;
    }
    List<ServerAddress> servers = verdict.servers();
    servers.retainAll(all);
    return new ServerGroup(verdict.apex(), limited(servers));
  }

  /** With DNSSEC: false for a name that has no place in the public tree, or a server of its own. */
  boolean validates(Query query) {
    if (builtIn == null
        || query.dnsClass() != Types.CLASS_IN
        || query.type() == Types.RRSIG
        // RFC 8880 section 7.1.
        || query.name().isAtOrBelow(Ipv4OnlyArpa.NAME)
        || PrivateNames.isPrivate(query)
        || builtIn.covers(query.name())) {
      return false;
    }
    Verdict verdict = rules.decide(query);
    return verdict.apex().isRoot() || verdict.kind() == Rule.Kind.DEFAULT_SERVERS;
  }

  boolean hasDomainServers() {
    Map<Name, List<ServerAddress>> byDomain = configuration.settings.get(Options.SERVER).byDomain();
    return byDomain.size() > (byDomain.containsKey(Name.ROOT) ? 1 : 0)
        || !configuration.dnsmasq.domainServers().isEmpty();
  }

  /**
   * Whether both send the query to the same servers of its domain, or both to their default ones,
   * and both or neither validate it.
   */
  boolean routesLike(UpstreamServers other, Query query) {
    return domainServersFor(query).equals(other.domainServersFor(query))
        && validates(query) == other.validates(query);
  }

  private List<ServerAddress> domainServersFor(Query query) {
    ServerGroup group = serversFor(query);
    return group.zone().isRoot() ? List.of() : group.servers();
  }

  /** Without any default server, a private name shares the outage, and may get a stale answer. */
  boolean hasServerFor(Query query) {
    return defaults.isEmpty()
        || !privateGroup.servers().isEmpty()
        || !rules.decide(query).apex().isRoot();
  }

  /** Whether every default server may be asked for private names. */
  boolean hasOnlyPrivateDefaults() {
    return !defaults.isEmpty() && privateGroup.servers().size() == defaults.size();
  }

  boolean isGate64(ServerAddress server) {
    return isAmong(server.endpoint(), own);
  }

  static List<ServerAddress> limited(List<ServerAddress> servers) {
    return servers.size() > ServerGroup.MAX_SERVERS
        ? servers.subList(0, ServerGroup.MAX_SERVERS)
        : servers;
  }

  private List<ServerAddress> usable(Collection<ServerAddress> servers, Set<Endpoint> own) {
    List<ServerAddress> usable = new ArrayList<>(servers.size());
    for (ServerAddress server : servers) {
      if (!server.needsLookup() && isAmong(server.endpoint(), own)) {
        ourselves.add(server);
      } else {
        usable.add(server);
      }
    }
    return usable;
  }

  private boolean isAmong(Endpoint server, Set<Endpoint> listeners) {
    Address address = server.address();
    // Linux delivers to loopback what is sent to the unspecified address.
    Address target =
        address.isUnspecified() ? Address.of(address.isIpv4() ? "127.0.0.1" : "::1") : address;
    for (Endpoint own : listeners) {
      boolean sameLink =
          !target.isIpv6LinkLocal()
              || interfaces.indexOf(own.zone()) == interfaces.indexOf(server.zone());
      if (own.port() == server.port() && own.address().equals(target) && sameLink) {
        return true;
      }
    }
    return false;
  }

  /** Whether the owner has chosen a default server that the network did not name. */
  boolean hasOwnDefault() {
    return !learned.containsAll(defaults);
  }

  /** The network's resolvers, less gate64 itself. */
  List<ServerAddress> learned() {
    return learned;
  }

  Set<ServerAddress> all() {
    return all;
  }

  List<ServerAddress> dnsmasq() {
    return dnsmasq;
  }

  List<ServerAddress> defaults() {
    return defaults;
  }

  /** RFC 8880 section 7.1, item 3: discovery asks the network's servers, never the user's. */
  Map<ServerAddress, Resolver> learnedResolvers() {
    ServerPaths paths = ServerPaths.direct(interfaces);
    Map<ServerAddress, Resolver> resolvers = new LinkedHashMap<>();
    for (ServerAddress server : learned) {
      resolvers.put(
          server,
          Forwarder.to(server, configuration.settings.get(Options.CA_FILE), paths, platform));
    }
    return resolvers;
  }
}
