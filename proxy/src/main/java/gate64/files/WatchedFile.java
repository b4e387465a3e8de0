package gate64.files;

import gate64.log.Log;
import gate64.text.Text;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A file that another program writes. It is read only when it has changed. */
public final class WatchedFile {
  private record Stamp(@Nullable Object key, long modifiedNanos, long size) {
    static final Stamp MISSING = new Stamp(null, -1, -1);

    boolean sameAs(Stamp other) {
      return modifiedNanos == other.modifiedNanos
          && size == other.size
          && Objects.equals(key, other.key);
    }
  }

  private final File file;
  private final int maxBytes;
  private final Log log;
  private @Nullable Stamp stamp;
  private boolean settled;

  public WatchedFile(File file, int maxBytes, Log log) {
    this.file = file;
    this.maxBytes = maxBytes;
    this.log = log;
  }

  /**
   * The text if it may have changed, else null. A missing file is empty. After a change it is read
   * once more, since a write within the same tick of the file system's clock leaves no trace.
   */
  public @Nullable String poll() {
    try {
      Stamp now = stamp();
      boolean same = stamp != null && stamp.sameAs(now);
      if (same && settled) {
        return null;
      }
      stamp = now;
      settled = same;
      String text = now.size < 0 ? "" : TextFile.read(file, maxBytes);
      settled = same && now.sameAs(stamp());
      return text;
    } catch (IOException | InvalidPathException e) {
      // What was read before stays in force. A change of permissions leaves no trace either.
      settled = stamp != null && stamp.size > maxBytes;
      log.warnRarely(file.getPath(), "cannot read " + Text.reason(e));
      return null;
    }
  }

  /** Whether the last two polls found the same file, so that no writer is in the middle of it. */
  public boolean isSettled() {
    return settled;
  }

  private Stamp stamp() throws IOException {
    // Opening anything but a regular file might block.
    if (!file.isFile()) {
      return Stamp.MISSING;
    }
    BasicFileAttributes attributes = Files.readAttributes(file.toPath(), BasicFileAttributes.class);
    return new Stamp(
        attributes.fileKey(),
        attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS),
        attributes.size());
  }
}
