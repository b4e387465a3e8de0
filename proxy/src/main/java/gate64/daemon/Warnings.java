package gate64.daemon;

import gate64.system.log.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * The problems that stand, for the status. Those that nobody else logs are logged as they appear.
 */
final class Warnings {
  private final Log log;
  private List<String> failedReload = List.of();
  private Set<String> logged = Set.of();
  private long reloads;

  Warnings(Log log) {
    this.log = log;
  }

  /** With none for one that has worked. */
  void noteReload(List<String> problems) {
    failedReload = problems;
    reloads++;
  }

  /** How many have ended, well or not. */
  long reloads() {
    return reloads;
  }

  List<String> failedReload() {
    return failedReload;
  }

  List<String> gather(List<String> loggedElsewhere, List<String> others) {
    for (String warning : others) {
      if (!logged.contains(warning)) {
        log.warn(warning);
      }
    }
    logged = Set.copyOf(others);
    List<String> all = new ArrayList<>();
    for (String problem : failedReload) {
      all.add("the last reload failed, so the old settings stay: " + problem);
    }
    all.addAll(loggedElsewhere);
    all.addAll(others);
    return all;
  }
}
