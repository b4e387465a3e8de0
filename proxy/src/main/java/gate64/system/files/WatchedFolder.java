package gate64.system.files;

import java.io.File;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A folder that other programs fill. It is listed only when it has changed. */
public final class WatchedFolder {
  private final File folder;
  private FileStamp stamp = FileStamp.MISSING;
  private boolean settled = true;
  private @Nullable List<File> files = List.of();

  public WatchedFolder(File folder) {
    this.folder = folder;
  }

  /**
   * Its files by name: none if it is no folder, and null if it cannot be listed. While the names
   * stay the same, so does the object.
   */
  public @Nullable List<File> poll() {
    FileStamp now = stamp.renew(folder);
    boolean same = now.sameAs(stamp);
    if (!same || !settled) {
      List<File> listed = now.isFolder() ? TextFile.list(folder) : List.of();
      stamp = now;
      // As with a file, a change within one tick and a change of permissions leave no trace.
      settled = same && listed != null;
      files = listed != null && listed.equals(files) ? files : listed;
    }
    return files;
  }

  /** As of the last poll. */
  public boolean isFolder() {
    return stamp.isFolder();
  }
}
