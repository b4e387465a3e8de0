package gate64.cli.doctor;

import gate64.config.Configuration;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.report.status.JsonValue;
import gate64.resolve.stage.Answer;
import gate64.resolve.upstream.ResolvConf;
import gate64.resolve.upstream.ServerPaths;
import gate64.system.files.FileSource;
import gate64.system.net.ServerAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Asks each upstream server, and then the daemon, for a name on the Internet. */
final class UpstreamChecks {
  private static final Name LOCALHOST = Name.of("localhost");

  private final Host host;
  private final JsonValue status;
  private final Report report;
  private final List<ServerAddress> defaults = new ArrayList<>();
  private final Set<ServerAddress> all = new LinkedHashSet<>();

  /** The daemon knows the servers best, since it has read dnsmasq's files. */
  UpstreamChecks(Host host, JsonValue status, Report report) {
    this.host = host;
    this.status = status;
    this.report = report;
    if (status.get("default_servers").exists()) {
      status
          .get("default_servers")
          .texts()
          .forEach(text -> ServerAddress.parse(text).ifPresent(defaults::add));
    } else {
      Configuration configuration = Configuration.read(host.settings(), FileSource.unwatched());
      defaults.addAll(configuration.defaultServers());
      if (configuration.usesResolvFile()) {
        defaults.addAll(
            ResolvConf.read(
                configuration.resolvFiles(), FileSource.unwatched(), host.platform().log()));
      }
    }
    all.addAll(defaults);
    status
        .get("upstreams")
        .items()
        .forEach(entry -> ServerAddress.parse(entry.get("address").text()).ifPresent(all::add));
  }

  List<ServerAddress> defaults() {
    return defaults;
  }

  /**
   * @param listener null if the daemon does not answer
   */
  void run(@Nullable Endpoint listener) {
    ServerPaths paths =
        host.settings()
            .nat64()
            .pathsTo(all, Nat64Checks.prefixesOf(status), host.interfaces(), host.routes());
    Map<ServerAddress, CompletableFuture<Answer>> answers = new LinkedHashMap<>();
    for (ServerAddress server : all) {
      // A server for some domains need not know the Internet.
      answers.put(
          server,
          host.ask(
              server,
              paths,
              defaults.contains(server) ? host.newName() : LOCALHOST,
              Types.A,
              Types.CLASS_IN));
    }
    CompletableFuture<Answer> whole =
        listener == null ? null : host.askDaemon(listener, host.newName(), Types.A, Types.CLASS_IN);
    if (defaults.isEmpty() && status.exists()) {
      report.fail(
          "upstream",
          "no server is known",
          "connect the WAN, or add to the main section: list server 'ADDRESS'");
    }
    answers.forEach((server, answer) -> judge(server, answer.join()));
    if (whole != null && whole.join().isFailure()) {
      report.fail(
          "resolving",
          "gate64 cannot resolve a new name: " + Host.describe(whole.join()),
          "mend the upstream, and try: gate64 lookup example.com");
    } else if (whole != null) {
      report.ok("resolving", "gate64 resolves a new name");
    }
  }

  private void judge(ServerAddress server, Answer answer) {
    if (Host.isSilence(answer) || (answer.isFailure() && defaults.contains(server))) {
      String problem = Host.describe(answer);
      report.fail(
          "upstream",
          problem.startsWith(server.toString()) ? problem : server + ": " + problem,
          cure(server, problem));
    } else {
      report.ok("upstream", server + " answers");
    }
  }

  private String cure(ServerAddress server, String problem) {
    Address address = server.endpoint().address();
    if (problem.contains("expired")) {
      return "check the clock with: date";
    }
    if (server.isTls()
        && (problem.contains("certificate")
            || problem.contains(host.settings().upstreams().caFile().getPath()))) {
      return "check the name after the @, and the authorities with: ls -l "
          + host.settings().upstreams().caFile();
    }
    if (address.isIpv4() && host.routes().isIpv6Only() && host.routes().cannotReach(address)) {
      return "the WAN has no IPv4; name an IPv6 server, or "
          + host.set("dns64", "mode", "discover");
    }
    return "check the WAN with: ip route get "
        + address
        + "; ping "
        + address
        + "; if both work, choose another server";
  }
}
