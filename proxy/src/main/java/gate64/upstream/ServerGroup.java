package gate64.upstream;

import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import java.util.List;

/**
 * The servers for a query, in the owner's order.
 *
 * @param zone the domain that they serve; the root for the default servers
 */
public record ServerGroup(Name zone, List<ServerAddress> servers) {
  /** The most servers that one domain, or the default, can have. */
  public static final int MAX_SERVERS = 8;
}
