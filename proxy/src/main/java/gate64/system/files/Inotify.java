package gate64.system.files;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;

import java.io.File;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells when something happens to a path. The kernel reports only on a folder's own entries, so
 * this watches every folder on the way, through all links, as far as the path exists.
 */
public final class Inotify {
  // Linux gives up at the same number.
  private static final int MAX_LINKS = 40;

  /** Called on a thread of this class. */
  public interface PathListener {
    /**
     * Says that the path may have changed.
     *
     * @param itself whether the event is about the file, or the folder's entries, and not merely
     *     about the way there
     */
    void onEvent(boolean itself);
  }

  /**
   * One name in one watched folder. Without a name, it stands for any file's creation or removal.
   */
  private record Step(WatchKey folder, @Nullable Path name, boolean isLast) {
    boolean matches(WatchEvent<?> event) {
      return name == null ? event.kind() != ENTRY_MODIFY : name.equals(event.context());
    }
  }

  private final Set<Watch> watches = new HashSet<>();
  private final Map<Object, WatchKey> keysByInode = new HashMap<>();
  private @Nullable WatchService service;
  private boolean closed;

  public synchronized Watch newWatch(PathListener listener) {
    Watch watch = new Watch(listener);
    watches.add(watch);
    return watch;
  }

  /** Stops watching the folders that no path leads through any more. */
  synchronized void dropUnusedFolders() {
    Set<WatchKey> unused = new HashSet<>(keysByInode.values());
    for (Watch watch : watches) {
      watch.steps.forEach(step -> unused.remove(step.folder()));
    }
    unused.forEach(WatchKey::cancel);
    keysByInode.values().removeAll(unused);
  }

  /** From then on, no path can be watched. */
  public synchronized void close() throws IOException {
    closed = true;
    keysByInode.clear();
    if (service != null) {
      service.close();
    }
  }

  private WatchKey keyOf(Path folder) throws IOException {
    Object inode = Files.readAttributes(folder, BasicFileAttributes.class).fileKey();
    WatchKey key = keysByInode.get(inode);
    if (key == null || !key.isValid()) {
      key = folder.register(service(), ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);
      keysByInode.put(inode, key);
    }
    return key;
  }

  private WatchService service() throws IOException {
    if (closed) {
      throw new IOException("inotify is closed");
    }
    if (service == null) {
      WatchService opened = FileSystems.getDefault().newWatchService();
      Thread thread = new Thread(() -> receive(opened), "inotify");
      thread.setDaemon(true);
      thread.start();
      service = opened;
    }
    return service;
  }

  private void receive(WatchService source) {
    try {
      while (true) {
        dispatch(source.take());
      }
    } catch (ClosedWatchServiceException | InterruptedException e) {
      // Nothing is watched any more.
    }
  }

  private synchronized void dispatch(WatchKey folder) {
    List<WatchEvent<?>> events = folder.pollEvents();
    // A folder that was removed or unmounted ends its watch without an event.
    boolean missedEvents = !folder.reset();
    for (WatchEvent<?> event : events) {
      missedEvents |= event.kind() == OVERFLOW;
    }
    for (Watch watch : watches) {
      for (Step step : watch.steps) {
        if (step.folder() == folder) {
          boolean named = matchesAny(step, events);
          if (named || missedEvents) {
            watch.listener.onEvent(named && step.isLast());
          }
        }
      }
    }
  }

  private static boolean matchesAny(Step step, List<WatchEvent<?>> events) {
    for (WatchEvent<?> event : events) {
      if (step.matches(event)) {
        return true;
      }
    }
    return false;
  }

  /** The paths that one listener hears of. */
  public final class Watch {
    private final PathListener listener;
    private final List<Step> steps = new ArrayList<>();

    private Watch(PathListener listener) {
      this.listener = listener;
    }

    /**
     * Finds the way to the paths anew, as is needed after each event.
     *
     * @param withEntries whether to report the files that come and go in a path that is a folder
     * @return false if some changes will not be reported, so that the caller has to poll
     */
    public boolean renew(List<File> paths, boolean withEntries) {
      synchronized (Inotify.this) {
        steps.clear();
        boolean complete = true;
        for (File path : paths) {
          try {
            walk(path.toPath().toAbsolutePath(), withEntries);
          } catch (IOException | InvalidPathException e) {
            complete = false;
          }
        }
        return complete;
      }
    }

    /** Each folder is watched before its entry is examined, so no change falls in between. */
    private void walk(Path path, boolean withEntries) throws IOException {
      Path folder = path.resolve("/");
      List<Path> rest = namesOf(path);
      for (int links = 0; !rest.isEmpty(); ) {
        Path name = rest.remove(0);
        steps.add(new Step(keyOf(folder), name, rest.isEmpty()));
        Path next = folder.resolve(name).normalize();
        if (Files.isSymbolicLink(next) && links++ < MAX_LINKS) {
          Path target = Files.readSymbolicLink(next);
          rest.addAll(0, namesOf(target));
          folder = target.isAbsolute() ? path.resolve("/") : folder;
        } else if (Files.isDirectory(next) && Files.isExecutable(next)) {
          folder = next;
        } else {
          // Its parent reports when a folder comes, or is opened to us.
          return;
        }
      }
      if (withEntries) {
        steps.add(new Step(keyOf(folder), null, true));
      }
    }

    private static List<Path> namesOf(Path path) {
      List<Path> names = new ArrayList<>();
      path.forEach(names::add);
      return names;
    }

    public void cancel() {
      synchronized (Inotify.this) {
        watches.remove(this);
      }
    }
  }
}
