package gate64.system.files;

import gate64.dns.wire.Bytes;
import java.io.Closeable;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a text file of any size line by line, in little memory, however an editor saved it and even
 * if it is gzipped. The message of every exception names the file and the cause.
 */
public final class LineReader implements Closeable {
  /** A longer line is cut here and ends with U+FFFD, so that its last word is no name. */
  public static final int MAX_LINE = 16 * 1024;

  // Lists pack by a factor of 3 to 20, and gzip reaches 1000.
  private static final int MAX_PACKING = 100;
  private static final int GZIP_MAGIC = 0x1f8b;

  private final String name;
  private final long maxLength;
  private final Peekable raw;
  private final Reader reader;
  private final char[] buffer = new char[MAX_LINE + 1];
  private int start;
  private int end;
  private long length;
  private boolean afterReturn;
  private boolean inCutLine;
  private boolean endedInMidLine;
  private boolean wholeLinesOnly;
  private int lineNumber;

  /** Refuses a file of more than that many characters, and all but regular files. */
  public static LineReader open(File file, long maxLength) throws IOException {
    // Opening a pipe would block.
    FileStamp stamp = FileStamp.of(file);
    if (stamp.exists() && !stamp.isFile()) {
      throw new IOException(file + " (not a regular file)");
    }
    InputStream in = Files.newInputStream(file.toPath());
    try {
      return new LineReader(file.getPath(), in, stamp.size(), maxLength);
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  /** Reads a stream of that size in bytes. */
  public LineReader(String name, InputStream source, long size, long maxLength) throws IOException {
    this.name = name;
    this.maxLength = maxLength;
    if (size > maxLength) {
      throw tooLarge();
    }
    try {
      raw = new Peekable(source);
      byte[] head = raw.peek();
      boolean packed = head.length >= 2 && Bytes.u16(head, 0) == GZIP_MAGIC;
      Peekable in = packed ? new Peekable(new GZIPInputStream(raw, 8192)) : raw;
      reader = new InputStreamReader(in, TextFile.charsetOf(in.peek()));
    } catch (IOException e) {
      throw explained(e);
    }
  }

  private static final class Peekable extends PushbackInputStream {
    long bytesRead;

    Peekable(InputStream source) {
      super(source, 4);
    }

    byte[] peek() throws IOException {
      byte[] head = readNBytes(4);
      unread(head);
      return head;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
      int count = super.read(target, offset, length);
      bytesRead += count;
      return count;
    }

    /** A file's stream may fail to say this. Gzip asks it to find a further member. */
    @Override
    public int available() {
      return 1;
    }
  }

  /**
   * Makes it leave out a last line that has no ending, as its writer may be in the middle of it.
   */
  LineReader wholeLinesOnly() {
    wholeLinesOnly = true;
    return this;
  }

  /** The next line without its ending (LF, CRLF or CR), or null after the last. */
  public @Nullable String next() throws IOException {
    for (int at = start; ; at++) {
      if (at == end) {
        if (inCutLine) {
          start = end;
        } else if (end - start > MAX_LINE) {
          inCutLine = true;
          return take(start + MAX_LINE, end) + '\ufffd';
        }
        at = end - start;
        if (!fill()) {
          endedInMidLine |= start < end || inCutLine;
          return start < end && !wholeLinesOnly ? take(end, end) : null;
        }
      }
      char c = buffer[at];
      if (c == '\n' || c == '\r') {
        boolean endsNoLine = inCutLine || (c == '\n' && afterReturn && at == start);
        afterReturn = c == '\r';
        inCutLine = false;
        if (!endsNoLine) {
          return take(at, at + 1);
        }
        start = at + 1;
      }
    }
  }

  private String take(int lineEnd, int nextStart) {
    // Files that were joined have a byte-order mark in the middle.
    while (start < lineEnd && buffer[start] == '\ufeff') {
      start++;
    }
    String line = new String(buffer, start, lineEnd - start);
    start = nextStart;
    lineNumber++;
    return line;
  }

  private boolean fill() throws IOException {
    System.arraycopy(buffer, start, buffer, 0, end - start);
    end -= start;
    start = 0;
    int count;
    try {
      count = reader.read(buffer, end, buffer.length - end);
    } catch (IOException e) {
      throw explained(e);
    }
    end += Math.max(0, count);
    length += count;
    if (length > maxLength) {
      throw tooLarge();
    }
    if (length > MAX_PACKING * raw.bytesRead + (1 << 20)) {
      throw new IOException(name + " (unpacks to over " + MAX_PACKING + " times its size)");
    }
    return count > 0;
  }

  private IOException tooLarge() {
    return new IOException(name + " (larger than the limit of " + (maxLength >> 20) + " MiB)");
  }

  private IOException explained(IOException e) {
    String cause =
        e instanceof EOFException
            ? "the gzip data is cut short"
            : e instanceof ZipException ? "the gzip data is damaged" : e.getMessage();
    return new IOException(name + " (" + cause + ")", e);
  }

  /** The number of the line that was read last, from 1. */
  public int lineNumber() {
    return lineNumber;
  }

  /** Whether the file has ended in a line without an ending. */
  public boolean endedInMidLine() {
    return endedInMidLine;
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
