package gate64.lists.download;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import gate64.dns.text.Text;
import gate64.lists.ListSource;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.List;

/**
 * The file that holds the headers of a list's next conditional request (RFC 9110 section 13.1). Its
 * first line has the format's version and the size of the download that they are for.
 */
final class Validators {
  private static final int VERSION = 1;
  private static final int MAX_BYTES = 1024;

  private Validators() {}

  static String text(long size, List<String> headers) {
    return VERSION + " " + size + "\n" + String.join("\n", headers);
  }

  /** None where the whole list has to be fetched. */
  static List<String> read(ListSource source) {
    // Root must not send the content of a file that the folder's user has linked here.
    try (InputStream in = Files.newInputStream(source.validatorsFile().toPath(), NOFOLLOW_LINKS)) {
      List<String> lines = Text.split(new String(in.readNBytes(MAX_BYTES), US_ASCII), '\n');
      boolean fits = lines.remove(0).equals(VERSION + " " + source.file().length());
      lines.removeIf(line -> !line.startsWith("If-") || !Text.printable(line).equals(line));
      return fits ? lines : List.of();
    } catch (IOException none) {
      return List.of();
    }
  }
}
