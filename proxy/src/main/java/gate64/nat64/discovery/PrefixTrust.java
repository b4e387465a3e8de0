package gate64.nat64.discovery;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dnssec.TrustAnchors;
import gate64.system.Platform;
import gate64.system.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** The domains whose signature a discovered prefix needs (RFC 7050 section 3.1.2). */
public record PrefixTrust(List<Name> domains, TrustAnchors anchors, Platform platform) {
  /**
   * Gives what is left of the discovery, and why the rest is not validated. With no prefix left, it
   * has failed.
   */
  void vet(
      ServerAddress server,
      Resolver resolver,
      Discovery found,
      BiConsumer<Discovery, String> callback) {
    List<String> obstacles = new ArrayList<>();
    PrefixInquiry inquiry = new PrefixInquiry(server, resolver, platform, obstacles::add);
    int count = Math.min(found.prefixes().size(), Nat64Prefix.MAX_IN_FORCE);
    platform.offLoop(
        Worker.DISCOVERY,
        () ->
            found.prefixes().subList(0, count).stream()
                .filter(prefix -> inquiry.validate(prefix, found.addressesIn(prefix), this))
                .toList(),
        validated ->
            callback.accept(
                new Discovery(
                    validated.isEmpty() ? Discovery.Outcome.FAILED : Discovery.Outcome.FOUND,
                    validated,
                    found.addresses(),
                    found.ttl()),
                String.join("; ", obstacles)));
  }
}
