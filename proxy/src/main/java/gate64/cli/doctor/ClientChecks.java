package gate64.cli.doctor;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.report.status.JsonValue;
import gate64.resolve.stage.Answer;
import gate64.system.net.Interfaces;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Whether clients' queries reach the daemon. */
final class ClientChecks {
  private static final Name VERSION_BIND = Name.of("version.bind");
  private static final long RECENT_SECONDS = 3600;

  private final Host host;
  private final JsonValue status;
  private final Report report;
  private final List<Endpoint> listeners = new ArrayList<>();

  ClientChecks(Host host, JsonValue status, Report report) {
    this.host = host;
    this.status = status;
    this.report = report;
    status
        .get("listeners")
        .texts()
        .forEach(text -> Endpoint.parse(text, Endpoint.DNS_PORT).ifPresent(listeners::add));
  }

  /** Gives a listener that answers, if there is one. */
  @Nullable Endpoint run(FirewallChecks firewall) {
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
      firewall.checkQueries();
      checkLastClients(gateway);
    }
    return answering;
  }

  private @Nullable Endpoint checkListeners() {
    for (String problem : status.get("listen_problems").texts()) {
      report.fail(
          "listeners",
          problem,
          "correct the options interface and listen, or find what holds the port with: "
              + (host.isOpenWrt() ? "netstat" : "ss")
              + " -lnup");
    }
    Map<Endpoint, CompletableFuture<Answer>> answers = new LinkedHashMap<>();
    listeners.forEach(
        listener ->
            answers.put(
                listener, host.askDaemon(listener, VERSION_BIND, Types.TXT, Types.CLASS_CH)));
    List<Endpoint> silent =
        listeners.stream()
            .filter(listener -> !isFromGate64(Objects.requireNonNull(answers.get(listener)).join()))
            .toList();
    List<Endpoint> answering = new ArrayList<>(listeners);
    answering.removeAll(silent);
    if (listeners.isEmpty() || !silent.isEmpty()) {
      report.fail(
          "listeners",
          listeners.isEmpty()
              ? "gate64 has no address to listen on"
              : "no reply from gate64 on " + Text.join(silent),
          "run: " + host.service("gate64", "restart"));
    } else {
      report.ok("listeners", "gate64 replies on " + Text.join(listeners));
    }
    return answering.stream()
        .min(Comparator.comparing(listener -> !listener.address().isLoopback()))
        .orElse(null);
  }

  /** Where port 53 is not steered to gate64 as it should be, dnsmasq replies. */
  private static boolean isFromGate64(Answer version) {
    return !Host.isSilence(version)
        && (version.isFailure()
            || Bytes.occurrences(version.message(), "\6gate64".getBytes(US_ASCII)) > 0);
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
          "make DHCP name this gateway as the DNS server; on a device, try: nslookup example.com "
              + gateway);
    }
  }

  /**
   * The served addresses of the home's networks. A gateway with one port has its home on the way
   * out.
   */
  List<Interfaces.Assignment> lans() {
    List<Interfaces.Assignment> served =
        host.interfaces().assignments().stream()
            .filter(
                own ->
                    !own.address().isLoopback()
                        && listeners.stream()
                            .anyMatch(listener -> listener.address().equals(own.address())))
            .toList();
    List<Interfaces.Assignment> inside =
        served.stream()
            .filter(
                own ->
                    host.routes().routes().stream()
                        .noneMatch(
                            route -> route.isDefault() && route.device().equals(own.device())))
            .toList();
    return inside.isEmpty() ? served : inside;
  }
}
