package gate64.system.net;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A table under /proc/net. It stays open, since finding it costs more than reading it. */
final class KernelTable {
  // Some 900 routes.
  private static final int MAX_BYTES = 128 * 1024;
  // The columns of ipv6_route that count references and uses, and so change all the time.
  private static final int COUNTERS_START = 114;
  private static final int COUNTERS_END = 131;

  private final File file;
  private final boolean hasCounters;
  private @Nullable FileChannel channel;
  private ByteBuffer latest = ByteBuffer.allocate(1024);
  private byte[] known = {};

  KernelTable(File folder, String name) {
    file = new File(folder, name);
    hasCounters = name.equals("ipv6_route");
  }

  /** Reads it, and tells whether it has changed. While it cannot be read, its lines stay. */
  boolean refresh() {
    try {
      // A kernel may be built without the table.
      if (channel == null && file.canRead()) {
        channel = FileChannel.open(file.toPath());
      }
      if (channel == null) {
        return false;
      }
      read(channel);
    } catch (IOException e) {
      return false;
    }
    boolean changed = differs(latest.array(), latest.position());
    if (changed) {
      known = Arrays.copyOf(latest.array(), latest.position());
    }
    return changed;
  }

  private void read(FileChannel source) throws IOException {
    latest.clear();
    while (source.read(latest, latest.position()) > 0 && latest.position() < MAX_BYTES) {
      if (!latest.hasRemaining()) {
        latest = ByteBuffer.allocate(2 * latest.capacity()).put(latest.flip());
      }
    }
  }

  private boolean differs(byte[] bytes, int length) {
    if (length != known.length) {
      return true;
    }
    for (int at = 0, column = 0; at < length; column = bytes[at++] == '\n' ? 0 : column + 1) {
      if (bytes[at] != known[at]
          && !(hasCounters && column >= COUNTERS_START && column < COUNTERS_END)) {
        return true;
      }
    }
    return false;
  }

  /** False if it is missing, or too long to be read to its end. */
  boolean isWhole() {
    return channel != null && known.length < MAX_BYTES;
  }

  /** Its whole lines. */
  String text() {
    String text = new String(known, StandardCharsets.UTF_8);
    return text.substring(0, text.lastIndexOf('\n') + 1);
  }

  void close() {
    try {
      if (channel != null) {
        channel.close();
      }
    } catch (IOException e) {
      // Linux frees the descriptor whatever close() reports.
    }
  }
}
