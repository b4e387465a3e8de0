package gate64.system.files;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How to read one kind of file.
 *
 * @param name equal for all formats whose parsers give the same result
 */
public record FileFormat<T>(String name, Writing writing, Parser<T> parser) {
  /** How such files are written, which decides when a new version counts as finished. */
  public enum Writing {
    /** Each version appears whole, as by a rename. */
    ATOMIC,
    IN_PLACE,
    /** In place, and perhaps from a download that stalls. */
    STREAMED
  }

  /** Makes a value of one version. For a large file, it runs on another thread. */
  public interface Parser<T> {
    /**
     * The file may be missing.
     *
     * @param earlier the value in force, which may be returned to keep it
     * @throws IOException to keep the earlier value, with the message as the file's problem
     */
    @Nullable T parse(FileVersion file, @Nullable T earlier) throws IOException;
  }

  /** A value whose size follows that of its file. */
  public interface Sized {
    int heapBytes();

    /** Gives back the memory outside the heap. */
    void free();
  }

  /** A folder's files by their original paths; null if it is no folder. */
  static final FileFormat<List<File>> FOLDER =
      new FileFormat<>("folder", Writing.ATOMIC, FileFormat::list);

  /** For a small file that is parsed as one text. A missing file has no value. */
  public static <T> FileFormat<T> ofText(
      String name, Writing writing, int maxBytes, Function<String, T> parser) {
    return new FileFormat<>(
        name,
        writing,
        (file, earlier) -> file.stamp().isFile() ? parser.apply(file.text(maxBytes)) : null);
  }

  private static @Nullable List<File> list(FileVersion folder, @Nullable List<File> earlier)
      throws IOException {
    if (!folder.stamp().isFolder()) {
      return null;
    }
    List<File> listed = TextFile.list(folder.source());
    if (listed == null) {
      throw new FileSystemException(null, null, "cannot list " + folder.path());
    }
    List<File> files = new ArrayList<>();
    for (File file : listed) {
      String name = file.getName();
      boolean isLeftover =
          name.startsWith(".")
              || name.endsWith("~")
              || (name.startsWith("#") && name.endsWith("#"));
      if (!isLeftover) {
        files.add(new File(folder.path(), name));
      }
    }
    return files.equals(earlier) ? earlier : files;
  }
}
