package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.status.StatusChanges;
import gate64.status.StatusFile;
import gate64.status.activity.Activity;
import gate64.status.control.ControlSocket;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.time.Clock;
import java.io.File;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Decides when the status is worth writing, and writes it off the event loop. It holds the status
 * file's lock, and with that the control socket.
 */
final class StatusPublisher implements StatusChanges {
  // Long enough for the rest of a burst of queries to be counted too.
  private static final long PROMPT_MILLIS = 250;
  // Writing the file costs more than a household's queries of those seconds do.
  private static final long COUNTS_MILLIS = 4500;
  private static final long QUIET_MILLIS = 2000;
  // After a failed write, and while more is waiting than a household causes.
  private static final long UNUSUAL_MILLIS = 1000;
  private static final int USUAL_LOAD = 32;
  // Memory can change without a query.
  private static final long REFRESH_MILLIS = 30_000;
  private static final long STUCK_MILLIS = 10_000;
  private static final long PREDECESSOR_MILLIS = 40;
  private static final long LONGEST_WAIT_FOR_PREDECESSOR_MILLIS = 30_000;
  private static final String CURE =
      "make room on that disk and let gate64's user write there, or set another status_file";

  /** The daemon, as the status needs it. All three run on the event loop. */
  interface StatusSource {
    Settings settings();

    JsonObject status();

    void logProblems();
  }

  private record Draft(Settings settings, JsonObject status) {}

  private final StatusSource source;
  private final Activity activity;
  private final ControlSocket socket;
  private final Platform platform;
  private final StatusFile file = new StatusFile();
  // Only the latest waits, or a stuck disk would fill the heap with them.
  private final AtomicReference<@Nullable Draft> waiting = new AtomicReference<>();
  private volatile List<Problem> failures = List.of();
  private volatile long writingSince = Long.MAX_VALUE;
  private Clock.Timer timer = Clock.Timer.NONE;
  private long dueAt = Long.MAX_VALUE;
  private long quietFrom = Long.MIN_VALUE;
  private boolean logIsDue;
  private boolean withdrawn;
  private boolean awaitsPredecessor;

  StatusPublisher(StatusSource source, Activity activity, ControlSocket socket, Platform platform) {
    this.source = source;
    this.activity = activity;
    this.socket = socket;
    this.platform = platform;
  }

  @Override
  public void stateChanged() {
    writeWithin(PROMPT_MILLIS, platform.clock().millis());
    if (!logIsDue) {
      logIsDue = true;
      // Later, since the caller is in the middle of that change.
      platform.onLoop(
          () -> {
            logIsDue = false;
            source.logProblems();
          });
    }
  }

  @Override
  public void queryAnswered() {
    long now = platform.clock().millis();
    writeWithin(now >= quietFrom ? PROMPT_MILLIS : COUNTS_MILLIS, now);
    quietFrom = now + QUIET_MILLIS;
  }

  @Override
  public void loadChanged(int count) {
    writeWithin(count > USUAL_LOAD ? UNUSUAL_MILLIS : COUNTS_MILLIS, platform.clock().millis());
  }

  private void writeWithin(long millis, long now) {
    if (now + millis < dueAt) {
      dueAt = now + millis;
      timer.cancel();
      timer = platform.clock().after(millis, this::writeNow);
    }
  }

  /** Writes nothing until the daemon that this one replaces has let go of the file. */
  void awaitPredecessor(Runnable then) {
    awaitsPredecessor = true;
    awaitPredecessor(platform.clock().millis() + LONGEST_WAIT_FOR_PREDECESSOR_MILLIS, then);
  }

  private void awaitPredecessor(long deadline, Runnable then) {
    File path = source.settings().get(Options.STATUS_FILE);
    platform.offLoop(
        Worker.STATUS,
        () -> attempt("lock the status file", () -> file.claim(path), new ArrayList<>()),
        isOurs -> {
          if (isOurs || platform.clock().millis() >= deadline) {
            awaitsPredecessor = false;
            then.run();
          } else {
            platform.clock().after(PREDECESSOR_MILLIS, () -> awaitPredecessor(deadline, then));
          }
        });
  }

  void writeNow() {
    if (withdrawn || awaitsPredecessor) {
      return;
    }
    dueAt = Long.MAX_VALUE;
    writeWithin(REFRESH_MILLIS, platform.clock().millis());
    if (waiting.getAndSet(new Draft(source.settings(), source.status())) == null) {
      platform.worker(Worker.STATUS).execute(this::writeWaiting);
    }
  }

  /**
   * Completes on the event loop once the files are written, or without that if the disk is stuck.
   */
  void writeAndThen(Runnable then) {
    writeNow();
    AtomicBoolean hasRun = new AtomicBoolean();
    Runnable once =
        () -> {
          if (!hasRun.getAndSet(true)) {
            then.run();
          }
        };
    platform.clock().after(UNUSUAL_MILLIS, once);
    platform.worker(Worker.STATUS).execute(() -> platform.onLoop(once));
  }

  private void writeWaiting() {
    Draft draft = Objects.requireNonNull(waiting.getAndSet(null));
    writingSince = platform.clock().millis();
    List<Problem> found = write(draft);
    writingSince = Long.MAX_VALUE;
    boolean changed = !found.equals(failures);
    failures = found;
    if (changed || !found.isEmpty()) {
      platform.onLoop(
          () -> {
            source.logProblems();
            writeWithin(UNUSUAL_MILLIS, platform.clock().millis());
          });
    }
  }

  /** A failure never stops DNS, nor the other files. */
  private List<Problem> write(Draft draft) {
    File path = draft.settings().get(Options.STATUS_FILE);
    List<Problem> found = new ArrayList<>(0);
    if (attempt("write the status file", () -> file.claim(path), found)) {
      attempt("open the control socket", () -> socket.openBeside(path), found);
      attempt(
          "write the status file",
          () -> file.write(path, ProcessFigures.addedTo(draft.status())),
          found);
      attempt(
          "write the last queries",
          () -> activity.writeQueries(path, draft.settings().get(Options.KEEP_QUERIES)),
          found);
    }
    found.replaceAll(problem -> problem.about(path));
    return found;
  }

  private interface FileWork {
    void run() throws IOException;
  }

  private static boolean attempt(String what, FileWork work, List<Problem> failures) {
    try {
      work.run();
      return true;
    } catch (IOException | InvalidPathException e) {
      failures.add(
          Problem.failure(
              "status", "cannot " + what + ", but DNS goes on: " + Text.reason(e), CURE));
      return false;
    }
  }

  List<Problem> problems() {
    return platform.clock().millis() - STUCK_MILLIS > writingSince
        ? List.of(
            Problem.failure(
                "status",
                "the status file's disk does not respond, but DNS goes on",
                "set a status_file in RAM"))
        : failures;
  }

  /** Removes the files, and then runs the task. */
  void withdraw(Runnable then) {
    withdrawn = true;
    File path = source.settings().get(Options.STATUS_FILE);
    platform
        .worker(Worker.STATUS)
        .execute(
            () -> {
              List<Problem> found = new ArrayList<>(0);
              if (file.holds(path)) {
                attempt("remove the last queries", () -> activity.writeQueries(path, 0), found);
              }
              socket.close();
              attempt("remove the status file", file::remove, found);
              found.forEach(problem -> platform.log().warn(problem.text()));
              then.run();
            });
  }
}
