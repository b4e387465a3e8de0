package gate64.system.files;

import gate64.dns.text.Text;
import gate64.system.time.Clock;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One file or folder of a {@link FileWatcher}. Events only say when to look, so the same steps
 * serve for polling.
 */
final class WatchedPath<T> {
  // A larger file is read on the worker for lists, so that it holds up no other change.
  private static final long SMALL_BYTES = 256 * 1024;
  private static final long NO_EVENT = Long.MIN_VALUE;
  // A refusal may pass without the file changing, as for a lack of memory or a disk's error.
  private static final long FIRST_RETRY_MILLIS = 5000;
  private static final long LONGEST_RETRY_MILLIS = 3_600_000;

  final File file;
  final FileFormat<T> format;
  private final @Nullable File copies;
  private final FileWatcher watcher;
  private final Clock clock;
  private final Inotify.Watch watch;

  // Other threads use these.
  private final AtomicLong eventAt = new AtomicLong(NO_EVENT);
  private volatile boolean written;
  private volatile boolean dropped;

  private FileContent<T> content;
  private long sizeInForce = -1;
  private FileVersion seen;
  private boolean endsInMidLine;
  private long changedAt;
  private long pendingSince;
  private boolean pending;
  private boolean reading;
  private boolean arriving;
  private boolean needsPolling;
  private boolean failedForNow;
  private long retryMillis;
  private long retryAt = Long.MAX_VALUE;

  WatchedPath(File file, @Nullable File copies, FileFormat<T> format, FileWatcher watcher) {
    this.file = file;
    this.copies = copies;
    this.format = format;
    this.watcher = watcher;
    clock = watcher.clock;
    watch = watcher.inotify.newWatch(this::onEvent);
    renewWatch();
    seen = FileVersion.of(file, copies);
    content = FileContent.unread(seen);
  }

  /**
   * @param waits whether it has only just appeared, and so may be in the making. Any other file is
   *     read at once, since there is no earlier version to use meanwhile.
   */
  void start(boolean waits) {
    arriving = waits;
    long ageMillis = 1000 * Math.abs(clock.epochSeconds() - seen.stamp().modifiedSeconds());
    noteChange(
        seen, clock.millis() - (waits || ageMillis <= Settling.STALLED_MILLIS ? 0 : ageMillis));
    if (!waits) {
      read();
    }
  }

  FileContent<T> content() {
    return content;
  }

  boolean isArriving() {
    return arriving;
  }

  boolean isPending() {
    return !reading && (pending || eventAt.get() != NO_EVENT);
  }

  boolean needsPolling() {
    return needsPolling || failedForNow;
  }

  /** A cheaper look than {@link #check}. */
  boolean needsCheck() {
    return !seen.isLatest() || clock.millis() >= retryAt;
  }

  private void onEvent(boolean itself) {
    if (itself) {
      written = true;
    }
    eventAt.set(clock.millis());
    watcher.wake();
  }

  void renewWatch() {
    List<File> paths = new ArrayList<>(List.of(file));
    if (copies != null) {
      paths.add(FileVersion.copyOf(file, copies));
    }
    needsPolling = !watch.renew(paths, isListing());
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean isListing() {
    return format == (Object) FileFormat.FOLDER;
  }

  /**
   * Looks at the file, and reads it if it has a finished new version.
   *
   * @param forReload whether to trust that a file is finished unless it shows otherwise, and to try
   *     again what was refused
   */
  void check(boolean forReload) {
    if (reading) {
      return;
    }
    long happenedAt = eventAt.getAndSet(NO_EVENT);
    if (happenedAt != NO_EVENT) {
      renewWatch();
    }
    // Two changes within one tick of the file system's clock leave the same stamp.
    boolean mayHaveChanged = written || (needsPolling && isListing());
    written = false;
    FileVersion now = FileVersion.of(file, copies);
    if (mayHaveChanged || !now.sameAs(seen)) {
      if (happenedAt == NO_EVENT && !needsPolling) {
        // It changed without an event, as when a disk is mounted over it.
        renewWatch();
      }
      noteChange(now, happenedAt == NO_EVENT ? clock.millis() : happenedAt);
    }
    boolean retries =
        failedForNow || clock.millis() >= retryAt || (forReload && !content.problem().isEmpty());
    if (pending ? isDue(forReload) : retries) {
      read();
    }
  }

  private void noteChange(FileVersion now, long at) {
    seen = now;
    retryMillis = FIRST_RETRY_MILLIS;
    endsInMidLine = format.writing() != FileFormat.Writing.ATOMIC && now.endsInMidLine();
    changedAt = at;
    pendingSince = pending ? pendingSince : at;
    pending = true;
  }

  private boolean isDue(boolean forReload) {
    long wait = Settling.millis(format.writing(), seen.stamp(), endsInMidLine, sizeInForce);
    long now = clock.millis();
    boolean isBusy =
        format.writing() == FileFormat.Writing.IN_PLACE
            && wait == Settling.USUAL_MILLIS
            && isSmall()
            && now - pendingSince >= Settling.BUSY_MILLIS;
    return now - changedAt >= wait || isBusy || (forReload && wait == Settling.USUAL_MILLIS);
  }

  private boolean isSmall() {
    return !seen.stamp().isFile() || seen.stamp().size() <= SMALL_BYTES;
  }

  private void read() {
    boolean finished =
        format.writing() == FileFormat.Writing.ATOMIC
            || clock.millis() - changedAt >= Settling.STALLED_MILLIS;
    // A last line that is left out now is read once it has stood still.
    pending = endsInMidLine && !finished;
    Reading task = new Reading(finished ? seen : seen.unfinished(), content);
    // A start or a reload waits for every file, since it decides how a name is answered.
    if (isSmall() || (!content.isRead() && !arriving)) {
      task.parse();
      task.finish();
    } else {
      reading = true;
      watcher.inBackground(task::parse, task::finish);
    }
  }

  void drop() {
    dropped = true;
    watch.cancel();
    watcher.retire(content.value());
  }

  private final class Reading {
    private final FileVersion version;
    private final FileContent<T> earlier;
    private FileContent<T> result;
    private boolean mayWorkLater;

    Reading(FileVersion version, FileContent<T> earlier) {
      this.version = version;
      this.earlier = earlier;
      result = earlier;
    }

    void parse() {
      try {
        if (!dropped) {
          result =
              new FileContent<>(version, format.parser().parse(version, earlier.value()), "", true);
        }
      } catch (IOException e) {
        // Such as a lack of descriptors, which passes without the file changing.
        mayWorkLater = e instanceof FileSystemException && version.isReadable();
        result = earlier.refusing(version, Text.reason(e));
      }
    }

    @SuppressWarnings("ReferenceEquality")
    void finish() {
      reading = false;
      failedForNow = mayWorkLater;
      T value = result.value();
      boolean isNew = value != earlier.value();
      // At the start, the whole lines of a file that is being written are better than none.
      boolean outdated = (earlier.isRead() || arriving) && !isListing() && !version.isLatest();
      if (dropped || outdated) {
        watcher.retire(isNew ? value : null);
        pending = true;
        return;
      }
      if (isNew && !watcher.hasRoomFor(value, earlier.value())) {
        watcher.retire(value);
        result =
            earlier.refusing(
                version, file + " (all files together have more lines than gate64 can hold)");
      } else if (isNew) {
        watcher.retire(earlier.value());
      }
      if (result.problem().isEmpty()) {
        sizeInForce = result.value() == null ? -1 : version.stamp().size();
        retryAt = Long.MAX_VALUE;
      } else {
        retryAt = clock.millis() + retryMillis;
        retryMillis = Math.min(2 * retryMillis, LONGEST_RETRY_MILLIS);
      }
      arriving = false;
      if (!result.sameAs(earlier)) {
        content = result;
        watcher.changed();
      }
    }
  }
}
