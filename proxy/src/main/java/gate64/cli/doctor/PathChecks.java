package gate64.cli.doctor;

import gate64.dns.address.Nat64Prefix;
import gate64.resolve.verify.PathVerdict;
import gate64.resolve.verify.ProbePlan;
import gate64.resolve.verify.ProbeRound;
import gate64.resolve.verify.SocketProber;
import gate64.system.Platform;
import gate64.system.nat64.Fault;
import gate64.system.nat64.KernelPath;
import gate64.system.nat64.Nat64State;
import gate64.system.nat64.Translator;
import gate64.system.net.RouteTable;
import gate64.system.net.ServerAddress;
import gate64.system.net.Uplink;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Each step of the way through a NAT64: routes, forwarding, the firewall, and a probe. */
final class PathChecks {
  private final Host host;
  private final List<ServerAddress> servers;
  private final FirewallChecks firewall;
  private final Report report;

  PathChecks(Host host, List<ServerAddress> servers, FirewallChecks firewall, Report report) {
    this.host = host;
    this.servers = servers;
    this.firewall = firewall;
    this.report = report;
  }

  /** Gives the verdict that the daemon should come to. It cannot see the firewall. */
  PathVerdict.State run(Nat64Prefix prefix, Nat64State local) {
    Translator translator = local.translatorOf(prefix);
    RouteTable routes = host.routes();
    Uplink.State uplink = new Uplink().follow(routes, servers);
    if (translator != null) {
      checkKernel(translator, uplink, local.notForwarding());
    }
    PathVerdict verdict =
        translator != null
                && KernelPath.firstFault(translator, routes, uplink, local.notForwarding()) != null
            ? null
            : probe(
                ProbePlan.of(prefix, translator, servers, host.interfaces(), routes), translator);
    if (translator != null) {
      firewall.checkTranslator(
          translator, verdict != null && verdict.state() == PathVerdict.State.WORKS);
    }
    if (verdict == null) {
      report.skip("translation", "a step above has failed");
      return PathVerdict.State.FAILS;
    }
    switch (verdict.state()) {
      case WORKS -> report.ok("translation", verdict.text());
      case NOT_CHECKED -> report.skip("translation", verdict.text());
      case FAILS -> report.fail("translation", verdict.text(), verdict.cure());
    }
    return verdict.state();
  }

  private void checkKernel(Translator translator, Uplink.State uplink, Set<String> notForwarding) {
    RouteTable routes = host.routes();
    if (translator.kind() == Translator.Kind.TAYGA) {
      report.judge(
          "prefix route",
          KernelPath.prefixRoute(translator, routes),
          "no route is missing for " + translator.prefix());
      if (translator.pool() != null) {
        report.judge(
            "pool route",
            KernelPath.poolRoute(translator, routes),
            "no route is missing for " + translator.pool());
      }
      report.judge(
          "forwarding",
          KernelPath.ipv4Forwarding(translator, routes, notForwarding),
          "IPv4 is forwarded");
    }
    if (translator.kind() != Translator.Kind.JOOL) {
      report.judge(
          "forwarding", KernelPath.ipv6Forwarding(translator, notForwarding), "IPv6 is forwarded");
    }
    Fault fault = KernelPath.wayOut(translator, uplink);
    if (fault != null || routes.hasIpv4Default()) {
      report.judge("IPv4 route", fault, "there is a default route");
    } else {
      report.warn(
          "IPv4 route", "there is no default route, so the WAN may be down", "see: ip route");
    }
  }

  private PathVerdict probe(ProbePlan plan, @Nullable Translator translator) {
    if (plan.targets().isEmpty()) {
      return PathVerdict.notChecked(plan.obstacle());
    }
    Platform platform = host.platform();
    CompletableFuture<PathVerdict> verdict = new CompletableFuture<>();
    platform.onLoop(
        () ->
            new ProbeRound(
                    plan,
                    translator,
                    new SocketProber(platform),
                    platform.clock(),
                    verdict::complete)
                .start());
    return verdict.join();
  }
}
