package gate64.system.net;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A table under /proc. It stays open, since finding it costs more than reading it. */
public final class KernelTable {
  // Some 900 routes.
  private static final int MAX_BYTES = 128 * 1024;
  // The kernel hands over whole lines until a page is full, so a shorter read is the last.
  private static final int HALF_A_PAGE = 2048;
  // The columns of ipv6_route that count references and uses, and so change all the time.
  private static final int COUNTERS_START = 114;
  private static final int COUNTERS_END = 131;

  private final File file;
  private final boolean hasCounters;
  private @Nullable RandomAccessFile open;
  private byte[] latest = new byte[2 * HALF_A_PAGE];
  private byte @Nullable [] known;

  public KernelTable(File folder, String name) {
    file = new File(folder, name);
    hasCounters = name.equals("ipv6_route");
  }

  /** Reads it, and tells whether it has changed. While it cannot be read, its lines stay. */
  public boolean refresh() {
    int length;
    try {
      // A kernel may be built without the table.
      if (open == null && !file.canRead()) {
        return false;
      }
      length = read();
    } catch (IOException e) {
      return false;
    }
    byte[] earlier = known;
    if (earlier != null && Arrays.equals(earlier, 0, earlier.length, latest, 0, length)) {
      return false;
    }
    known = Arrays.copyOf(latest, length);
    return earlier == null || !hasCounters || differBesideCounters(earlier, known);
  }

  private int read() throws IOException {
    if (open == null) {
      open = new RandomAccessFile(file, "r");
    }
    open.seek(0);
    int length = 0;
    for (int count = HALF_A_PAGE; count >= HALF_A_PAGE && length < MAX_BYTES; ) {
      if (latest.length - length < 2 * HALF_A_PAGE) {
        latest = Arrays.copyOf(latest, length + 8 * HALF_A_PAGE);
      }
      count = open.read(latest, length, latest.length - length);
      length += Math.max(0, count);
    }
    return Math.min(length, MAX_BYTES);
  }

  private static boolean differBesideCounters(byte[] earlier, byte[] now) {
    boolean differ = earlier.length != now.length;
    for (int at = 0, column = 0;
        !differ && at < now.length;
        column = now[at++] == '\n' ? 0 : column + 1) {
      differ = now[at] != earlier[at] && (column < COUNTERS_START || column >= COUNTERS_END);
    }
    return differ;
  }

  /** False if it is missing, or too long to be read to its end. */
  boolean isWhole() {
    return known != null && known.length < MAX_BYTES;
  }

  /** Its whole lines. */
  public String text() {
    String text = known == null ? "" : new String(known, StandardCharsets.UTF_8);
    return text.substring(0, text.lastIndexOf('\n') + 1);
  }

  public void close() {
    try {
      if (open != null) {
        open.close();
      }
    } catch (IOException e) {
      // Linux frees the descriptor whatever close() reports.
    }
  }
}
