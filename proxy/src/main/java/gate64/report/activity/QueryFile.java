package gate64.report.activity;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.text.Text;
import gate64.system.files.FileStamp;
import gate64.system.log.Log;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The last queries as JSON, in a file that only its owner can read. One worker thread uses it. */
final class QueryFile {
  // A thousand usual entries take 160 KiB; one with an odd name may take ten times its share.
  static final int MAX_BYTES = 256 * 1024;

  private static final int CHUNK = 32 * 1024;
  private static final byte[] START = "{\"queries\": [".getBytes(US_ASCII);
  private static final byte[] END = "\n]}\n".getBytes(US_ASCII);

  private final Log log;
  // Newest first, each with the comma that stands before it.
  private final ArrayDeque<ByteBuffer> entries = new ArrayDeque<>();
  private int bytes;
  private @Nullable ByteBuffer chunk;
  private @Nullable File file;

  QueryFile(Log log) {
    this.log = log;
  }

  /**
   * Adds queries, the oldest first, and lets go of those beyond the limit.
   *
   * @param clockOffset what turns the clock's milliseconds into those of Unix time
   */
  void add(Collection<AnsweredQuery> queries, long clockOffset, int keep) {
    StringBuilder text = new StringBuilder(160);
    for (AnsweredQuery query : queries) {
      text.setLength(0);
      query.appendJson(text.append(",\n"), clockOffset);
      ByteBuffer entry = entries.size() >= keep ? removeOldest() : null;
      // Using the oldest one's room again spares the collector.
      if (entry == null
          || entry.capacity() < text.length()
          || entry.capacity() > 2 * text.length()) {
        entry = ByteBuffer.allocate((text.length() + 31) & ~31);
      }
      entries.addFirst(entry.clear().put(text.toString().getBytes(US_ASCII)));
      bytes += entry.capacity();
      trimTo(keep);
    }
    trimTo(keep);
  }

  private ByteBuffer removeOldest() {
    ByteBuffer oldest = entries.removeLast();
    bytes -= oldest.capacity();
    return oldest;
  }

  private void trimTo(int keep) {
    while (entries.size() > keep || bytes > MAX_BYTES) {
      removeOldest();
    }
  }

  /** Replaces the file beside that status file, and tells whether that worked. */
  boolean write(File statusFile) {
    File target = moveBeside(statusFile);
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
        writeTo(out);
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

  private void writeTo(WritableByteChannel out) throws IOException {
    ByteBuffer buffer = chunk == null ? ByteBuffer.allocate(CHUNK) : chunk;
    chunk = buffer;
    buffer.clear().put(START);
    int comma = 1;
    for (ByteBuffer entry : entries) {
      if (buffer.remaining() < entry.position() + END.length) {
        drain(buffer, out);
      }
      int length = entry.position() - comma;
      buffer.put(buffer.position(), entry, comma, length).position(buffer.position() + length);
      comma = 0;
    }
    drain(buffer.put(END), out);
  }

  private static void drain(ByteBuffer buffer, WritableByteChannel out) throws IOException {
    for (buffer.flip(); buffer.hasRemaining(); ) {
      out.write(buffer);
    }
    buffer.clear();
  }

  /** Forgets every query, and removes the file, be it one that a killed daemon has left. */
  void erase(File statusFile) {
    trimTo(0);
    chunk = null;
    remove(moveBeside(statusFile));
  }

  private File moveBeside(File statusFile) {
    File target = new File(statusFile.getPath() + ".queries");
    if (file != null && !file.equals(target)) {
      remove(file);
    }
    file = target;
    return target;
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
