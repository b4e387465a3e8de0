package gate64.system.files;

import java.io.File;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Where readers get their files. They know nothing of how changes are noticed. */
public interface FileSource {
  <T> FileContent<T> read(File file, FileFormat<T> format);

  /**
   * The wanted files of a folder, by name, less hidden ones and editors' leftovers. There is no
   * value if the path is no folder.
   *
   * @param format that in which the caller will read them
   */
  FileContent<List<File>> list(File folder, Predicate<File> wanted, FileFormat<?> format);

  /** The same source, but one that reads what is closed to us from the copies below that folder. */
  FileSource withCopies(@Nullable File copies);

  /** Reads each file when asked, as it stands. For commands, which end soon. */
  static FileSource unwatched() {
    return new UnwatchedFiles(null);
  }
}
