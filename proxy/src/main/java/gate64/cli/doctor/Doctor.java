package gate64.cli.doctor;

import gate64.cli.control.RunningDaemon;
import gate64.cli.lookup.DnsClient;
import gate64.cli.lookup.Reply;
import gate64.config.ConfigException;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.JsonValue;
import gate64.status.Problem;
import gate64.system.Distribution;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import gate64.system.net.Interfaces;
import java.io.File;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** gate64 doctor: shows the daemon's problems, and adds the tests that need a packet sent now. */
public final class Doctor {
  // Where OpenWrt's service notes why it has no daemon.
  private static final File SERVICE_PROBLEM = new File("/var/run/gate64-service/problem");
  // 1 January 2026, which is before this release.
  private static final long EARLIEST_TIME = 1_767_225_600;
  private static final long DAY_SECONDS = 86_400;

  private final Report report = new Report();
  private final File configFile;

  private Doctor(File configFile) {
    this.configFile = configFile;
  }

  public static Report examine(File configFile, long epochSeconds) {
    Doctor doctor = new Doctor(configFile);
    doctor.run();
    doctor.checkClock(epochSeconds);
    return doctor.report;
  }

  private void run() {
    Settings settings = readSettings();
    try {
      RunningDaemon daemon =
          new RunningDaemon(
              settings == null
                  ? SettingsReader.statusFileIn(configFile)
                  : settings.get(Options.STATUS_FILE));
      if (daemon.isRunning()) {
        examine(daemon, settings);
      } else {
        explainStop(daemon, settings);
      }
    } catch (ConfigException unreadable) {
      report.skip("daemon", "the configuration does not say where it is");
    } catch (IOException e) {
      report.fail("daemon", Text.reason(e), "see: " + Distribution.logCommand("gate64"));
    }
  }

  private @Nullable Settings readSettings() {
    if (SettingsReader.isClosed(configFile)) {
      report.skip("configuration", "only root may read " + configFile);
      return null;
    }
    try {
      Settings settings = SettingsReader.read(configFile.getAbsoluteFile());
      report.ok("configuration", configFile + " is valid");
      return settings;
    } catch (ConfigException e) {
      e.errors().forEach(report::add);
      return null;
    }
  }

  private void explainStop(RunningDaemon daemon, @Nullable Settings settings) throws IOException {
    String cause = String.join(" ", Text.words(TextFile.readOrEmpty(SERVICE_PROBLEM)));
    boolean isSwitchedOff = settings != null && !settings.get(Options.ENABLED);
    String restart =
        "run: "
            + Distribution.serviceCommand("gate64", "restart")
            + "; "
            + Distribution.logCommand("gate64");
    report.fail(
        "daemon",
        cause.isEmpty() ? daemon.notRunning() : "gate64 is not running: " + cause,
        !isSwitchedOff
            ? restart
            : Distribution.isOpenWrt()
                ? Distribution.howToSet("main", "enabled", "1")
                : "set option enabled '1', and " + restart);
    if (settings != null) {
      settings.warnings().forEach(report::add);
      // OpenWrt's service takes port 53 from dnsmasq by itself.
      PortHolders.of(settings.listen().endpoints(Interfaces.scan())).stream()
          .filter(holder -> !Distribution.isOpenWrt() || !holder.program().equals("dnsmasq"))
          .forEach(holder -> report.add(holder.problem()));
    }
    report.skip("upstream", "the other checks need a running daemon");
  }

  private void examine(RunningDaemon daemon, @Nullable Settings settings) throws IOException {
    JsonValue status = daemon.status();
    report.ok(
        "daemon",
        "gate64 " + status.get("version").text() + " runs as process " + status.get("pid").text());
    if (daemon.mayAsk()) {
      status = daemon.ask("examine");
    } else {
      report.skip("upstream", "only root may have the daemon test its servers");
    }
    status.get("problems").items().forEach(entry -> report.add(Problem.of(entry)));
    status.get("failing").items().forEach(entry -> report.add(Problem.of(entry)));
    status.get("answering").texts().forEach(server -> report.ok("upstream", server + " answers"));
    if (settings != null) {
      checkReloaded(settings, status);
    }
    Endpoint listener = new ClientChecks(status, report).run();
    if (listener != null) {
      checkResolving(listener);
    }
    describeLists(status.get("blocking"));
    new Nat64Checks(status, report).run(listener);
  }

  private void checkReloaded(Settings settings, JsonValue status) throws IOException {
    JsonValue fingerprint = status.get("fingerprint");
    if (!RunningDaemon.runsWith(configFile, status)) {
      String other = status.get("config_file").text();
      report.warn(
          "configuration",
          "the daemon runs with " + other + ", not with " + configFile,
          "run: gate64 doctor --config " + other);
    } else if (!fingerprint.exists()) {
      report.skip("configuration", "only root may ask whether the daemon has the latest edit");
    } else if (fingerprint.number() != settings.fingerprint()) {
      report.warn(
          "configuration",
          configFile + " has been edited, and the daemon has not reloaded it",
          "run: " + Distribution.serviceCommand("gate64", "reload"));
    }
  }

  /**
   * No cache holds the name, so its denial shows that the whole way works. RFC 2606 reserves its
   * domain.
   */
  private void checkResolving(Endpoint listener) {
    String failure;
    try {
      Reply reply =
          DnsClient.ask(
              listener,
              Name.of(
                  "doctor-"
                      + Long.toHexString(ThreadLocalRandom.current().nextLong())
                      + ".example.com"),
              Types.A);
      failure =
          !reply.isFailure()
              ? ""
              : reply.outcome() + (reply.lines().isEmpty() ? "" : ", " + reply.lines().get(0));
    } catch (IOException e) {
      failure = Text.reason(e);
    }
    if (failure.isEmpty()) {
      report.ok("resolving", "gate64 resolves a new name");
    } else {
      report.fail(
          "resolving",
          "gate64 cannot resolve a new name: " + failure,
          "mend the upstream, and try: gate64 lookup example.com");
    }
  }

  private void describeLists(JsonValue blocking) {
    List<JsonValue> lists = blocking.get("lists").items();
    for (JsonValue list : lists) {
      if (list.get("problem").text().isEmpty() && list.get("names").number() > 0) {
        report.ok(
            "list",
            list.get("name").text()
                + (list.get("action").text().equals("allow") ? " allows " : " blocks ")
                + list.get("names").text()
                + " names");
      }
    }
    if (lists.isEmpty()) {
      report.ok("list", "no block list is in use");
    }
    if (blocking.get("paused_until").isNumber()) {
      report.warn("list", "blocking is paused", "run: gate64 resume");
    }
  }

  private void checkClock(long now) {
    String time = "it is " + Instant.ofEpochSecond(now);
    String fix =
        "run: "
            + (Distribution.isOpenWrt() ? "service sysntpd restart" : "timedatectl set-ntp true");
    if (now < EARLIEST_TIME) {
      report.fail("clock", time + ", before this release was made", fix);
    } else if (FileStamp.of(configFile).modifiedSeconds() > now + DAY_SECONDS) {
      report.warn("clock", time + ", but " + configFile + " was saved later", fix);
    } else {
      report.ok("clock", time);
    }
  }
}
