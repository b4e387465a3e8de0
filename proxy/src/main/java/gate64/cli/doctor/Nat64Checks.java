package gate64.cli.doctor;

import gate64.config.Settings;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.text.Text;
import gate64.dns.wire.Types;
import gate64.report.status.JsonValue;
import gate64.resolve.discovery.Discovery;
import gate64.resolve.dns64.Ipv4Only;
import gate64.resolve.verify.PathVerdict;
import gate64.resolve.verify.ProbePlan;
import gate64.resolve.verify.ProbeRound;
import gate64.resolve.verify.SocketProber;
import gate64.system.Platform;
import gate64.system.files.FileSource;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import gate64.system.nat64.Fault;
import gate64.system.nat64.KernelPath;
import gate64.system.nat64.Nat64State;
import gate64.system.nat64.TaygaConfig;
import gate64.system.nat64.Translator;
import gate64.system.nat64.TranslatorFiles;
import gate64.system.nat64.Translators;
import gate64.system.net.RouteTable;
import gate64.system.net.ServerAddress;
import gate64.system.net.Uplink;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Each step of the way through a NAT64, up to the announcement of its prefix. */
final class Nat64Checks {
  private static final int STATUS_WAITS = 8;
  private static final long STATUS_WAIT_MILLIS = 500;

  private final Host host;
  private final Settings.Nat64 settings;
  private final List<ServerAddress> servers;
  private final Report report;
  // The prefixes through which a probe was answered.
  private final List<Nat64Prefix> proven = new ArrayList<>();
  private JsonValue status;

  Nat64Checks(Host host, JsonValue status, List<ServerAddress> servers, Report report) {
    this.host = host;
    this.status = status;
    this.servers = servers;
    this.report = report;
    settings = host.settings().nat64();
  }

  static List<Nat64Prefix> prefixesOf(JsonValue status) {
    return status.get("prefixes").texts().stream()
        .flatMap(text -> Nat64Prefix.parse(text).stream())
        .toList();
  }

  /** Gives the daemon's latest status. */
  JsonValue run(@Nullable Endpoint listener, FirewallChecks firewall) {
    if (settings.mode() == Settings.Mode.OFF) {
      report.ok("dns64", "mode is 'off'");
      return status;
    }
    Nat64State local =
        settings.mode() == Settings.Mode.DISCOVER ? Nat64State.forwarder("") : checkTranslators();
    List<Nat64Prefix> prefixes =
        settings.mode() == Settings.Mode.AUTO
            ? local.prefixes()
            : settings.mode() == Settings.Mode.ON ? settings.prefixes() : prefixesOf(status);
    List<Nat64Prefix> sound = new ArrayList<>();
    for (Nat64Prefix prefix : prefixes) {
      if (checkPath(prefix, local, firewall)) {
        sound.add(prefix);
      }
    }
    if (listener != null) {
      awaitPrefixes(sound);
      checkDns64(listener, sound);
      checkPref64(status.get("pref64"));
    }
    return status;
  }

  private Nat64State checkTranslators() {
    File root = host.platform().root();
    FileSource files = FileSource.unwatched();
    Translators translators = new Translators(root);
    Nat64State local =
        translators.withForwarding(
            translators.detect(
                new TranslatorFiles(
                    root,
                    settings.taygaFiles(),
                    settings.joolReport(),
                    files,
                    host.platform().log()),
                host.routes()),
            host.routes());
    local
        .translators()
        .forEach(
            translator ->
                report.ok("translator", translator.name() + " runs with " + translator.prefix()));
    if (!local.isDns64()) {
      for (File path : TranslatorFiles.taygaPaths(root, settings.taygaFiles(), files)) {
        explainStoppedTayga(path, translators);
      }
    }
    if (settings.mode() == Settings.Mode.AUTO
        && !local.isDns64()
        && local.expected()
        && !report.hasFailed("translator")) {
      report.fail(
          "translator",
          local.reason(),
          (local.reason().contains("Jool")
                  ? "see: jool instance display; then run: " + host.service("gate64", "restart")
                  : "see: ip -6 route")
              + "; or, without NAT64, "
              + host.set("dns64", "mode", "off"));
    }
    return local;
  }

  private void explainStoppedTayga(File path, Translators translators) {
    if (!FileStamp.of(path).exists()) {
      return;
    }
    if (!path.canRead()) {
      report.fail(
          "translator", "tayga's file " + path + " cannot be read", "run: chmod a+r " + path);
      return;
    }
    String text = TextFile.readOrEmpty(path);
    TaygaConfig config = TaygaConfig.parse(text);
    // In mode 'on', a file with another prefix is a sample.
    boolean wanted =
        settings.mode() == Settings.Mode.AUTO
            || (config.prefix() != null && settings.prefixes().contains(config.prefix()));
    if (!wanted
        || config.hasClatAddress()
        || (!config.device().isEmpty() && translators.taygaRunsOn(config.device()))) {
      return;
    }
    String start = host.isOpenWrt() ? "service network restart" : host.service("tayga", "restart");
    List<Fault> faults = TaygaFileFaults.find(text, host.platform().root());
    faults.forEach(
        fault ->
            report.fail(
                "translator",
                "tayga cannot start with " + path + ": " + fault.text(),
                fault.cure() + "; then run: " + start));
    if (faults.isEmpty()) {
      report.fail(
          "translator",
          "tayga is set up in " + path + ", but is not running",
          "run: "
              + start
              + "; "
              + host.showLog("tayga")
              + "; or, without NAT64, "
              + host.set("dns64", "mode", "off"));
    }
  }

  /** Whether the daemon can see nothing wrong with it. */
  private boolean checkPath(Nat64Prefix prefix, Nat64State local, FirewallChecks firewall) {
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
      return false;
    }
    switch (verdict.state()) {
      case WORKS -> report.ok("translation", verdict.text());
      case NOT_CHECKED -> report.skip("translation", verdict.text());
      case FAILS -> report.fail("translation", verdict.text(), verdict.cure());
    }
    if (verdict.state() == PathVerdict.State.WORKS) {
      proven.add(prefix);
    }
    return !verdict.fails();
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

  /** After a cure, the daemon needs a moment to see what these checks have seen. */
  private void awaitPrefixes(List<Nat64Prefix> sound) {
    for (int waits = 0; waits < STATUS_WAITS; waits++) {
      try {
        status = host.readStatus();
      } catch (IOException stoppedMeanwhile) {
        return;
      }
      if (prefixesOf(status).containsAll(sound)) {
        return;
      }
      CompletableFuture<Boolean> pause = new CompletableFuture<>();
      host.platform().clock().after(STATUS_WAIT_MILLIS, () -> pause.complete(true));
      pause.join();
    }
  }

  private void checkDns64(Endpoint listener, List<Nat64Prefix> sound) {
    List<Nat64Prefix> inForce = prefixesOf(status);
    String reason = status.get("reason").text();
    List<JsonValue> faults =
        status.get("translation").items().stream()
            .filter(entry -> entry.get("state").text().equals(PathVerdict.State.FAILS.label))
            .toList();
    if (!inForce.containsAll(sound) && !faults.isEmpty()) {
      if (proven.containsAll(sound)
          && faults.stream().allMatch(entry -> entry.get("probed").number() >= 0)) {
        report.warn(
            "dns64",
            "gate64 has yet to see that the translator works again",
            "it tries within 10 s of use");
      } else {
        report.fail("dns64", "synthesis is suspended", reason);
      }
    } else if (!inForce.containsAll(sound)) {
      report.fail(
          "dns64",
          "gate64 does not synthesize with " + Text.join(sound) + ": " + reason,
          "let its user read the translator's files, and run: " + host.service("gate64", "reload"));
    } else if (!inForce.isEmpty()) {
      report.ok("dns64", "gate64 synthesizes with " + Text.join(inForce));
    } else if (settings.mode() == Settings.Mode.DISCOVER) {
      report.fail(
          "dns64",
          "no prefix is known: " + reason,
          "see: gate64 discover; without a provider's NAT64, " + host.set("dns64", "mode", "auto"));
    } else {
      checkProvider(listener, reason);
    }
  }

  private void checkProvider(Endpoint listener, String reason) {
    List<Nat64Prefix> shown =
        Discovery.read(
                Ipv4Only.NAME,
                host.askDaemon(listener, Ipv4Only.NAME, Types.AAAA, Types.CLASS_IN).join())
            .prefixes();
    if (!shown.isEmpty()) {
      report.ok("dns64", "upstream's DNS64 shows through, with " + Text.join(shown));
    } else if (host.routes().isIpv6Only()) {
      report.fail(
          "dns64",
          "the WAN has no IPv4, and clients are shown no NAT64",
          "if gate64 discover finds the provider's, " + host.set("dns64", "mode", "discover"));
    } else {
      report.ok("dns64", "gate64 is a plain forwarder: " + reason);
    }
  }

  private void checkPref64(JsonValue pref64) {
    String prefix = pref64.get("prefix").text();
    String reason = pref64.get("reason").text();
    List<String> networks =
        pref64.get("announced").items().stream()
            .filter(entry -> entry.get("prefix").text().equals(prefix))
            .map(entry -> entry.get("network").text())
            .toList();
    if (!networks.isEmpty()) {
      report.ok("pref64", prefix + " is announced on " + Text.join(networks));
    } else if (!settings.announcePref64() || prefixesOf(status).isEmpty()) {
      report.skip("pref64", reason);
    } else if (status.get("warnings").texts().stream()
        .anyMatch(warning -> warning.startsWith("PREF64") || warning.startsWith("ra_pref64"))) {
      report.fail(
          "pref64",
          "PREF64 is not announced: " + reason,
          "see: uci show dhcp; service odhcpd status; or "
              + host.set("dns64", "announce_pref64", "0"));
    } else {
      report.warn("pref64", "not announced yet: " + reason, "try again in a minute");
    }
  }
}
