package gate64.system.nat64;

import gate64.system.log.Log;
import java.io.File;
import java.util.List;

/** Tells whether this gateway performs NAT64. It reads files, so it stays off the event loop. */
public final class Translators {
  private final TaygaDetector tayga;
  private final JoolDetector jool;

  /**
   * Sets up the detection.
   *
   * @param root the folder that holds etc, var, sys and proc
   * @param taygaFiles none for the usual places
   */
  public Translators(File root, List<File> taygaFiles, File joolReport, Log log) {
    Kernel kernel = new Kernel(root);
    jool = new JoolDetector(root, joolReport, kernel, log);
    tayga = new TaygaDetector(root, taygaFiles, kernel, log);
  }

  public Nat64State poll() {
    List<Nat64State> findings = tayga.poll();
    findings.addAll(jool.poll());
    return Nat64State.combine(findings);
  }
}
