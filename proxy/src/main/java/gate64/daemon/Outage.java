package gate64.daemon;

import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.upstream.UpstreamPool;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the servers' health means for the home. */
final class Outage {
  // It stands for the names without a rule of their own, and is never sent.
  private static final Name PUBLIC_NAME = Name.of("any-public-name.com");

  private Outage() {}

  /** Why no public name can be looked up; null if they can. */
  static @Nullable Problem of(Pipeline pipeline) {
    UpstreamServers servers = pipeline.forwarding.servers;
    Forwarding.Pools pools = pipeline.forwarding.pools;
    Query query = Query.own(PUBLIC_NAME, Types.A, false, 0);
    // An owner may have switched off forwarding.
    if (servers.rules().decide(query).isLocal()) {
      return null;
    }
    // A dnsmasq that sends its queries back is no way round gate64's own servers.
    boolean throughDnsmasq = pipeline.route.takes(query);
    if (throughDnsmasq && pipeline.snapshot.configuration().dnsmasq.sendsAllBack()) {
      Problem own = of(servers.serversFor(query).servers(), pools.servers(), "");
      if (own != null) {
        return own;
      }
    }
    return throughDnsmasq
        ? of(servers.dnsmasq(), pools.dnsmasq(), "dnsmasq at ")
        : of(servers.serversFor(query).servers(), pools.servers(), "");
  }

  private static @Nullable Problem of(
      List<ServerAddress> servers, UpstreamPool pool, String label) {
    List<String> causes = new ArrayList<>();
    for (ServerAddress server : servers) {
      String cause = pool.whyDown(server);
      if (cause.isEmpty()) {
        return null;
      }
      causes.add(server + ": " + cause);
    }
    return causes.isEmpty()
        ? Problem.failure(
            "upstream",
            "no upstream server is known, so only local and cached names resolve",
            "connect the WAN, or add to the main section: list server 'ADDRESS'")
        : Problem.failure(
            "upstream",
            "no upstream server works, so only local and cached names resolve: "
                + label
                + String.join("; ", causes),
            "mend one of them, or add another server");
  }

  /** dnsmasq's last failure outlasts a hand-over, and then harms no name. */
  static List<Problem> ofDnsmasq(Pipeline pipeline) {
    boolean isNeeded =
        !pipeline.snapshot.configuration().dnsmasq.findings().handedOver().isEmpty()
            || pipeline.snapshot.hosts().lacksSomeOfDnsmasq();
    List<Problem> problems =
        isNeeded ? pipeline.forwarding.pools.dnsmasq().problems() : new ArrayList<>(0);
    problems.replaceAll(
        problem -> problem.withText("some names go through dnsmasq, and " + problem.text()));
    if (pipeline.forwarding.returns != null) {
      problems.addAll(pipeline.forwarding.returns.problems());
    }
    return problems;
  }
}
