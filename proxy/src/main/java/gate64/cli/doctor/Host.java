package gate64.cli.doctor;

import gate64.config.Settings;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.report.activity.Source;
import gate64.report.status.JsonValue;
import gate64.report.status.StatusFile;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.resolve.upstream.Forwarder;
import gate64.resolve.upstream.ServerPaths;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.NetworkPoller;
import gate64.system.net.RouteTable;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** What the checks share: the settings, and the machine as it is now. */
record Host(Settings settings, Interfaces interfaces, RouteTable routes, Platform platform) {

  static Host examine(Settings settings, Platform platform) {
    NetworkPoller network =
        new NetworkPoller(new File(platform.root(), "proc/net"), platform.log());
    network.poll();
    network.close();
    return new Host(settings, network.interfaces(), network.routes(), platform);
  }

  JsonValue readStatus() throws IOException {
    return new JsonValue(StatusFile.read(settings.statusFile()));
  }

  boolean isOpenWrt() {
    return new File(platform.root(), "etc/rc.common").canRead();
  }

  /** The command that starts, restarts or reloads a service. */
  String service(String name, String action) {
    return isOpenWrt() ? "service " + name + " " + action : "systemctl " + action + " " + name;
  }

  String showLog(String name) {
    return isOpenWrt() ? "logread -e " + name : "journalctl -u " + name;
  }

  /** What to type to set an option of gate64's section of that name. */
  String set(String section, String option, String value) {
    return isOpenWrt()
        ? "run: uci set gate64."
            + section
            + "."
            + option
            + "="
            + value
            + " && uci commit gate64 && service gate64 reload"
        : "set option "
            + option
            + " '"
            + value
            + "' in the "
            + section
            + " section, and run: systemctl reload gate64";
  }

  /** It tries twice, since a first TLS handshake on a small router can outlast a query. */
  CompletableFuture<Answer> ask(
      ServerAddress server, ServerPaths paths, Name name, int type, int dnsClass) {
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    platform.onLoop(
        () -> {
          Resolver forwarder = Forwarder.to(server, settings.upstreams().caFile(), paths, platform);
          Address self = Address.of("::");
          Query query =
              new Query(
                  name, type, dnsClass, Header.RD, false, self, self, platform.clock().millis());
          forwarder.resolve(
              query,
              first -> {
                if (isSilence(first)) {
                  forwarder.resolve(query, answer::complete);
                } else {
                  answer.complete(first);
                }
              });
        });
    return answer;
  }

  CompletableFuture<Answer> askDaemon(Endpoint listener, Name name, int type, int dnsClass) {
    return ask(new ServerAddress(listener), ServerPaths.direct(interfaces), name, type, dnsClass);
  }

  /**
   * No cache holds it, so its denial shows that a resolver reaches the Internet. The domain is
   * reserved for examples (RFC 2606).
   */
  Name newName() {
    return Name.of("doctor-" + Long.toHexString(platform.random().next64()) + ".example.com");
  }

  /** Whether no reply came, and the forwarder made this one. */
  static boolean isSilence(Answer answer) {
    return answer.source() == Source.LOCAL;
  }

  /** The response code, and the text of the first Extended DNS Error. */
  static String describe(Answer failure) {
    String text = ExtendedError.textOf(failure.errors());
    return isSilence(failure)
        ? text
        : Rcodes.name(failure.rcode()) + (text.isEmpty() ? "" : " (" + text + ")");
  }
}
