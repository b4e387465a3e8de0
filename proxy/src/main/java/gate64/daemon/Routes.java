package gate64.daemon;

import gate64.address.Address;
import gate64.address.Endpoint;
import gate64.config.ServerRules;
import gate64.config.Settings;
import gate64.net.Interfaces;
import gate64.net.Platform;
import gate64.net.ServerAddress;
import gate64.stage.Resolver;
import gate64.upstream.Forwarder;
import gate64.wire.Name;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The upstream servers that follow from the settings and the state of the network. */
final class Routes {
  private final Settings settings;
  private final Interfaces interfaces;
  private final Platform platform;
  private final List<ServerAddress> learned;
  private final Map<Name, List<ServerAddress>> byDomain = new LinkedHashMap<>();
  private final List<ServerAddress> defaults;

  Routes(
      Settings settings,
      List<ServerAddress> fromResolvFile,
      Interfaces interfaces,
      Platform platform) {
    this.settings = settings;
    this.interfaces = interfaces;
    this.platform = platform;
    ServerRules rules = settings.upstreams().servers();
    Set<Endpoint> own = settings.listen().endpoints(interfaces);
    learned = usable(fromResolvFile, own);
    Set<ServerAddress> wanted = new LinkedHashSet<>(rules.defaults());
    boolean encrypted = !rules.defaults().isEmpty() && rules.defaults().get(0).isTls();
    if (!settings.upstreams().noResolv() && !encrypted) {
      wanted.addAll(learned);
    }
    defaults = usable(wanted, own);
    byDomain.put(Name.ROOT, defaults);
    rules
        .byDomain()
        .forEach(
            (domain, servers) ->
                byDomain.putIfAbsent(domain, servers.isEmpty() ? defaults : usable(servers, own)));
  }

  private List<ServerAddress> usable(Collection<ServerAddress> servers, Set<Endpoint> own) {
    List<ServerAddress> usable = new ArrayList<>(servers.size());
    for (ServerAddress server : servers) {
      if (isAmong(server.endpoint(), own)) {
        platform
            .log()
            .warnRarely(
                "self " + server, "not using upstream " + server + ": that is gate64 itself");
      } else if (usable.size() < Forwarder.MAX_SERVERS) {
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

  Interfaces interfaces() {
    return interfaces;
  }

  Map<Name, List<ServerAddress>> byDomain() {
    return byDomain;
  }

  List<ServerAddress> defaults() {
    return defaults;
  }

  Map<ServerAddress, Resolver> defaultResolvers() {
    return oneByOne(defaults);
  }

  /** RFC 8880 section 7.1, item 3: discovery asks the network's servers, never the user's. */
  Map<ServerAddress, Resolver> learnedResolvers() {
    return oneByOne(learned);
  }

  private Map<ServerAddress, Resolver> oneByOne(List<ServerAddress> servers) {
    Map<ServerAddress, Resolver> resolvers = new LinkedHashMap<>();
    for (ServerAddress server : servers) {
      resolvers.put(
          server, Forwarder.to(server, settings.upstreams().caFile(), interfaces, platform));
    }
    return resolvers;
  }
}
