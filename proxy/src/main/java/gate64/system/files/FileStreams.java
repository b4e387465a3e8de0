package gate64.system.files;

import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;

/**
 * Opens files of any date. The streams of java.io are lighter than NIO's and name the cause of a
 * failure, but on 32-bit Linux they refuse a file dated after January 2038.
 */
public final class FileStreams {
  private FileStreams() {}

  /** Of the stream's methods, available and skip may fail on such a file. */
  public static InputStream read(File file) throws IOException {
    try {
      return new FileInputStream(file);
    } catch (FileNotFoundException e) {
      if (!isTooLateForJavaIo(file) || !file.canRead()) {
        throw e;
      }
      return Files.newInputStream(file.toPath());
    }
  }

  /** Creates the file, or empties it. */
  public static OutputStream write(File file) throws IOException {
    try {
      return new FileOutputStream(file);
    } catch (FileNotFoundException e) {
      if (!isTooLateForJavaIo(file) || !file.canWrite()) {
        throw e;
      }
      return Files.newOutputStream(file.toPath());
    }
  }

  private static boolean isTooLateForJavaIo(File file) {
    FileStamp stamp = FileStamp.of(file);
    return stamp.exists() && !stamp.isFolder() && !file.exists();
  }
}
