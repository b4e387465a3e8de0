package gate64.config.dnsmasq;

import gate64.dns.address.Endpoint;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * What gate64's own file says, as far as that bears on reading dnsmasq's.
 *
 * @param hasDnsmasqServer whether anything can be handed over
 * @param servers the default servers under the root, and those of each domain
 * @param listeners where gate64 answers on this machine, as far as its file tells
 * @param getsQueriesBack whether dnsmasq's files have been found to name no server but gate64
 */
public record OwnChoices(
    boolean hasDnsmasqServer,
    Map<Name, List<ServerAddress>> servers,
    List<Endpoint> listeners,
    boolean getsQueriesBack) {
  boolean hasDefaultServers() {
    return !servers.getOrDefault(Name.ROOT, List.of()).isEmpty();
  }

  /** Whether the domain's own name goes to a server of gate64's file. */
  boolean hasServersFor(Name domain) {
    for (Name suffix = domain; !suffix.isRoot(); suffix = suffix.parent()) {
      List<ServerAddress> group = servers.get(suffix);
      if (group != null) {
        return !group.isEmpty() || hasDefaultServers();
      }
    }
    return hasDefaultServers();
  }

  /**
   * The domains at or below this one that have servers of their own, which dnsmasq does not know.
   */
  List<Name> routedBelow(Name domain) {
    List<Name> routed = new ArrayList<>(0);
    servers.forEach(
        (name, group) -> {
          if (!name.isRoot() && !group.isEmpty() && name.isAtOrBelow(domain)) {
            routed.add(name);
          }
        });
    return routed;
  }
}
