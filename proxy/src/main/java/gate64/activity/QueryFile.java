package gate64.activity;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.address.Address;
import gate64.log.Log;
import gate64.text.Text;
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
  // A thousand usual entries take 140 KiB; one with an odd name may take ten times its share.
  static final int MAX_BYTES = 256 * 1024;

  private static final int CHUNK = 32 * 1024;
  private static final byte[] START = "{\"queries\": [".getBytes(US_ASCII);
  private static final byte[] END = "\n]}\n".getBytes(US_ASCII);

  private final Log log;
  // Newest first, each with the comma that stands before it.
  private final ArrayDeque<byte[]> entries = new ArrayDeque<>();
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
    Address client = null;
    String clientText = "";
    for (AnsweredQuery query : queries) {
      if (!query.client().equals(client)) {
        client = query.client();
        clientText = client.toString();
      }
      text.setLength(0);
      text.append(",\n{\"time\":").append((query.answeredAt() + clockOffset) / 1000);
      text.append(",\"client\":\"").append(clientText);
      // A name's text has escaped all but letters, digits, hyphens and underscores as \DDD.
      text.append("\",\"name\":\"").append(query.name().replace("\\", "\\\\"));
      text.append("\",\"type\":\"").append(query.type());
      text.append("\",\"outcome\":\"").append(query.outcome());
      text.append("\",\"source\":\"").append(query.source().label());
      text.append("\",\"ms\":").append(query.millis()).append('}');
      entries.addFirst(text.toString().getBytes(US_ASCII));
      bytes += text.length();
      trimTo(keep);
    }
    trimTo(keep);
  }

  private void trimTo(int keep) {
    while (entries.size() > keep || bytes > MAX_BYTES) {
      bytes -= entries.removeLast().length;
    }
  }

  /** Replaces the file beside that status file, and tells whether that worked. */
  boolean write(File statusFile) {
    File target = moveBeside(statusFile);
    File draft = draftOf(target);
    try {
      if (statusFile.exists() && !statusFile.isFile()) {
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
    for (byte[] entry : entries) {
      if (buffer.remaining() < entry.length + END.length) {
        drain(buffer, out);
      }
      buffer.put(entry, comma, entry.length - comma);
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
    if (!target.delete() && target.isFile()) {
      log.warnRarely("queries file", "cannot remove " + target);
    }
  }

  private static File draftOf(File target) {
    return new File(target.getPath() + ".new");
  }
}
