package gate64.upstream;

import gate64.dns.address.Address;
import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.system.Platform;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Names a server that sends our queries back to us. Such a loop dies out by itself, because the
 * returning query joins the lookup that caused it. That looks like a silent server and an impatient
 * client, so we send a name that no client would ask, and see whether it comes back.
 */
public final class LoopDetector {
  private static final long PROBE_INTERVAL_MILLIS = 60_000;
  // A loop that clients still run into is found again long before this.
  private static final long KEPT_MILLIS = 300_000;

  private record Loop(Name domain, Address from, long seenAt) {}

  private final Runnable onChange;
  private final Platform platform;
  // The name that each server was last tested with.
  private final Map<ServerAddress, Name> probes = new HashMap<>();
  private final Map<ServerAddress, Loop> loops = new LinkedHashMap<>();
  private long nextProbeAt = Long.MIN_VALUE;

  LoopDetector(Runnable onChange, Platform platform) {
    this.onChange = onChange;
    this.platform = platform;
  }

  /** Takes a query for which several clients have waited, and tests its silent servers. */
  void examine(Query query, List<Exchange> exchanges) {
    long now = platform.clock().millis();
    if (now < nextProbeAt) {
      return;
    }
    for (Exchange exchange : List.copyOf(exchanges)) {
      if (!exchange.isCopy()
          && exchange.isSilent()
          && now - exchange.waitingSince() >= ServerOrder.SECOND_AT_LEAST) {
        nextProbeAt = now + PROBE_INTERVAL_MILLIS;
        Upstream suspect = exchange.server();
        // Below the name that failed, since the other resolver may send back only some domains.
        Query probe = Query.own(newProbe(suspect.address(), query.name()), Types.TXT, false, now);
        new Probe(probe, suspect, suspect.protocols().inUse(), platform, worked -> {}).start();
      }
    }
  }

  private Name newProbe(ServerAddress server, Name domain) {
    Name label = Name.of("loop-" + Long.toHexString(platform.random().next64()));
    Name name = label.under(domain).orElse(label);
    probes.put(server, name);
    return name;
  }

  /**
   * A name to ask the server for, whose fate replaces what is known of a loop. It lies in that
   * domain, or where the loop was seen.
   */
  public Name retest(ServerAddress server, Name domain) {
    Loop known = loops.remove(server);
    return newProbe(server, known == null ? domain : known.domain());
  }

  /** Whether the query is our own probe. */
  boolean recognizes(Query query) {
    if (probes.isEmpty() || !probes.containsValue(query.name())) {
      return false;
    }
    probes.forEach(
        (server, name) -> {
          if (name.equals(query.name())) {
            loops.put(server, new Loop(name.parent(), query.client(), platform.clock().millis()));
          }
        });
    onChange.run();
    return true;
  }

  public List<Problem> problems() {
    List<Problem> problems = new ArrayList<>(0);
    for (Map.Entry<ServerAddress, Loop> loop : loops.entrySet()) {
      if (platform.clock().millis() - loop.getValue().seenAt() < KEPT_MILLIS) {
        problems.add(
            Problem.failure(
                    "upstream",
                    "forwarding loop: upstream "
                        + loop.getKey()
                        + " sends our queries back to us, from "
                        + loop.getValue().from(),
                    "give one of the two another upstream")
                .about(loop.getKey().setting()));
      }
    }
    return problems;
  }
}
