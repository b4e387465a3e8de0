package gate64.daemon;

import gate64.config.ConfigException;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.report.status.PauseRequest;
import gate64.resolve.blocking.BlockLists;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSet;
import gate64.system.files.FileWatcher;
import gate64.system.net.NetworkPoller;
import gate64.system.time.Clock;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns changes of files, devices and settings into snapshots. It works on the worker for files,
 * and wakes the event loop only with a new snapshot.
 */
final class ChangeMonitor {
  private static final long POLL_MILLIS = 2000;
  private static final int POLLS_PER_FILE_CHECK = 5;
  // By then the queries that began under the replaced snapshot have had their replies.
  private static final long FREE_AFTER_MILLIS = 4000;

  /** Runs on the event loop. */
  interface Listener {
    void onChange(Snapshot snapshot);

    /** Whether it has taken the snapshot of the new settings. */
    boolean onReload(Snapshot snapshot);

    void onFailedReload(List<String> problems);

    /** With 0 to resume. */
    void onPause(long seconds);
  }

  private final Platform platform;
  private final Executor ownThread;
  private final FileWatcher watcher;
  private final NetworkPoller network;
  // The one in force, then those of reloads that the event loop has yet to take or refuse.
  private final List<SnapshotReader> readers = new ArrayList<>();
  private volatile @Nullable Listener listener;
  private Clock.Timer nextPoll = Clock.Timer.NONE;
  private int polls;
  // For the event loop alone.
  private SnapshotReader inForce;

  /** Reads the first snapshot. This runs on the worker, and the other methods on the event loop. */
  ChangeMonitor(Settings settings, Platform platform) {
    this.platform = platform;
    ownThread = platform.worker(Worker.FILES);
    watcher =
        new FileWatcher(
            platform.inotify(),
            platform.filesClock(),
            ownThread,
            platform.worker(Worker.LISTS),
            this::refresh);
    network = new NetworkPoller(new File(platform.root(), "proc/net"), platform.log());
    network.poll();
    inForce = new SnapshotReader(settings, BlockLists.NONE, watcher, network, platform);
    readers.add(inForce);
    // One that an earlier daemon never took is out of date.
    new PauseRequest(settings.statusFile()).take();
  }

  /** Only until {@link #start}. */
  Snapshot first() {
    return inForce.latest();
  }

  void start(Listener taker) {
    listener = taker;
    ownThread.execute(
        () -> {
          nextPoll = platform.filesClock().after(POLL_MILLIS, this::poll);
          refresh();
        });
  }

  private void poll() {
    nextPoll = platform.filesClock().after(POLL_MILLIS, this::poll);
    if (network.poll() || readers.get(0).translatorHasChanged()) {
      refresh();
    }
    // Watching that folder would wake a thread at each write of the status.
    long pause = new PauseRequest(readers.get(0).latest().settings().statusFile()).take();
    if (pause >= 0) {
      tell(taker -> taker.onPause(pause));
    }
    if (++polls % POLLS_PER_FILE_CHECK == 0) {
      watcher.checkAll();
    }
  }

  private void refresh() {
    if (listener == null) {
      return;
    }
    List<FileSet> used = new ArrayList<>();
    for (SnapshotReader reader : readers) {
      if (reader.refresh()) {
        Snapshot snapshot = reader.latest();
        tell(
            taker -> {
              if (reader == inForce) {
                taker.onChange(snapshot);
              }
            });
      }
      reader.addFilesTo(used);
    }
    List<FileFormat.Sized> replaced = watcher.keepOnly(used);
    if (!replaced.isEmpty()) {
      platform
          .filesClock()
          .after(FREE_AFTER_MILLIS, () -> replaced.forEach(FileFormat.Sized::free));
    }
  }

  private void tell(Consumer<Listener> message) {
    platform.onLoop(
        () -> {
          Listener taker = listener;
          if (taker != null) {
            message.accept(taker);
          }
        });
  }

  void reload(File configFile) {
    ownThread.execute(
        () -> {
          try {
            offer(SettingsReader.readAgain(configFile, platform.log()::warn));
          } catch (ConfigException e) {
            tell(taker -> taker.onFailedReload(e.problems()));
          }
        });
  }

  private void offer(Settings settings) {
    network.poll();
    watcher.checkForReload();
    SnapshotReader reader =
        new SnapshotReader(settings, readers.get(0).latest().lists(), watcher, network, platform);
    Snapshot snapshot = reader.latest();
    readers.add(reader);
    tell(
        taker -> {
          SnapshotReader dropped = reader;
          if (taker.onReload(snapshot)) {
            dropped = inForce;
            inForce = reader;
          }
          drop(dropped);
        });
  }

  private void drop(SnapshotReader reader) {
    ownThread.execute(
        () -> {
          readers.remove(reader);
          refresh();
        });
  }

  void stop() {
    listener = null;
    ownThread.execute(
        () -> {
          nextPoll.cancel();
          watcher.keepOnly(List.of()).forEach(FileFormat.Sized::free);
          network.close();
        });
  }
}
