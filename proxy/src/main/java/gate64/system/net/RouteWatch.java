package gate64.system.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.system.files.FileStamp;
import gate64.system.files.FileStreams;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** Follows the kernel's routes. Every second look reads them, and parses only what has changed. */
public final class RouteWatch {
  // Some 900 routes of each family.
  private static final int MAX_BYTES = 128 * 1024;
  // Listing a large table is dear, so each such share of it puts the next reading off by one look.
  private static final int BYTES_PER_LOOK = 16 * 1024;
  // The columns of ipv6_route that count references and uses, and so change all the time.
  private static final int COUNTERS_START = 114;
  private static final int COUNTERS_END = 122;
  private static final int USES_END = 131;

  private final Listing ipv4;
  private final Listing ipv6;
  private byte[] buffer = new byte[4096];
  private RouteTable table = RouteTable.EMPTY;
  private int looksToSkip;

  public RouteWatch() {
    this(new File("/proc/net"));
  }

  RouteWatch(File folder) {
    ipv4 = new Listing(new File(folder, "route"));
    ipv6 = new Listing(new File(folder, "ipv6_route"));
  }

  /** The same object for as long as the routes are the same. */
  public RouteTable look() {
    if (looksToSkip > 0) {
      looksToSkip--;
      return table;
    }
    boolean changed = ipv4.refresh();
    changed |= ipv6.refresh();
    if (changed) {
      table = RouteTable.parse(new String(ipv4.bytes, UTF_8), new String(ipv6.bytes, UTF_8));
    }
    looksToSkip = 1 + (ipv4.bytes.length + ipv6.bytes.length) / BYTES_PER_LOOK;
    return table;
  }

  /** Fills the buffer with whole lines, and gives their length. */
  private int read(File file) throws IOException {
    int length = 0;
    try (InputStream in = FileStreams.read(file)) {
      length = in.readNBytes(buffer, 0, buffer.length);
      while (length == buffer.length && length < MAX_BYTES) {
        buffer = Arrays.copyOf(buffer, 2 * length);
        length += in.readNBytes(buffer, length, length);
      }
    } catch (IOException e) {
      // A kernel without IPv6 has no such file. Being out of descriptors is thrown the same way.
      if (FileStamp.of(file).exists()) {
        throw e;
      }
    }
    while (length > 0 && buffer[length - 1] != '\n') {
      length--;
    }
    return length;
  }

  private void blankCounters(int length) {
    for (int line = 0; line + USES_END < length; line++) {
      Arrays.fill(buffer, line + COUNTERS_START, line + COUNTERS_END, (byte) '0');
      Arrays.fill(buffer, line + COUNTERS_END + 1, line + USES_END, (byte) '0');
      line += USES_END;
      while (buffer[line] != '\n') {
        line++;
      }
    }
  }

  private final class Listing {
    private final File file;
    private byte[] bytes = {};

    Listing(File file) {
      this.file = file;
    }

    /** Whether it has changed. While it cannot be read, what was read before stays. */
    boolean refresh() {
      int length;
      try {
        length = read(file);
      } catch (IOException e) {
        return false;
      }
      if (this == ipv6) {
        blankCounters(length);
      }
      boolean changed = !Arrays.equals(bytes, 0, bytes.length, buffer, 0, length);
      if (changed) {
        bytes = Arrays.copyOf(buffer, length);
      }
      return changed;
    }
  }
}
