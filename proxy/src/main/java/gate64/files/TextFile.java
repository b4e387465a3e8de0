package gate64.files;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.text.Text;
import gate64.wire.Bytes;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads text files of bounded size, however an editor saved them. */
public final class TextFile {
  private TextFile() {}

  /** The exception's message names the file and the cause. */
  public static String read(File file, int maxBytes) throws IOException {
    byte[] bytes;
    try (InputStream in = FileStreams.read(file)) {
      bytes = in.readNBytes(maxBytes + 1);
    }
    if (bytes.length > maxBytes) {
      throw new IOException(file + " (larger than the limit of " + maxBytes / 1024 + " KiB)");
    }
    return decode(bytes);
  }

  /** The stripped text of a file under /proc or /sys; empty if it cannot be read. */
  public static String readOrEmpty(File file) {
    try {
      return file.canRead() ? read(file, 256 * 1024).strip() : "";
    } catch (IOException e) {
      return "";
    }
  }

  /** A figure such as VmRSS from a file in the form of /proc/meminfo, or -1. */
  public static long field(String text, String name) {
    int at = ("\n" + text).indexOf("\n" + name + ":");
    List<String> words = Text.words(at < 0 ? "" : Text.before(text.substring(at), '\n'));
    return words.size() < 2 ? -1 : Text.number(words.get(1), Long.MAX_VALUE);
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
    String text = new String(bytes, charset(bytes));
    int start = 0;
    while (start < text.length() && text.charAt(start) == '\ufeff') {
      start++;
    }
    text = text.substring(start);
    return text.indexOf('\n') < 0 ? text.replace('\r', '\n') : text;
  }

  /** Wide encodings show by their byte-order mark, or by the zeros around a first ASCII letter. */
  private static Charset charset(byte[] bytes) {
    if (bytes.length < 2) {
      return UTF_8;
    }
    int first = Bytes.u16(bytes, 0);
    if (first == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (first == 0xfffe || bytes[1] == 0) {
      return bytes.length >= 4 && Bytes.u16(bytes, 2) == 0 ? Charset.forName("UTF-32LE") : UTF_16LE;
    }
    return first == 0xfeff || bytes[0] == 0 ? UTF_16BE : UTF_8;
  }
}
