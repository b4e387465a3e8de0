package gate64.cli.doctor;

import gate64.cli.lookup.DnsClient;
import gate64.cli.lookup.Reply;
import gate64.dns.address.Endpoint;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.text.Text;
import gate64.dns.wire.Types;
import gate64.nat64.verify.PathVerdict;
import gate64.status.JsonValue;
import gate64.system.Distribution;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the daemon has found of the translators, and whether clients are shown a NAT64. */
final class Nat64Checks {
  private final JsonValue status;
  private final Report report;
  private final List<String> prefixes;
  private final String reason;

  Nat64Checks(JsonValue status, Report report) {
    this.status = status;
    this.report = report;
    prefixes = status.get("prefixes").texts();
    reason = status.get("reason").text();
  }

  /**
   * @param listener null if the daemon does not reply on any
   */
  void run(@Nullable Endpoint listener) {
    if (status.get("configured_mode").text().equals("off")) {
      report.ok("dns64", "mode is 'off'");
      return;
    }
    describeTranslation();
    if (!prefixes.isEmpty()) {
      report.ok("dns64", "gate64 synthesizes with " + Text.join(prefixes) + ": " + reason);
    } else if (status.get("configured_mode").text().equals("discover")) {
      report.fail(
          "dns64",
          "no prefix is known: " + reason,
          "see: gate64 discover; without a provider's NAT64, "
              + Distribution.howToSet("dns64", "mode", "auto"));
    } else if (listener != null && status.get("translation").items().isEmpty()) {
      checkProvider(listener);
    }
    describePref64(status.get("pref64"));
  }

  /** A translation that fails is among the daemon's problems. */
  private void describeTranslation() {
    List<JsonValue> verdicts = status.get("translation").items();
    for (JsonValue verdict : verdicts) {
      String state = verdict.get("state").text();
      if (state.equals(PathVerdict.PathState.WORKS.label)) {
        report.ok("translation", verdict.get("detail").text());
      } else if (state.equals(PathVerdict.PathState.NOT_CHECKED.label)) {
        report.skip("translation", verdict.get("detail").text());
      }
    }
    if (verdicts.isEmpty() && !prefixes.isEmpty()) {
      report.skip("translation", "verify_translator is off");
    }
  }

  /** Asks as a client does that looks for a NAT64 (RFC 7050). */
  private void checkProvider(Endpoint listener) {
    List<String> shown;
    try {
      Reply reply = DnsClient.ask(listener, Ipv4OnlyArpa.NAME, Types.AAAA);
      shown =
          new JsonValue(reply.fields())
              .get("answer").items().stream()
                  .filter(record -> record.get("type").text().equals("AAAA"))
                  .map(record -> record.get("data").text())
                  .toList();
    } catch (IOException e) {
      shown = List.of();
    }
    if (!shown.isEmpty()) {
      report.ok(
          "dns64", "upstream's DNS64 shows through: " + Ipv4OnlyArpa.NAME + " is " + shown.get(0));
    } else if (status.get("ipv6_only").isTrue()) {
      report.fail(
          "dns64",
          "the WAN has no IPv4, and clients are shown no NAT64: " + reason,
          "see: gate64 discover; if the provider names its prefix only in its manual, "
              + Distribution.howToSet("dns64", "mode", "on")
              + ", with that prefix");
    } else {
      report.ok("dns64", "gate64 is a plain forwarder: " + reason);
    }
  }

  private void describePref64(JsonValue pref64) {
    String prefix = pref64.get("prefix").text();
    List<String> networks =
        pref64.get("announced").items().stream()
            .filter(entry -> entry.get("prefix").text().equals(prefix))
            .map(entry -> entry.get("network").text())
            .toList();
    if (networks.isEmpty()) {
      report.skip("pref64", pref64.get("reason").text());
    } else {
      report.ok("pref64", prefix + " is announced on " + Text.join(networks));
    }
  }
}
