package gate64.system.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.text.Text;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.jspecify.annotations.Nullable;

/** Reads text files of bounded size, however an editor saved them. */
public final class TextFile {
  private static final int FIRST_BUFFER_BYTES = 256;

  /** A native image cannot find these by name, so it initializes this class while it is built. */
  private static final class Utf32 {
    static final Map<String, Charset> BY_NAME =
        Map.of("UTF-32LE", Charset.forName("UTF-32LE"), "UTF-32BE", Charset.forName("UTF-32BE"));
  }

  private TextFile() {}

  /** {@link Text#reason} of the exception names the file and the cause. */
  public static String read(File file, int maxBytes) throws IOException {
    try {
      return decode(bytesOf(file, maxBytes));
    } catch (FileSystemException e) {
      throw e;
    } catch (IOException e) {
      throw new IOException(file + " (" + e.getMessage() + ")", e);
    }
  }

  private static byte[] bytesOf(File file, int maxBytes) throws IOException {
    // Most files are tiny, and some are read every few seconds: readNBytes would take 8 KiB for
    // each.
    byte[] bytes = new byte[Math.min(FIRST_BUFFER_BYTES, maxBytes + 1)];
    int length = 0;
    try (InputStream in = Files.newInputStream(file.toPath())) {
      for (int count = 0; count >= 0; count = in.read(bytes, length, bytes.length - length)) {
        length += count;
        if (length > maxBytes) {
          throw new IOException("larger than the limit of " + maxBytes / 1024 + " KiB");
        }
        if (length == bytes.length) {
          bytes = Arrays.copyOf(bytes, (int) Math.min(4L * length, maxBytes + 1L));
        }
      }
    }
    return Arrays.copyOf(bytes, length);
  }

  /** The stripped text of a file under /proc or /sys; empty if it cannot be read. */
  public static String readOrEmpty(File file) {
    try {
      return file.canRead() ? new String(bytesOf(file, 256 * 1024), UTF_8).strip() : "";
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

  /** The encoding that a file's byte-order mark names, or else UTF-8. */
  public static Charset charsetOf(byte[] head) throws IOException {
    // Nearly every file starts in ASCII, and a JVM would keep the library's classes in memory.
    if (head.length < 2 || (head[0] > 0 && head[1] > 0)) {
      return UTF_8;
    }
    String marked =
        BOMInputStream.builder()
            .setInputStream(new ByteArrayInputStream(head))
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get()
            .getBOMCharsetName();
    if (marked == null
        && head.length > 3
        && ((head[0] == 0 && head[2] == 0) || (head[1] == 0 && head[3] == 0))) {
      throw new IOException(
          "it starts with a zero byte, as UTF-16 without a byte-order mark does; save it as UTF-8");
    }
    return marked == null
        ? UTF_8
        : Objects.requireNonNullElseGet(Utf32.BY_NAME.get(marked), () -> Charset.forName(marked));
  }

  /** Bytes that the encoding does not have become U+FFFD. */
  public static String decode(byte[] bytes) throws IOException {
    String text = new String(bytes, charsetOf(bytes));
    int start = 0;
    while (start < text.length() && text.charAt(start) == '\ufeff') {
      start++;
    }
    text = text.substring(start);
    return text.indexOf('\n') < 0 ? text.replace('\r', '\n') : text;
  }
}
