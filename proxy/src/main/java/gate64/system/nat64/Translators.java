package gate64.system.nat64;

import gate64.system.net.RouteTable;
import java.io.File;
import java.util.List;

/**
 * Tells whether this gateway performs NAT64. It asks the kernel, so it stays off the event loop.
 */
public final class Translators {
  private final TaygaDetector tayga;
  private final JoolDetector jool;

  /** The root is the folder that holds sys and proc. */
  public Translators(File root) {
    Kernel kernel = new Kernel(root);
    jool = new JoolDetector(kernel);
    tayga = new TaygaDetector(kernel);
  }

  public Nat64State detect(TranslatorFiles files, RouteTable routes) {
    List<Nat64State> findings = tayga.detect(files.tayga, routes);
    findings.addAll(jool.detect(files.joolPath, files.jool, routes));
    return Nat64State.combine(findings);
  }
}
