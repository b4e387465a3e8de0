package gate64.server;

import gate64.status.Problem;

/** A socket cannot be opened, and waiting will not help. */
public final class ListenException extends Exception {
  private static final long serialVersionUID = 1;

  private final transient Problem problem;

  ListenException(Problem problem) {
    super(problem.toString());
    this.problem = problem;
  }

  public Problem problem() {
    return problem;
  }
}
