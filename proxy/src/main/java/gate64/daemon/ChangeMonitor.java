package gate64.daemon;

import gate64.config.ConfigException;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.server.ListenException;
import gate64.status.Problem;
import gate64.status.control.SocketPath;
import gate64.status.service.ServiceLink;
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
  interface SnapshotListener {
    void onChange(Snapshot snapshot);

    /** Takes the snapshot of new settings, or throws to keep the old ones. */
    void onReload(Snapshot snapshot) throws ListenException;

    void onControlSocketGone();
  }

  private final Platform platform;
  private final ServiceLink service;
  private final Executor ownThread;
  private final FileWatcher watcher;
  private final NetworkPoller network;
  // The one in force, then those of reloads that the event loop has yet to take or refuse.
  private final List<SnapshotReader> readers = new ArrayList<>();
  private volatile @Nullable SnapshotListener listener;
  private Clock.Timer nextPoll = Clock.Timer.NONE;
  private int polls;

  // For the event loop alone.
  private SnapshotReader inForce;

  /** Reads the first snapshot. This runs on the worker, and the other methods on the event loop. */
  ChangeMonitor(Settings settings, ServiceLink service, Platform platform) {
    this.platform = platform;
    this.service = service;
    ownThread = platform.worker(Worker.FILES);
    watcher =
        new FileWatcher(
            platform.inotify(),
            platform.filesClock(),
            ownThread,
            platform.worker(Worker.LISTS),
            this::refresh);
    network = new NetworkPoller(new File(platform.root(), "proc/net"));
    network.poll();
    inForce = new SnapshotReader(settings, null, watcher, network, service, platform);
    readers.add(inForce);
  }

  /** Only until {@link #start}. */
  Snapshot first() {
    return inForce.latest();
  }

  void start(SnapshotListener taker) {
    listener = taker;
    ownThread.execute(
        () -> {
          nextPoll = platform.filesClock().after(POLL_MILLIS, this::poll);
          refresh();
        });
  }

  private void poll() {
    nextPoll = platform.filesClock().after(POLL_MILLIS, this::poll);
    boolean checksAll = ++polls % POLLS_PER_FILE_CHECK == 0;
    SnapshotReader reader = readers.get(0);
    if (network.poll()
        || ((checksAll || reader.mayHaveTranslator()) && reader.translatorHasChanged())) {
      refresh();
    }
    // Watching the status file's folder would wake a thread at each write of the status.
    File statusFile = reader.latest().settings().get(Options.STATUS_FILE);
    if (!SocketPath.beside(statusFile).file().exists()) {
      tell(SnapshotListener::onControlSocketGone);
    }
    if (checksAll) {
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

  private void tell(Consumer<SnapshotListener> message) {
    platform.onLoop(
        () -> {
          SnapshotListener taker = listener;
          if (taker != null) {
            message.accept(taker);
          }
        });
  }

  /** Looks at the devices and all files now, and then runs the task. */
  void lookNow(Runnable then) {
    ownThread.execute(
        () -> {
          network.poll();
          watcher.checkAll();
          refresh();
          platform.onLoop(then);
        });
  }

  /**
   * @param onEnd gets what has kept the new settings from being taken, if anything has
   */
  void reload(File configFile, Consumer<List<Problem>> onEnd) {
    ownThread.execute(
        () -> {
          try {
            offer(SettingsReader.readAgain(configFile), onEnd);
          } catch (ConfigException e) {
            tell(taker -> onEnd.accept(e.errors()));
          }
        });
  }

  private void offer(Settings settings, Consumer<List<Problem>> onEnd) {
    network.poll();
    watcher.checkForReload();
    SnapshotReader reader =
        new SnapshotReader(settings, readers.get(0).latest(), watcher, network, service, platform);
    Snapshot snapshot = reader.latest();
    List<Problem> refusal = snapshot.configuration().anchorProblems();
    if (!refusal.isEmpty()) {
      drop(reader);
      tell(taker -> onEnd.accept(refusal.stream().map(settings::locate).toList()));
      return;
    }
    readers.add(reader);
    tell(
        taker -> {
          try {
            taker.onReload(snapshot);
          } catch (ListenException e) {
            drop(reader);
            onEnd.accept(List.of(e.problem()));
            return;
          }
          drop(inForce);
          inForce = reader;
          onEnd.accept(List.of());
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
