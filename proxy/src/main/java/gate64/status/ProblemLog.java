package gate64.status;

import gate64.system.log.Log;
import java.util.HashSet;
import java.util.Set;

/** Logs each problem once, when it appears. One that comes and goes is logged once a minute. */
public final class ProblemLog {
  private final Log log;
  private final Set<Problem> logged = new HashSet<>();

  public ProblemLog(Log log) {
    this.log = log;
  }

  /** Takes all the problems that stand now. */
  public void update(Set<Problem> standing) {
    logged.retainAll(standing);
    for (Problem problem : standing) {
      if (!log.isQuietOn(problem.text()) && logged.add(problem)) {
        log.warnRarely(problem.text(), problem.toString());
      }
    }
  }

  /** Whoever has reloaded looks at the end of the log for what is still wrong. */
  public void startAfresh() {
    logged.clear();
    log.forgetTopics();
  }
}
