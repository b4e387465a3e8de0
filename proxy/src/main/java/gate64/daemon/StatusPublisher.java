package gate64.daemon;

import gate64.config.Settings;
import gate64.report.activity.Activity;
import gate64.report.status.StatusChanges;
import gate64.report.status.StatusFile;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.time.Clock;
import java.io.File;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides when the status file is worth writing, and writes it off the event loop. */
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

  /** What one write puts where. */
  record Content(Settings settings, Map<String, Object> fields) {}

  private final Supplier<Content> source;
  private final Activity activity;
  private final Platform platform;
  private final StatusFile file;
  // Only the latest waits, or a stuck disk would fill the heap with them.
  private final AtomicReference<@Nullable Content> waiting = new AtomicReference<>();
  private Clock.Timer timer = Clock.Timer.NONE;
  private long dueAt = Long.MAX_VALUE;
  private long quietFrom = Long.MIN_VALUE;
  private boolean withdrawn;

  StatusPublisher(Supplier<Content> source, Activity activity, Platform platform) {
    this.source = source;
    this.activity = activity;
    this.platform = platform;
    file = new StatusFile(platform.log());
  }

  @Override
  public void stateChanged() {
    writeWithin(PROMPT_MILLIS, platform.clock().millis());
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

  void writeNow() {
    if (withdrawn) {
      return;
    }
    dueAt = Long.MAX_VALUE;
    writeWithin(REFRESH_MILLIS, platform.clock().millis());
    if (waiting.getAndSet(source.get()) == null) {
      platform.worker(Worker.STATUS).execute(this::writeWaiting);
    }
  }

  private void writeWaiting() {
    Content content = Objects.requireNonNull(waiting.getAndSet(null));
    File path = content.settings().statusFile();
    boolean written = file.write(path, StatusReport.withProcess(content.fields()));
    written &= file.holds(path) && activity.writeQueries(path, content.settings().keepQueries());
    if (!written) {
      platform.onLoop(() -> writeWithin(UNUSUAL_MILLIS, platform.clock().millis()));
    }
  }

  /** Removes the files, and then runs the task. */
  void withdraw(File path, Runnable then) {
    withdrawn = true;
    platform
        .worker(Worker.STATUS)
        .execute(
            () -> {
              if (file.holds(path)) {
                activity.writeQueries(path, 0);
              }
              file.remove();
              then.run();
            });
  }
}
