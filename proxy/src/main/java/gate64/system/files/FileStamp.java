package gate64.system.files;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** What a path held at one moment, found without opening it. */
public final class FileStamp {
  private static final FileStamp MISSING = new FileStamp(null);

  private final @Nullable Object key;
  private final long modifiedNanos;
  private final long size;
  private final boolean isFile;
  private final boolean isFolder;

  private FileStamp(@Nullable BasicFileAttributes attributes) {
    key = attributes == null ? null : attributes.fileKey();
    modifiedNanos = attributes == null ? 0 : attributes.lastModifiedTime().to(TimeUnit.NANOSECONDS);
    size = attributes == null ? -1 : attributes.size();
    isFile = attributes != null && attributes.isRegularFile();
    isFolder = attributes != null && attributes.isDirectory();
  }

  /** Follows links. What is out of our reach counts as missing. */
  public static FileStamp of(File file) {

    try {
      Path path = file.toPath();
      // An exception for a file that stays away would cost far more than this test.
      return Files.exists(path)
          ? new FileStamp(Files.readAttributes(path, BasicFileAttributes.class))
          : MISSING;
    } catch (IOException | InvalidPathException e) {
      return MISSING;
    }
  }

  /** A write within the same tick of the file system's clock may leave no trace. */
  public boolean sameAs(FileStamp other) {
    return modifiedNanos == other.modifiedNanos
        && size == other.size
        && Objects.equals(key, other.key);
  }

  public boolean exists() {
    return size >= 0;
  }

  /** Whether it is a regular file. Opening anything else might block. */
  public boolean isFile() {
    return isFile;
  }

  public boolean isFolder() {
    return isFolder;
  }

  /** In bytes; -1 if missing. */
  public long size() {
    return size;
  }

  /** As Unix time; 0 if missing. */
  public long modifiedSeconds() {
    return TimeUnit.NANOSECONDS.toSeconds(modifiedNanos);
  }
}
