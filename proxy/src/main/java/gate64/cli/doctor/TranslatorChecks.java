package gate64.cli.doctor;

import gate64.config.Settings;
import gate64.system.files.FileSource;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import gate64.system.nat64.Fault;
import gate64.system.nat64.Nat64State;
import gate64.system.nat64.TaygaConfig;
import gate64.system.nat64.TranslatorFiles;
import gate64.system.nat64.Translators;
import java.io.File;
import java.util.List;

/** Whether tayga or Jool runs, and if not, why. */
final class TranslatorChecks {
  private final Host host;
  private final Settings.Nat64 settings;
  private final Report report;

  TranslatorChecks(Host host, Report report) {
    this.host = host;
    this.report = report;
    settings = host.settings().nat64();
  }

  Nat64State run() {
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
}
