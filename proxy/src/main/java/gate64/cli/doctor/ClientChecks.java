package gate64.cli.doctor;

import gate64.cli.control.RunningDaemon;
import gate64.cli.lookup.DnsClient;
import gate64.cli.lookup.Reply;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.status.JsonValue;
import gate64.system.Distribution;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Whether clients' queries reach the daemon. */
final class ClientChecks {

  private static final long RECENT_SECONDS = 3600;

  private final JsonValue status;
  private final Report report;
  private final List<Endpoint> listeners;

  ClientChecks(JsonValue status, Report report) {
    this.status = status;
    this.report = report;
    listeners = RunningDaemon.listenersIn(status);
  }

  /** Gives a listener that answers, if there is one. */
  @Nullable Endpoint run() {
    Endpoint answering = checkListeners();
    // The one to try on a device: not all have IPv6, and a link-local address needs a zone there.
    Address gateway =
        listeners.stream()
            .filter(listener -> listener.port() == Endpoint.DNS_PORT)
            .map(Endpoint::address)
            .filter(address -> !address.isLoopback())
            .min(Comparator.comparing(own -> own.isIpv4() ? 0 : own.isIpv6LinkLocal() ? 2 : 1))
            .orElse(null);
    if (gateway == null) {
      report.warn(
          "clients",
          "gate64 listens on port 53 of no LAN address, so devices reach it only through another resolver",
          "if there is none, name the LAN in: list interface");
    } else {

      checkLastClients(gateway);
    }
    return answering;
  }

  private @Nullable Endpoint checkListeners() {
    List<Endpoint> taken =
        status.get("taken_listeners").texts().stream()
            .flatMap(text -> Endpoint.parse(text, Endpoint.DNS_PORT).stream())
            .toList();
    PortHolders.of(taken).forEach(holder -> report.add(holder.problem()));
    // Side by side, since each may be silent for seconds.
    List<CompletableFuture<Boolean>> replies =
        listeners.stream()
            .map(
                listener ->
                    CompletableFuture.supplyAsync(
                        () -> isGate64(listener), task -> new Thread(task).start()))
            .toList();
    List<Endpoint> answering = new ArrayList<>();
    List<Endpoint> silent = new ArrayList<>();
    for (int i = 0; i < listeners.size(); i++) {
      (replies.get(i).join() ? answering : silent).add(listeners.get(i));
    }
    if (listeners.isEmpty() || !silent.isEmpty()) {
      report.fail(
          "listeners",
          listeners.isEmpty()
              ? "gate64 has no address to listen on"
              : "no reply from gate64 on " + Text.join(silent),
          "run: " + Distribution.serviceCommand("gate64", "restart"));
    } else {
      report.ok("listeners", "gate64 replies on " + Text.join(listeners));
    }
    return RunningDaemon.nearest(answering);
  }

  /** Where port 53 is not steered to gate64 as it should be, dnsmasq replies. */
  private static boolean isGate64(Endpoint listener) {
    try {
      Reply version = DnsClient.askVersion(listener);
      return version.isFailure()
          || version.lines().stream().anyMatch(line -> line.endsWith("\"gate64\""));
    } catch (IOException e) {
      return false;
    }
  }

  private void checkLastClients(Address gateway) {
    JsonValue clients = status.get("clients");
    long now = status.get("updated").number();
    long served = clients.get("last_served").number();
    long refused = clients.get("last_refused").number();
    boolean serves = served >= 0 && now - served < RECENT_SECONDS;
    if (serves) {
      report.ok("clients", "a device asked " + (now - served) + " s before the last status");
    }
    if (refused >= 0 && now - refused < RECENT_SECONDS) {
      String client = clients.get("refused_address").text();
      String fix =
          "if it is yours, name its device in list interface, or add: list allow '" + client + "'";
      if (serves) {
        report.warn("clients", client + " was refused", fix);
      } else {
        report.fail("clients", client + " was refused, and no device was served", fix);
      }
    } else if (!serves) {
      report.warn(
          "clients",
          "no device has asked " + (served < 0 ? "since gate64 started" : "for an hour"),
          "make DHCP name this gateway as the DNS server, and let the firewall pass port 53 in and the replies out; on a device, try: nslookup example.com "
              + gateway);
    }
  }
}
