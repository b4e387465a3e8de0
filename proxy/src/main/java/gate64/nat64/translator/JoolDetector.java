package gate64.nat64.translator;

import gate64.system.Distribution;
import gate64.system.net.RouteTable;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the Jool instances that run as a NAT64, from the watcher's report. */
final class JoolDetector {
  private static final String NO_WATCHER = "gate64-jool-watch is not running";

  private final Kernel kernel;

  JoolDetector(Kernel kernel) {
    this.kernel = kernel;
  }

  /** No finding at all where there is no sign of Jool. */
  List<Nat64State> detect(File path, @Nullable JoolReport report, RouteTable routes) {
    List<Nat64State> findings = new ArrayList<>(findings(path, report, routes));
    if (!findings.isEmpty() && !findings.get(0).expected() && kernel.hasModule("jool")) {
      findings.replaceAll(Nat64State::expecting);
    }
    findings.replaceAll(
        finding ->
            finding.expected() && !finding.isDns64()
                ? finding.withProblem(
                    finding.reason(),
                    "see: jool instance display; then run: "
                        + Distribution.serviceCommand("gate64", "restart"))
                : finding);
    return findings;
  }

  private List<Nat64State> findings(File path, @Nullable JoolReport report, RouteTable routes) {
    if (report == null) {
      return kernel.hasModule("jool")
          ? because("Jool's module is loaded, but " + NO_WATCHER)
          : siitAlone();
    }
    if (!report.isValid()) {
      return because(path + " cannot be read as a report of gate64-jool-watch");
    }
    if (!report.isCurrent(kernel.uptimeSeconds())) {
      return because(
          kernel.hasModule("jool")
              ? "the report on Jool is out of date: " + NO_WATCHER
              : "Jool's module is not loaded, and " + NO_WATCHER);
    }
    if (!report.lacksModule()) {
      return report.findings(kernel, routes);
    }
    List<Nat64State> siit = siitAlone();
    return siit.isEmpty() ? because("Jool's module is not loaded") : siit;
  }

  private List<Nat64State> siitAlone() {
    return kernel.hasModule("jool_siit")
        ? because("only Jool's SIIT module is loaded, which is no NAT64")
        : List.of();
  }

  private static List<Nat64State> because(String reason) {
    return List.of(Nat64State.forwarder(reason));
  }
}
