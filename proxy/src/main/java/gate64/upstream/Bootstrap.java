package gate64.upstream;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.system.Platform;
import gate64.upstream.tls.StreamFailure;
import java.io.File;
import java.util.ArrayList;
import java.util.List;

/**
 * Looks up the name of an encrypted server, in the LAN's names or else in clear text. No other name
 * leaves that way.
 */
final class Bootstrap {
  private static final long MIN_INTERVAL_MILLIS = 2000;
  private static final int MIN_TTL_SECONDS = 60;

  private final Name name;
  private final Runnable onResult;
  private final Platform platform;
  private final UpstreamPool pool;
  private List<Address> inLan = List.of();
  private List<ServerAddress> resolvers = List.of();
  // Each family keeps its last addresses until an answer brings others.
  private List<Address> ipv4 = List.of();
  private List<Address> ipv6 = List.of();
  private String problem = "";
  private int awaited;
  private long nextLookupAt = Long.MIN_VALUE;
  private long expiresAt = Long.MIN_VALUE;

  /** The listener runs after each of the two answers. */
  Bootstrap(Name name, File caFile, Runnable onResult, Platform platform) {
    this.name = name;
    this.onResult = onResult;
    this.platform = platform;
    pool = new UpstreamPool(caFile, () -> {}, () -> {}, platform);
  }

  void follow(ServerPaths paths) {
    ServerPaths.NameSource source = paths.names().apply(name);
    if (!source.addresses().equals(inLan)) {
      inLan = source.addresses();
      platform.onLoop(onResult);
    }
    if (!source.resolvers().equals(resolvers)) {
      resolvers = source.resolvers();
      nextLookupAt = Long.MIN_VALUE;
      expiresAt = Long.MIN_VALUE;
    }
    pool.keep(resolvers, paths);
  }

  /** The two families in turn. */
  List<Address> addresses() {
    if (!inLan.isEmpty()) {
      return inLan;
    }
    List<Address> all = new ArrayList<>();
    for (int i = 0; i < ServerAddress.MAX_ENDPOINTS / 2; i++) {
      all.addAll(i < ipv4.size() ? List.of(ipv4.get(i)) : List.of());
      all.addAll(i < ipv6.size() ? List.of(ipv6.get(i)) : List.of());
    }
    return all;
  }

  boolean hasExpired() {
    return platform.clock().millis() >= expiresAt;
  }

  boolean isLookingUp() {
    return awaited > 0;
  }

  /** Why there is no address. */
  StreamFailure failure() {
    return failure(
        name.toString(), resolvers.isEmpty() ? "the network has named no resolver" : problem);
  }

  static StreamFailure failure(String host, String reason) {
    return new StreamFailure(
        "cannot look up " + host + ": " + reason,
        "check the name and the network's resolvers, or give the server's addresses after a #");
  }

  /** Does nothing if it has just done so. */
  void lookUp() {
    long now = platform.clock().millis();
    if (!inLan.isEmpty() || resolvers.isEmpty() || now < nextLookupAt || isLookingUp()) {
      return;
    }
    nextLookupAt = now + MIN_INTERVAL_MILLIS;
    problem = "the network's resolvers know no address for it";
    ServerGroup group = new ServerGroup(Name.ROOT, resolvers);
    Forwarder forwarder =
        new Forwarder(
            query -> group, false, pool, (query, late) -> take(query.type(), late), platform);
    awaited = 2;
    for (int type : List.of(Types.A, Types.AAAA)) {
      // Later, so that even a failure at once finds the caller waiting.
      platform.onLoop(
          () ->
              forwarder.resolve(
                  Query.own(name, type, false, platform.clock().millis()),
                  answer -> {
                    awaited--;
                    take(type, answer);
                  }));
    }
  }

  private void take(int type, Answer answer) {
    List<ResourceRecord> records = answer.sections().answer();
    List<Address> found = new ArrayList<>();
    int ttl = Integer.MAX_VALUE;
    for (ResourceRecord record : AliasChain.follow(name, records).recordsAtEnd(records, type)) {
      // Filters answer with zeros, and Linux would take those for this machine.
      if (!record.address().isUnspecified() && found.size() < ServerAddress.MAX_ENDPOINTS / 2) {
        found.add(record.address());
        ttl = Math.min(ttl, record.ttl());
      }
    }
    if (!found.isEmpty()) {
      ipv4 = type == Types.A ? found : ipv4;
      ipv6 = type == Types.A ? ipv6 : found;
      expiresAt = platform.clock().millis() + 1000L * Math.max(MIN_TTL_SECONDS, ttl);
    } else if (answer.isFailure()) {
      problem =
          "the network's resolvers "
              + (answer.source() == Source.LOCAL
                  ? "do not reply"
                  : "answer " + Rcodes.name(answer.rcode()));
    }
    onResult.run();
  }
}
