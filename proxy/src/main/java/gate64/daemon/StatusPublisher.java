package gate64.daemon;

import gate64.report.status.StatusFile;
import gate64.system.Platform;
import gate64.system.Worker;
import java.io.File;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides when the status file is worth writing, and writes it off the event loop. */
final class StatusPublisher {
  // Writing the file costs more than a household's queries of that second do.
  private static final long STEADY_AFTER_MILLIS = 10_000;
  private static final long STEADY_MILLIS = 5000;
  // Memory can change without a query.
  private static final long REFRESH_MILLIS = 30_000;

  private final Platform platform;
  private final StatusFile file;
  private long queriesWritten = -1;
  private long conditionWritten;
  private long writtenAt;
  private long queriesSeen;
  private long lastPauseAt;
  private boolean writing;
  private @Nullable Runnable next;

  StatusPublisher(Platform platform) {
    this.platform = platform;
    file = new StatusFile(platform.log());
  }

  void invalidate() {
    queriesWritten = -1;
  }

  /** While queries keep coming and the condition stays the same, the counts can wait a little. */
  void publish(File path, long queries, long condition, Supplier<Map<String, Object>> report) {
    long now = platform.clock().millis();
    lastPauseAt = queries == queriesSeen ? now : lastPauseAt;
    queriesSeen = queries;
    long interval =
        queries == queriesWritten
            ? REFRESH_MILLIS
            : now - lastPauseAt > STEADY_AFTER_MILLIS ? STEADY_MILLIS : 0;
    if (queriesWritten >= 0 && condition == conditionWritten && now - writtenAt < interval) {
      return;
    }
    // One write at a time, or a stuck disk would fill the heap with them.
    if (writing) {
      next = () -> publish(path, queries, condition, report);
      return;
    }
    queriesWritten = queries;
    conditionWritten = condition;
    writtenAt = now;
    writing = true;
    Map<String, Object> fields = report.get();
    platform.offLoop(
        Worker.STATUS, () -> file.write(path, StatusReport.withProcess(fields)), this::onWritten);
  }

  private void onWritten(boolean success) {
    writing = false;
    Runnable waiting = next;
    next = null;
    if (!success) {
      invalidate();
    } else if (waiting != null) {
      waiting.run();
    }
  }

  void withdraw(Runnable then) {
    next = null;
    platform
        .workers()
        .of(Worker.STATUS)
        .execute(
            () -> {
              file.remove();
              then.run();
            });
  }
}
