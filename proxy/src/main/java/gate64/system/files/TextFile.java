package gate64.system.files;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads text files of bounded size, however an editor saved them. */
public final class TextFile {
  private static final int FIRST_BUFFER_BYTES = 256;

  private TextFile() {}

  /** The exception's message names the file and the cause. */
  public static String read(File file, int maxBytes) throws IOException {
    // Most files are tiny, and some are read every few seconds: readNBytes would take 8 KiB for
    // each.
    byte[] bytes = new byte[Math.min(FIRST_BUFFER_BYTES, maxBytes + 1)];
    int length = 0;
    try (InputStream in = FileStreams.read(file)) {
      for (int count = 0; count >= 0; count = in.read(bytes, length, bytes.length - length)) {
        length += count;
        if (length > maxBytes) {
          throw new IOException(file + " (larger than the limit of " + maxBytes / 1024 + " KiB)");
        }
        if (length == bytes.length) {
          bytes = Arrays.copyOf(bytes, (int) Math.min(4L * length, maxBytes + 1L));
        }
      }
    }
    return decode(Arrays.copyOf(bytes, length));
  }

  /** The stripped text of a file under /proc or /sys; empty if it cannot be read. */
  public static String readOrEmpty(File file) {
    try {
      return file.canRead() ? read(file, 256 * 1024).strip() : "";
    } catch (IOException e) {
      return "";
    }
  }

  /** The files of a folder by name, or null if it cannot be listed. */
  public static @Nullable List<File> list(File folder) {
    File[] files = folder.listFiles();
    if (files == null) {
      return null;
    }
    Arrays.sort(files);
    return Arrays.asList(files);
  }

  /** Decodes UTF-8, UTF-16 or UTF-32. Bytes of other encodings become U+FFFD. */
  public static String decode(byte[] bytes) {
    String text = new String(bytes, LineReader.charset(bytes));
    int start = 0;
    while (start < text.length() && text.charAt(start) == '\ufeff') {
      start++;
    }
    text = text.substring(start);
    return text.indexOf('\n') < 0 ? text.replace('\r', '\n') : text;
  }
}
