package gate64.system.nat64;

import gate64.system.files.FileStamp;
import gate64.system.files.WatchedFile;
import gate64.system.log.Log;
import java.io.File;
import java.util.List;

/** Finds the Jool instances that run as a NAT64, from the watcher's report. */
final class JoolDetector {
  private static final String NO_WATCHER = "gate64-jool-watch is not running";

  private final File path;
  private final WatchedFile watched;
  private final File nat64Module;
  private final File siitModule;
  private final Kernel kernel;
  private JoolReport report = JoolReport.parse("");

  JoolDetector(File root, File path, Kernel kernel, Log log) {
    this.path = path;
    this.kernel = kernel;
    watched = new WatchedFile(path, JoolReport.MAX_BYTES, log);
    nat64Module = new File(root, "sys/module/jool");
    siitModule = new File(root, "sys/module/jool_siit");
  }

  /** No finding at all where there is no sign of Jool. */
  List<Nat64State> poll() {
    String text = watched.poll();
    if (text != null) {
      report = JoolReport.parse(text);
    }
    if (!watched.exists()) {
      return exists(nat64Module)
          ? because("Jool's module is loaded, but " + NO_WATCHER)
          : siitAlone();
    }
    if (!report.isValid()) {
      return because(path + " cannot be read as a report of gate64-jool-watch");
    }
    if (!report.isCurrent(kernel.uptimeSeconds())) {
      return because(
          exists(nat64Module)
              ? "the report on Jool is out of date: " + NO_WATCHER
              : "Jool's module is not loaded, and " + NO_WATCHER);
    }
    if (!report.lacksModule()) {
      return report.findings(kernel);
    }
    List<Nat64State> siit = siitAlone();
    return siit.isEmpty() ? because("Jool's module is not loaded") : siit;
  }

  private List<Nat64State> siitAlone() {
    return exists(siitModule)
        ? because("only Jool's SIIT module is loaded, which is no NAT64")
        : List.of();
  }

  private static boolean exists(File module) {
    return FileStamp.of(module).exists();
  }

  private static List<Nat64State> because(String reason) {
    return List.of(Nat64State.forwarder(reason));
  }
}
