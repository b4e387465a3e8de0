package gate64.config;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import gate64.system.files.TextFile;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Compares with what OpenWrt's own uci makes of each file in uci-cases. */
class UciParserTest {
  static List<File> cases() {
    List<File> cases =
        TextFile.list(new File("src/test/resources/uci-cases")).stream()
            .filter(file -> file.getName().endsWith(".uci"))
            .toList();
    assertEquals(42, cases.size());
    return cases;
  }

  @ParameterizedTest
  @MethodSource("cases")
  void readsAsLibuciDoes(File file) throws Exception {
    // Undecoded, so that the byte-order mark reaches the parser as it reaches libuci.
    String text = Files.readString(file.toPath());
    String expected = Files.readString(Path.of(file.getPath().replace(".uci", ".expected")));
    Diagnostics diagnostics = new Diagnostics("test");
    if (expected.startsWith("uci: Parse error")) {
      assertThrows(ConfigException.class, () -> UciParser.parse(text, diagnostics));
    } else {
      assertEquals(expected, show(UciParser.parse(text, diagnostics)));
    }
  }

  private static String show(List<UciSection> sections) {
    StringBuilder shown = new StringBuilder();
    Map<String, Integer> counts = new HashMap<>();
    for (UciSection section : sections) {
      int index = counts.merge(section.type(), 1, Integer::sum) - 1;
      String path =
          "test."
              + (section.name().isEmpty()
                  ? "@" + section.type() + "[" + index + "]"
                  : section.name());
      shown.append(path + "=" + section.type() + "\n");
      section
          .options()
          .forEach(
              (name, values) ->
                  shown.append(
                      path
                          + "."
                          + name
                          + "="
                          + values.stream()
                              .map(value -> "'" + value.text().replace("'", "'\\''") + "'")
                              .collect(Collectors.joining(" "))
                          + "\n"));
    }
    return shown.toString();
  }
}
