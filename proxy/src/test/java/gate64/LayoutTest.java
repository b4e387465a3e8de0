package gate64;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The layout that docs/architecture.md describes. */
class LayoutTest {
  private static final Path SOURCE = Path.of("src/main/java/gate64");
  private static final List<String> WINGS =
      List.of("cli", "daemon", "config", "resolve", "report", "system", "dns");
  private static final Pattern USE = Pattern.compile("\\bgate64\\.([a-z0-9]+)\\.[a-z0-9.]*[A-Z]");

  @Test
  void eachWingUsesOnlyThoseAfterIt() throws IOException {
    try (Stream<Path> files = Files.walk(SOURCE)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        int own = WINGS.indexOf(SOURCE.relativize(file).getName(0).toString());
        assertTrue(own >= 0, file + " is in no wing");
        for (Matcher use = USE.matcher(Files.readString(file)); use.find(); ) {
          assertTrue(WINGS.indexOf(use.group(1)) >= own, file + " uses " + use.group(1));
        }
      }
    }
  }
}
