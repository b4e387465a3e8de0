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
import gate64.system.nat64.Nat64State;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Whether the daemon synthesizes with the prefixes that work, and announces them. */
final class Nat64Checks {
  private static final int STATUS_WAITS = 8;
  private static final long STATUS_WAIT_MILLIS = 500;

  private final Host host;
  private final Settings.Nat64 settings;
  private final PathChecks paths;
  private final Report report;
  // The prefixes through which a probe was answered.
  private final List<Nat64Prefix> proven = new ArrayList<>();
  private JsonValue status;

  Nat64Checks(Host host, JsonValue status, PathChecks paths, Report report) {
    this.host = host;
    this.status = status;
    this.paths = paths;
    this.report = report;
    settings = host.settings().nat64();
  }

  static List<Nat64Prefix> prefixesOf(JsonValue status) {
    return status.get("prefixes").texts().stream()
        .flatMap(text -> Nat64Prefix.parse(text).stream())
        .toList();
  }

  /** Gives the daemon's latest status. */
  JsonValue run(@Nullable Endpoint listener) {
    if (settings.mode() == Settings.Mode.OFF) {
      report.ok("dns64", "mode is 'off'");
      return status;
    }
    Nat64State local =
        settings.mode() == Settings.Mode.DISCOVER
            ? Nat64State.forwarder("")
            : new TranslatorChecks(host, report).run();
    List<Nat64Prefix> prefixes =
        settings.mode() == Settings.Mode.AUTO
            ? local.prefixes()
            : settings.mode() == Settings.Mode.ON ? settings.prefixes() : prefixesOf(status);
    List<Nat64Prefix> sound = new ArrayList<>();
    for (Nat64Prefix prefix : prefixes) {
      PathVerdict.State state = paths.run(prefix, local);
      if (state != PathVerdict.State.FAILS) {
        sound.add(prefix);
      }
      if (state == PathVerdict.State.WORKS) {
        proven.add(prefix);
      }
    }
    if (listener != null) {
      awaitPrefixes(sound);
      checkDns64(listener, sound);
      checkPref64(status.get("pref64"));
    }
    return status;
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
