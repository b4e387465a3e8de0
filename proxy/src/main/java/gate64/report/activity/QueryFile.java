package gate64.report.activity;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.text.Text;
import gate64.report.status.StatusFile;
import gate64.system.files.FileStamp;
import gate64.system.log.Log;
import gate64.system.time.Clock;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The last queries as JSON, in a file that only its owner can read. One worker thread uses it. */
final class QueryFile {
  // A thousand usual entries take 230 KiB; one with an odd name may take ten times its share.
  static final int MAX_BYTES = 384 * 1024;

  private static final byte[] START = "{\"queries\": [".getBytes(US_ASCII);

  private final Clock clock;
  private final Log log;
  // Newest first, each with the comma that stands before it.
  private final ArrayDeque<byte[]> entries = new ArrayDeque<>();
  private int bytes;
  private long lastId;
  private String topLists = "";
  private long clockOffset;
  private @Nullable File file;
  // That of the file as it stands; -1 if it is out of date.
  private int writtenLimit = -1;

  QueryFile(Clock clock, Log log) {
    this.clock = clock;
    this.log = log;
  }

  /**
   * Adds queries, the oldest first, and tells whether the file beside that status file is current.
   * A limit of 0 removes the file, be it one that a killed daemon has left.
   */
  boolean update(File statusFile, List<KeptQuery> queries, String latestTopLists, int limit) {
    File target = StatusFile.queriesBeside(statusFile);
    if (queries.isEmpty()
        && latestTopLists.equals(topLists)
        && limit == writtenLimit
        && target.equals(file)) {
      return true;
    }
    if (file != null && !file.equals(target)) {
      remove(file);
    }
    file = target;
    topLists = latestTopLists;
    add(queries, limit);
    if (limit == 0) {
      remove(target);
    }
    writtenLimit = limit == 0 || write(target, statusFile) ? limit : -1;
    return writtenLimit >= 0;
  }

  private void add(List<KeptQuery> queries, int limit) {
    followWallClock();
    for (KeptQuery query : queries) {
      StringBuilder text = new StringBuilder(160).append(",\n");
      query.appendJson(text, ++lastId, clockOffset);
      entries.addFirst(text.toString().getBytes(US_ASCII));
      bytes += text.length();
      trimTo(limit);
    }
    trimTo(limit);
  }

  /** It gives whole seconds, so the highest offset is the truest, until somebody sets it back. */
  private void followWallClock() {
    long offset = 1000 * clock.epochSeconds() - clock.millis();
    if (offset > clockOffset || offset <= clockOffset - 1000) {
      clockOffset = offset;
    }
  }

  private void trimTo(int limit) {
    while (entries.size() > limit || bytes > MAX_BYTES) {
      bytes -= entries.removeLast().length;
    }
  }

  private boolean write(File target, File statusFile) {
    File draft = draftOf(target);
    try {
      FileStamp status = FileStamp.of(statusFile);
      if (status.exists() && !status.isFile()) {
        throw new IOException(statusFile + " is no regular file");
      }
      draft.delete();
      // Born private, and never through a link or into a file that somebody else has put there.
      try (WritableByteChannel out =
          Files.newByteChannel(
              draft.toPath(),
              Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
        writeTo(new BufferedOutputStream(Channels.newOutputStream(out)));
      }
      if (!draft.renameTo(target)) {
        throw new IOException(target + " cannot be replaced");
      }
      return true;
    } catch (IOException | InvalidPathException e) {
      draft.delete();
      log.warnRarely(
          "queries file", "cannot write the last queries, but DNS goes on: " + Text.reason(e));
      return false;
    }
  }

  private void writeTo(OutputStream out) throws IOException {
    out.write(START);
    int comma = 1;
    for (byte[] entry : entries) {
      out.write(entry, comma, entry.length - comma);
      comma = 0;
    }
    out.write(("\n],\n" + topLists + "}\n").getBytes(US_ASCII));
    out.flush();
  }

  private void remove(File target) {
    draftOf(target).delete();
    if (!target.delete() && FileStamp.of(target).isFile()) {
      log.warnRarely("queries file", "cannot remove " + target);
    }
  }

  private static File draftOf(File target) {
    return new File(target.getPath() + ".new");
  }
}
