package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a DNS64 must know of the gateway that it runs on.
 *
 * @param addresses the gateway's own
 * @param subnets those that it is attached to
 */
public record Site(List<Address> addresses, List<Prefix> subnets, @Nullable Name lanDomain) {
  /** Takes every local name for a LAN host. */
  static final Site UNKNOWN = new Site(List.of(), List.of(), Name.ROOT);

  boolean isGateway(Address client) {
    return client.isLoopback() || addresses.contains(client);
  }

  /** Whether a local name stands for a LAN host, and not for a server on the Internet. */
  boolean isLanHost(Name name, Address address) {
    return name.isSingleLabel()
        || (lanDomain != null && name.isAtOrBelow(lanDomain))
        || Prefix.anyContains(subnets, address);
  }
}
