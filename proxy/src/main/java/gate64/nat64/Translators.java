package gate64.nat64;

import gate64.files.WatchedFile;
import gate64.log.Log;
import java.io.File;
import java.util.List;
import java.util.Objects;

/** Tells whether this gateway performs NAT64. It reads files, so it stays off the event loop. */
public final class Translators {
  private final File root;
  private final File joolReport;
  private final WatchedFile watchedReport;
  private final Kernel kernel;
  private final TaygaDetector tayga;
  private String report = "";

  /**
   * Sets up the detection.
   *
   * @param root the folder that holds etc, var, sys and proc
   * @param taygaFiles none for the usual places
   */
  public Translators(File root, List<File> taygaFiles, File joolReport, Log log) {
    this.root = root;
    this.joolReport = joolReport;
    watchedReport = new WatchedFile(joolReport, JoolReport.MAX_BYTES, log);
    kernel = new Kernel(root);
    tayga = new TaygaDetector(root, taygaFiles, kernel, log);
  }

  public Nat64State poll() {
    List<Nat64State> findings = tayga.poll();
    if (joolReport.isFile()) {
      report = Objects.requireNonNullElse(watchedReport.poll(), report);
      findings.addAll(JoolReport.parse(report, kernel.uptimeSeconds()));
    } else if (new File(root, "sys/module/jool").exists()) {
      findings.add(
          Nat64State.forwarder("Jool's module is loaded, but gate64-jool-watch is not running"));
    }
    return Nat64State.combine(findings);
  }
}
