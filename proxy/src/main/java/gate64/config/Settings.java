package gate64.config;

import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import gate64.resolve.blocking.BlockingRules;
import gate64.resolve.dns64.Dns64Rules;
import gate64.resolve.dns64.Ipv4Only;
import gate64.resolve.server.ListenRules;
import gate64.resolve.upstream.ServerPaths;
import gate64.resolve.zones.ZoneRules;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A validated configuration. docs/configuration.md explains each option.
 *
 * @param given the options of the main section that the file sets, and that so win over dnsmasq's
 * @param warnings those that reading the file gave
 */
public record Settings(
    boolean enabled,
    boolean importDnsmasq,
    ListenRules listen,
    boolean localService,
    List<Prefix> allow,
    Upstreams upstreams,
    int cacheSize,
    boolean serveStale,
    int staleFirst,
    Rebind rebind,
    ZoneRules zones,
    @Nullable File leaseFile,
    List<File> hostsPaths,
    boolean logQueries,
    int keepQueries,
    File statusFile,
    Dnsmasq dnsmasq,
    BlockingRules blocking,
    Nat64 nat64,
    Set<String> given,
    List<String> warnings) {

  /** No list may take away the LAN's names, or those by which NAT64 is discovered. */
  public List<Name> neverBlocked(@Nullable Name lanDomain) {
    Name discovery = nat64.discoveryName();
    return lanDomain == null
        ? List.of(Ipv4Only.NAME, discovery)
        : List.of(Ipv4Only.NAME, discovery, lanDomain);
  }

  /** The dnsmasq whose set-up gate64 follows. */
  public record Dnsmasq(@Nullable File conf, @Nullable Endpoint server, @Nullable File copies) {}

  /** Where queries are sent. */
  public record Upstreams(
      ServerRules servers, File caFile, File resolvFile, boolean noResolv, boolean strictOrder) {}

  /** Rebind protection. */
  public record Rebind(boolean enabled, List<Name> domains, boolean allowLocalhost) {}

  /** When and how gate64 is a DNS64. */
  public record Nat64(
      Mode mode,
      List<Nat64Prefix> prefixes,
      boolean verifyTranslator,
      boolean startTranslator,
      List<File> taygaFiles,
      File joolReport,
      Name discoveryName,
      boolean announcePref64,
      File pref64Report,
      Dns64Rules rules) {
    /**
     * With those prefixes in force. In mode 'auto' the translator is this gateway's, which has no
     * more IPv4 than the gateway has.
     */
    public ServerPaths paths(
        List<ServerAddress> resolvers,
        List<Nat64Prefix> inForce,
        Interfaces interfaces,
        RouteTable routes) {
      return new ServerPaths(
          interfaces,
          routes,
          ipv4 ->
              mode == Mode.AUTO || inForce.isEmpty() ? List.of() : rules.prefixesFor(ipv4, inForce),
          resolvers);
    }
  }

  /** Where the NAT64 prefixes come from. */
  public enum Mode {
    AUTO,
    ON,
    OFF,
    DISCOVER;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
