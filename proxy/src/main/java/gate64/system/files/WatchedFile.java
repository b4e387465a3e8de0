package gate64.system.files;

import gate64.dns.text.Text;
import gate64.system.log.Log;
import java.io.File;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A file that another program writes. It is read only when it has changed. */
public final class WatchedFile {
  private final File file;
  private final int maxBytes;
  private final Log log;
  private @Nullable FileStamp stamp;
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
    FileStamp now = stamp == null ? FileStamp.of(file) : stamp.renew(file);
    boolean same = stamp != null && stamp.sameAs(now);
    if (same && settled) {
      return null;
    }
    stamp = now;
    try {
      String text = now.isFile() ? TextFile.read(file, maxBytes) : "";
      settled = same && now.sameAs(now.renew(file));
      return text;
    } catch (IOException e) {
      // What was read before stays in force. A change of permissions leaves no trace either.
      settled = now.size() > maxBytes;
      log.warnRarely(file.getPath(), "cannot read " + Text.reason(e));
      return null;
    }
  }

  /** Whether the last two polls found the same file, so that no writer is in the middle of it. */
  public boolean isSettled() {
    return settled;
  }

  /** Whether the last poll found a regular file. */
  public boolean exists() {
    return stamp != null && stamp.isFile();
  }
}
