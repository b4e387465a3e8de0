package gate64.report.activity;

import gate64.system.Platform;
import gate64.system.Worker;
import java.io.File;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What the daemon has been asked lately: a day's counts, and the last queries. It has no timer. */
public final class Activity {
  // Each write repeats the whole list, so under steady traffic it waits for every fifth look.
  private static final long WRITE_PAUSE_MILLIS = 4500;

  private final Platform platform;
  private final History history;
  private final QueryFile file;
  private ArrayDeque<AnsweredQuery> unwritten = new ArrayDeque<>();
  private final ArrayDeque<AnsweredQuery> spare = new ArrayDeque<>();
  private @Nullable File statusFile;
  private int keep;
  private long pausedUntil = Long.MIN_VALUE;
  private long clockOffset;
  private boolean outdated;
  private boolean writing;
  private boolean stopped;

  /** The totals are the queries from each source since the start. */
  public Activity(Platform platform, ToLongFunction<Source> totals) {
    this.platform = platform;
    history = new History(platform.clock(), totals);
    file = new QueryFile(platform.log());
  }

  public boolean keepsQueries() {
    return keep > 0;
  }

  /** The entry to fill in for one more query. Its text is made later, off the event loop. */
  public AnsweredQuery nextEntry() {
    AnsweredQuery entry = unwritten.size() >= keep ? unwritten.poll() : spare.poll();
    entry = entry == null ? new AnsweredQuery() : entry;
    unwritten.add(entry);
    return entry;
  }

  /** The status key "history". */
  public Map<String, Object> history() {
    return history.report();
  }

  /** For the start, each reload and each look around, with the settings in force. */
  public void update(File statusFile, int keepQueries) {
    if (stopped) {
      return;
    }
    history.advance();
    if (keepQueries != keep || !statusFile.equals(this.statusFile)) {
      this.statusFile = statusFile;
      keep = keepQueries;
      outdated = true;
      pausedUntil = Long.MIN_VALUE;
      if (keep == 0) {
        erase(statusFile);
      }
    }
    if (keep > 0 && (outdated || !unwritten.isEmpty()) && !writing) {
      long now = platform.clock().millis();
      if (now >= pausedUntil) {
        write(statusFile, now);
      }
    }
  }

  private void write(File beside, long now) {
    ArrayDeque<AnsweredQuery> batch = unwritten;
    int limit = keep;
    long offset = followWallClock(now);
    unwritten = new ArrayDeque<>();
    pausedUntil = batch.isEmpty() ? pausedUntil : now + WRITE_PAUSE_MILLIS;
    outdated = false;
    writing = true;
    platform.offLoop(
        Worker.STATUS,
        () -> {
          file.add(batch, offset, limit);
          return file.write(beside);
        },
        written -> {
          writing = false;
          while (!batch.isEmpty() && spare.size() + unwritten.size() < keep) {
            spare.add(batch.remove());
          }
          outdated |= !written;
        });
  }

  /** It gives whole seconds, so the highest offset is the truest, until somebody sets it back. */
  private long followWallClock(long now) {
    long offset = 1000 * platform.clock().epochSeconds() - now;
    if (offset > clockOffset || offset <= clockOffset - 1000) {
      clockOffset = offset;
    }
    return clockOffset;
  }

  private void erase(File beside) {
    unwritten.clear();
    spare.clear();
    platform.workers().of(Worker.STATUS).execute(() -> platform.guarded(() -> file.erase(beside)));
  }

  /** The file is gone once the status worker has done what it was given so far. */
  public void stop() {
    stopped = true;
    keep = 0;
    if (statusFile != null) {
      erase(statusFile);
    }
  }
}
