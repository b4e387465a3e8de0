package gate64.resolve.blocking;

import gate64.dns.text.Text;
import gate64.system.files.FileStamp;
import gate64.system.files.WatchedFile;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Follows one file, and decides which of its versions is in force. One thread uses it at a time.
 */
final class WatchedList {
  // Less than the time between two looks: a change is read once a second look has found it alike.
  private static final long SETTLING_MILLIS = 500;
  // For a file that has gone, or that looks unfinished.
  private static final long PATIENCE_MILLIS = 5500;
  private static final long OPEN_PATIENCE_MILLIS = 600_000;
  private static final long OPEN_RETRY_MILLIS = 1500;
  private static final long NEVER = Long.MAX_VALUE;

  /** The list at one moment, for the event loop. Its problem is empty if it has none. */
  record State(ListSource source, BlockList list, long modifiedSeconds, String problem) {
    boolean sameAs(State other) {
      return source.file().equals(other.source.file())
          && list == other.list
          && problem.equals(other.problem);
    }
  }

  final ListSource source;
  private final Clock clock;
  private final Log log;
  private final @Nullable WatchedFile downloadReport;
  private FileStamp stamp;
  private long changedAt;
  private long dueAt;
  private boolean unreadable;
  private BlockList list = BlockList.NONE;
  private long modifiedSeconds;
  private String problem = "";
  private String downloadProblem = "";
  private String loggedProblem = "";

  WatchedList(ListSource source, boolean atOnce, Clock clock, Log log) {
    this.source = source;
    this.clock = clock;
    this.log = log;
    downloadReport = source.isDownload() ? new WatchedFile(source.problemFile(), 4096, log) : null;
    stamp = FileStamp.of(source.file());
    changedAt = clock.millis();
    dueAt = changedAt + (atOnce ? 0 : SETTLING_MILLIS);
  }

  /** A cheap look. True if {@link #update} has work. */
  boolean poll() {
    FileStamp now = stamp.renew(source.file());
    // A change of permissions leaves no trace in the stamp.
    if (!now.sameAs(stamp) || (unreadable && source.file().canRead())) {
      stamp = now;
      unreadable = false;
      changedAt = clock.millis();
      // A download arrives by rename, so it is whole.
      dueAt =
          changedAt + (!now.exists() ? PATIENCE_MILLIS : source.isDownload() ? 0 : SETTLING_MILLIS);
    }
    String report = downloadReport == null ? null : downloadReport.poll();
    boolean reported = report != null && !report.strip().equals(downloadProblem);
    downloadProblem = report == null ? downloadProblem : report.strip();
    return reported || clock.millis() >= dueAt;
  }

  /** For a reload: what lacked memory, say, may fit now. */
  void retryIfRefused() {
    if (!problem.isEmpty() && dueAt == NEVER) {
      dueAt = clock.millis();
    }
  }

  /** Whether nothing of it is in force, nor about to be. */
  boolean isOver() {
    return list == BlockList.NONE && dueAt == NEVER;
  }

  /** Reads the file if it is due. Whoever takes the states frees a list that has left them. */
  void update() {
    if (clock.millis() >= dueAt) {
      dueAt = NEVER;
      load();
    }
    String current = state().problem();
    if (!current.isEmpty() && !current.equals(loggedProblem)) {
      log.warn(source.describe(current));
    }
    loggedProblem = current;
  }

  private void load() {
    boolean mayBeUnfinished = !list.isEmpty() && !source.isDownload();
    long quietMillis = clock.millis() - changedAt;
    if (!stamp.exists()) {
      list = BlockList.NONE;
      problem =
          source.isDownload()
              ? "not downloaded yet; run gate64 update-lists"
              : "it does not exist, or is out of gate64's reach";
    } else if (stamp.isFolder()) {
      refuse("the folder cannot be listed");
    } else if (mayBeUnfinished
        && quietMillis < OPEN_PATIENCE_MILLIS
        && OpenFiles.hasWriter(source.file())) {
      refuse("a program still has it open for writing");
      dueAt = clock.millis() + OPEN_RETRY_MILLIS;
    } else {
      try {
        judge(BlockList.read(source.file()), mayBeUnfinished && quietMillis < PATIENCE_MILLIS);
      } catch (IOException e) {
        unreadable = !source.file().canRead();
        refuse(Text.reason(e));
      }
    }
  }

  private void judge(BlockList read, boolean waitIfUnfinished) {
    String flaw = read.flawAfter(source.isDownload() ? BlockList.NONE : list);
    if (!stamp.sameAs(stamp.renew(source.file()))) {
      // It changed while it was read, which the next look finds too.
      read.free();
    } else if (!flaw.isEmpty() && !list.isEmpty()) {
      read.free();
      refuse(flaw);
    } else if (waitIfUnfinished && read.looksUnfinishedAfter(list)) {
      read.free();
      dueAt = changedAt + PATIENCE_MILLIS;
    } else {
      // With no earlier version to keep, a part of a list is better than none.
      list = read;
      modifiedSeconds = stamp.modifiedSeconds();
      problem = flaw;
      log.info(source.describe(read.summary()));
    }
  }

  private void refuse(String reason) {
    problem = list.isEmpty() ? reason : reason + "; the previous version stays in force";
  }

  State state() {
    return new State(
        source,
        list,
        modifiedSeconds,
        downloadProblem.isEmpty() ? problem : "the last download failed: " + downloadProblem);
  }
}
