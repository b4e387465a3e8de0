package gate64.daemon;

import gate64.net.Platform;
import gate64.net.Worker;
import gate64.status.StatusFile;
import java.io.File;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides when the status file is worth writing, and writes it off the event loop. */
final class StatusPublisher {
  // Memory and upstream health can change without a query.
  private static final long REFRESH_MILLIS = 30_000;

  private final Platform platform;
  private final StatusFile file;
  private long queriesWritten = -1;
  private long writtenAt;
  private boolean writing;
  private @Nullable Runnable next;

  StatusPublisher(Platform platform) {
    this.platform = platform;
    file = new StatusFile(platform.log());
  }

  void invalidate() {
    queriesWritten = -1;
  }

  void publish(File path, long queries, Supplier<Map<String, Object>> report) {
    long now = platform.clock().millis();
    if (queries == queriesWritten && now - writtenAt < REFRESH_MILLIS) {
      return;
    }
    // One write at a time, or a stuck disk would fill the heap with them.
    if (writing) {
      next = () -> publish(path, queries, report);
      return;
    }
    queriesWritten = queries;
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
