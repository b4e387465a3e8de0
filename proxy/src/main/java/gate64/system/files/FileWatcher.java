package gate64.system.files;

import gate64.system.time.Clock;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the parsed content of files current, and reads again only those that change. It waits for
 * inotify's events, and polls the paths for which there are none. One thread uses it.
 */
public final class FileWatcher {
  private static final long PENDING_MILLIS = 250;
  private static final long POLL_MILLIS = 1000;
  private static final int MAX_HEAP_BYTES = 6 << 20;

  final Inotify inotify;
  final Clock clock;
  private final Executor ownThread;
  private final Executor background;
  private final Runnable onChange;
  private final Map<String, WatchedPath<?>> paths = new LinkedHashMap<>();
  private final AtomicBoolean checkIsNear = new AtomicBoolean();
  private List<FileFormat.Sized> retired = new ArrayList<>();
  private Clock.Timer timer = Clock.Timer.NONE;
  private boolean changed;

  /**
   * @param clock runs its timers on the watcher's thread
   * @param background reads the large files
   * @param onChange runs on the watcher's thread when a {@link FileSet} may be out of date
   */
  public FileWatcher(
      Inotify inotify, Clock clock, Executor ownThread, Executor background, Runnable onChange) {
    this.inotify = inotify;
    this.clock = clock;
    this.ownThread = ownThread;
    this.background = background;
    this.onChange = onChange;
  }

  /**
   * A source whose files are watched from the moment they are read.
   *
   * @param takesNewFilesAtOnce for a start or a reload, which do not wait for a folder's new files
   */
  public FileSet newSet(boolean takesNewFilesAtOnce) {
    return new FileSet(this, takesNewFilesAtOnce);
  }

  /**
   * Stops watching all other files.
   *
   * @return the values that were replaced or dropped, to be freed once no query uses them
   */
  public List<FileFormat.Sized> keepOnly(List<FileSet> sets) {
    Set<WatchedPath<?>> unused = new HashSet<>(paths.values());
    sets.forEach(set -> unused.removeAll(set.paths()));
    unused.forEach(WatchedPath::drop);
    paths.values().removeAll(unused);
    inotify.dropUnusedFolders();
    changed = false;
    schedule();
    List<FileFormat.Sized> values = retired;
    retired = new ArrayList<>();
    return values;
  }

  /** Looks at every file. No event tells of a new mount, or of a write on a network's disk. */
  public void checkAll() {
    for (WatchedPath<?> path : paths.values()) {
      if (path.needsPolling()) {
        path.renewWatch();
      }
      if (path.needsCheck()) {
        path.check(false);
      }
    }
    afterChecks();
  }

  /** Takes in all that the owner has saved. The caller then reads its files anew. */
  public void checkForReload() {
    paths.values().forEach(path -> path.check(true));
  }

  private void checkDue() {
    for (WatchedPath<?> path : paths.values()) {
      if (path.isPending() || path.needsPolling()) {
        path.check(false);
      }
    }
    afterChecks();
  }

  private void afterChecks() {
    schedule();
    if (changed || !retired.isEmpty()) {
      changed = false;
      onChange.run();
    }
  }

  private void schedule() {
    // Cleared first: an event from now on either wakes this thread, or is seen below.
    checkIsNear.set(false);
    boolean pending = false;
    boolean polls = false;
    for (WatchedPath<?> path : paths.values()) {
      pending |= path.isPending();
      polls |= path.needsPolling();
    }
    if (pending) {
      checkIsNear.set(true);
    }
    timer.cancel();
    timer =
        pending || polls
            ? clock.after(pending ? PENDING_MILLIS : POLL_MILLIS, this::checkDue)
            : Clock.Timer.NONE;
  }

  /** For any thread. A file that is being written has thousands of events, and few are needed. */
  void wake() {
    if (!checkIsNear.getAndSet(true)) {
      ownThread.execute(this::checkDue);
    }
  }

  private static String keyOf(File file, @Nullable File copies, FileFormat<?> format) {
    return format.name() + '\0' + file + '\0' + copies;
  }

  @SuppressWarnings("unchecked") // The key holds the format's name, which stands for one type.
  <T> WatchedPath<T> path(File file, @Nullable File copies, FileFormat<T> format, boolean waits) {
    String key = keyOf(file, copies, format);
    WatchedPath<T> path = (WatchedPath<T>) paths.get(key);
    if (path == null) {
      path = new WatchedPath<>(file, copies, format, this);
      paths.put(key, path);
      path.start(waits);
    }
    return path;
  }

  boolean isWatching(File folder, @Nullable File copies) {
    return paths.containsKey(keyOf(folder, copies, FileFormat.FOLDER));
  }

  List<File> filesWithValueIn(File folder, FileFormat<?> format) {
    List<File> files = new ArrayList<>();
    for (WatchedPath<?> path : paths.values()) {
      if (path.content().value() != null
          && path.format.name().equals(format.name())
          && folder.equals(path.file.getParentFile())) {
        files.add(path.file);
      }
    }
    return files;
  }

  void inBackground(Runnable work, Runnable then) {
    background.execute(
        () -> {
          try {
            work.run();
          } finally {
            ownThread.execute(
                () -> {
                  then.run();
                  afterChecks();
                });
          }
        });
  }

  boolean hasRoomFor(@Nullable Object value, @Nullable Object replaced) {
    long growth = heapBytes(value) - heapBytes(replaced);
    long total = growth;
    for (WatchedPath<?> path : paths.values()) {
      total += heapBytes(path.content().value());
    }
    return growth <= 0 || total <= MAX_HEAP_BYTES;
  }

  private static long heapBytes(@Nullable Object value) {
    return value instanceof FileFormat.Sized sized ? sized.heapBytes() : 0;
  }

  void changed() {
    changed = true;
  }

  void retire(@Nullable Object value) {
    if (value instanceof FileFormat.Sized sized) {
      retired.add(sized);
    }
  }
}
