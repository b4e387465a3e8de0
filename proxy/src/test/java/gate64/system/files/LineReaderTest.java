package gate64.system.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

public class LineReaderTest {
  public static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(plain);
    }
    return packed.toByteArray();
  }

  private static List<String> lines(byte[] bytes) throws IOException {
    List<String> lines = new ArrayList<>();
    try (LineReader reader =
        new LineReader("list", new ByteArrayInputStream(bytes), bytes.length, 4 << 20)) {
      for (String line; (line = reader.next()) != null; ) {
        lines.add(line);
        assertEquals(lines.size(), reader.lineNumber());
      }
    }
    return lines;
  }

  private static String refusal(byte[] bytes) {
    return assertThrows(IOException.class, () -> lines(bytes)).getMessage();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsEveryEncodingAndLineEnding(String encoding) throws IOException {
    for (String mark : encoding.equals("UTF-8") ? List.of("", "\ufeff") : List.of("\ufeff")) {
      byte[] bytes = (mark + "a\r\n\r\nb\n\n\ufeffc\rd\u00e9").getBytes(Charset.forName(encoding));
      assertEquals(List.of("a", "", "b", "", "c", "d\u00e9"), lines(bytes));
      assertEquals(lines(bytes), lines(gzip(bytes)));
    }
  }

  @Test
  void agreesWithTheLibraryButForLongLines() throws IOException {
    Random random = new Random(1);
    int max = LineReader.MAX_LINE;
    int[] lengths = {0, 0, 1, 30, 8191, max - 1, max, max + 1, max + 2, 3 * max};
    for (int round = 0; round < 200; round++) {
      StringBuilder text = new StringBuilder();
      for (int i = random.nextInt(12); i > 0; i--) {
        text.append("x".repeat(lengths[random.nextInt(lengths.length)]));
        text.append(List.of("\n", "\r\n", "\r", "").get(random.nextInt(4)));
      }
      assertEquals(
          text.toString()
              .lines()
              .map(line -> line.length() > max ? line.substring(0, max) + '\ufffd' : line)
              .toList(),
          lines(text.toString().getBytes(UTF_8)));
    }
  }

  @Test
  void refusesGzipThatIsCutOrDamaged() throws IOException {
    byte[] packed = gzip("one\ntwo\n".getBytes(UTF_8));
    for (int length = 2; length < packed.length; length++) {
      assertEquals("list (the gzip data is cut short)", refusal(Arrays.copyOf(packed, length)));
    }
    packed[packed.length - 6] ^= 1;
    assertEquals("list (the gzip data is damaged)", refusal(packed));
  }

  @Test
  void refusesWhatIsTooLarge() throws IOException {
    byte[] large = "a.example\n".repeat(500_000).getBytes(UTF_8);
    assertEquals("list (larger than the limit of 4 MiB)", refusal(large));
    assertEquals("list (unpacks to over 100 times its size)", refusal(gzip(large)));
    // What counts is the part that has been read, so a large bomb is refused as soon as a small
    // one.
    assertEquals(
        "list (unpacks to over 100 times its size)", refusal(Arrays.copyOf(gzip(large), 1 << 20)));
  }

  @Test
  void readsJoinedGzipFiles() throws IOException {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    joined.write(gzip("one\n".getBytes(UTF_8)));
    joined.write(gzip("two\n".getBytes(UTF_8)));
    assertEquals(List.of("one", "two"), lines(joined.toByteArray()));
  }
}
