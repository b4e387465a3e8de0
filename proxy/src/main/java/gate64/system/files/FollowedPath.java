package gate64.system.files;

import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A file or folder that may be closed to us, in which case root keeps a copy of it elsewhere. */
public final class FollowedPath {
  private final File original;
  private final @Nullable File copy;
  private File source;
  private FileStamp stamp;
  private boolean readable;

  /** The copy stands below that folder, under the whole of its path. */
  public FollowedPath(File original, @Nullable File copies) {
    this.original = original;
    copy = copies == null ? null : new File(copies, original.getAbsolutePath());
    source = choose();
    stamp = FileStamp.of(source);
    readable = source.canRead();
  }

  private File choose() {
    boolean open =
        original.canRead() && (original.canExecute() || !FileStamp.of(original).isFolder());
    return copy != null && !open && copy.canRead() ? copy : original;
  }

  /** Looks again, and tells whether anything differs from the last look. */
  public boolean hasChanged() {
    FileStamp before = stamp;
    boolean wasReadable = readable;
    stamp = before.renew(source);
    if (!readable || !stamp.sameAs(before)) {
      source = choose();
      stamp = stamp.renew(source);
      readable = source.canRead();
    }
    return readable != wasReadable || !stamp.sameAs(before);
  }

  /** Whether that was a failure to open a file which we may read. */
  public boolean failedForNow(IOException error) {
    return error instanceof FileNotFoundException && readable;
  }

  /** Where to read it. */
  public File source() {
    return source;
  }

  public FileStamp stamp() {
    return stamp;
  }

  /** Whether it surely does not exist, as against being out of our sight. */
  public boolean isAbsent() {
    try {
      return !stamp.exists() && Files.notExists(original.toPath());
    } catch (InvalidPathException e) {
      return true;
    }
  }

  /**
   * A folder's files by their original paths, less what editors leave; null if it cannot be listed.
   */
  public @Nullable List<File> list() {
    List<File> listed = TextFile.list(source);
    if (listed == null) {
      return null;
    }
    List<File> files = new ArrayList<>();
    for (File file : listed) {
      String name = file.getName();
      if (!name.startsWith(".")
          && !name.endsWith("~")
          && !(name.startsWith("#") && name.endsWith("#"))) {
        files.add(new File(original, name));
      }
    }
    return files;
  }
}
