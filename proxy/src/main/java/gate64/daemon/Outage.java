package gate64.daemon;

import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.Problem;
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
    boolean throughDnsmasq = pipeline.route.takes(query);
    List<String> causes = new ArrayList<>();
    for (ServerAddress server :
        throughDnsmasq ? servers.dnsmasq() : servers.serversFor(query).servers()) {
      String cause = (throughDnsmasq ? pools.dnsmasq() : pools.servers()).whyDown(server);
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
                + (throughDnsmasq ? "dnsmasq at " : "")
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
    return problems;
  }
}
