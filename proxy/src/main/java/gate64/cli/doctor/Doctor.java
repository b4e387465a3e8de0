package gate64.cli.doctor;

import gate64.cli.doctor.firewall.Firewall;
import gate64.config.ConfigException;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.report.status.JsonValue;
import gate64.report.status.StatusFile;
import gate64.system.Platform;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** gate64 doctor: tests the whole set-up, in the order in which one step needs another. */
public final class Doctor {
  // On OpenWrt the service renders the owner's file into this one, and notes why it did not start.
  private static final File RENDERED = new File("/var/run/gate64-service/config");
  private static final File SERVICE_PROBLEM = new File("/var/run/gate64-service/problem");
  // 1 January 2026, which is before this release.
  private static final long EARLIEST_TIME = 1_767_225_600;
  private static final long DAY_SECONDS = 86_400;

  private final Report report = new Report();
  private final File configFile;
  private final Platform platform;

  private Doctor(File configFile, Platform platform) {
    this.configFile = configFile;
    this.platform = platform;
  }

  public static Report examine(File configFile, Platform platform) {
    Doctor doctor = new Doctor(configFile, platform);
    doctor.run();
    return doctor.report;
  }

  private void run() {
    Settings settings = checkConfiguration();
    if (settings == null) {
      report.skip("daemon", "the other checks need a valid configuration");
      return;
    }
    Host host = Host.examine(settings, platform);
    Firewall firewall = Firewall.read();
    JsonValue status = checkDaemon(host);
    ClientChecks clients = new ClientChecks(host, status, report);
    UpstreamChecks upstreams = new UpstreamChecks(host, status, report);
    FirewallChecks rules = new FirewallChecks(host, firewall, clients.lans(), report);
    Endpoint listener = status.exists() ? clients.run(rules) : null;
    upstreams.run(listener);
    checkClock(host);
    checkLists(host, status.get("blocking"));

    PathChecks paths = new PathChecks(host, upstreams.defaults(), rules, report);
    JsonValue latest = new Nat64Checks(host, status, paths, report).run(listener);
    for (String warning : latest.get("warnings").texts()) {
      if (!report.repeats(warning)) {
        report.warn("daemon", warning, "");
      }
    }
  }

  /** Gives the settings that the daemon runs on, if they can be read. */
  private @Nullable Settings checkConfiguration() {
    Settings settings = null;
    try {
      settings =
          SettingsReader.read(configFile, warning -> report.warn("configuration", warning, ""));
      report.ok("configuration", configFile + " is valid");
    } catch (ConfigException e) {
      e.problems()
          .forEach(
              problem ->
                  report.fail(
                      "configuration",
                      problem,
                      "correct the file, and run: gate64 check --config " + configFile));
    }
    try {
      // The rendered file stays behind when the service is switched off.
      boolean inUse =
          configFile.equals(SettingsReader.DEFAULT_FILE)
              && (settings == null || settings.enabled());
      return inUse && RENDERED.canRead() ? SettingsReader.read(RENDERED, warning -> {}) : settings;
    } catch (ConfigException reportedAbove) {
      return settings;
    }
  }

  private JsonValue checkDaemon(Host host) {
    String restart = "run: " + host.service("gate64", "restart") + "; " + host.showLog("gate64");
    try {
      if (StatusFile.isLive(host.settings().statusFile())) {
        JsonValue status = host.readStatus();
        report.ok(
            "daemon",
            "gate64 "
                + status.get("version").text()
                + " runs as process "
                + status.get("pid").text());
        return status;
      }
      String problem = String.join(" ", Text.words(TextFile.readOrEmpty(SERVICE_PROBLEM)));
      report.fail(
          "daemon",
          "gate64 is not running: "
              + (problem.isEmpty() ? "no daemon keeps " + host.settings().statusFile() : problem),
          host.settings().enabled()
              ? restart
              : host.isOpenWrt()
                  ? host.set("main", "enabled", "1")
                  : "set option enabled '1', and " + restart);
    } catch (IOException e) {
      report.fail(
          "daemon", "its status cannot be read: " + Text.reason(e), "try as root, or " + restart);
    }
    return JsonValue.NONE;
  }

  private void checkClock(Host host) {
    long now = platform.clock().epochSeconds();
    String time = "it is " + Instant.ofEpochSecond(now);
    String fix =
        "run: " + (host.isOpenWrt() ? "service sysntpd restart" : "timedatectl set-ntp true");
    if (now < EARLIEST_TIME) {
      report.fail("clock", time + ", before this release was made", fix);
    } else if (FileStamp.of(configFile).modifiedSeconds() > now + DAY_SECONDS) {
      report.warn("clock", time + ", but " + configFile + " was saved later", fix);
    } else {
      report.ok("clock", time);
    }
  }

  private void checkLists(Host host, JsonValue blocking) {
    String update =
        "run: " + (host.isOpenWrt() ? "service gate64 update_lists" : "gate64 update-lists");
    for (JsonValue list : blocking.get("lists").items()) {
      String name = list.get("name").text();
      String problem = list.get("problem").text();
      String verb = list.get("action").text().equals("allow") ? " allows " : " blocks ";
      long names = list.get("names").number();
      boolean downloaded = !list.get("url").text().isEmpty();
      String fix =
          downloaded
              ? update
              : "correct the file, or the option that names it; see: ls -l "
                  + list.get("file").text();
      if (!problem.isEmpty()) {
        report.fail("list", name + ": " + problem, fix);
      } else if (names <= 0) {
        report.warn("list", name + verb + "no name", fix);
      } else {
        report.ok("list", name + verb + names + " names");
      }
    }
    if (blocking.get("paused_until").isNumber()) {
      report.warn("list", "blocking is paused", "run: gate64 resume");
    }
    for (JsonValue group : blocking.get("groups").items()) {
      for (String name : group.get("unknown_names").texts()) {
        report.warn(
            "group",
            "no lease or hosts file has "
                + name
                + ", which the group "
                + group.get("name").text()
                + " names",
            "name the device by its MAC address");
      }
    }
    if (blocking.exists() && blocking.get("lists").items().isEmpty()) {
      report.ok("list", "no block list is in use");
    }
  }
}
