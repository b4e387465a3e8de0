package gate64.resolve.dns64;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.query.Query;
import gate64.dns.wire.Name;
import gate64.nat64.DeviceClients;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a DNS64 must know of the gateway that it runs on.
 *
 * @param addresses the gateway's own
 * @param subnets those that it is attached to
 * @param sparesGateway whether the gateway's own queries get no synthesis, as its packets would not
 *     be translated. A list of clients that holds its address has the last word.
 * @param remotePrefixes those of a translator beyond the WAN
 * @param publicPrefixes those whose translator leads to public addresses only
 * @param expectsPrefix whether a time without a prefix is likely to be a short gap
 * @param validates whether AD is our own verdict
 * @param withheld the clients whose packets would not pass the translator
 * @param isInSet whether dnsmasq puts a name's addresses into a set of the firewall, which would
 *     miss synthesized ones
 */
public record Site(
    List<Address> addresses,
    List<Prefix> subnets,
    @Nullable Name lanDomain,
    boolean sparesGateway,
    List<Nat64Prefix> remotePrefixes,
    List<Nat64Prefix> publicPrefixes,
    boolean expectsPrefix,
    boolean validates,
    DeviceClients withheld,
    Predicate<Name> isInSet) {
  boolean spares(Query query) {
    return sparesGateway && (query.client().isLoopback() || addresses.contains(query.client()));
  }

  /** Whether a name stands for a LAN host, and not for a server on the Internet. */
  boolean isLanHost(Name name, Address address) {
    return name.isSingleLabel()
        || (lanDomain != null && name.isAtOrBelow(lanDomain))
        || Prefix.anyContains(subnets, address);
  }
}
