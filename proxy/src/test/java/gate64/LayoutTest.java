package gate64;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The layout that docs/architecture.md describes. */
class LayoutTest {
  private static final Path SOURCE = Path.of("src/main/java/gate64");
  private static final List<String> FOLDERS =
      List.of(
          "cli",
          "daemon",
          "config",
          "server",
          "resolve",
          "nat64",
          "dnssec",
          "upstream",
          "lists",
          "lan",
          "status",
          "system",
          "dns");
  private static final Pattern USE = Pattern.compile("\\bgate64((?:\\.[a-z0-9]+)+)\\.[A-Z]");
  private static final Pattern TYPE =
      Pattern.compile("(?m)^ *(?:[a-z]+ )*(?:class|record|enum|interface) ([A-Z]\\w*)");

  private static List<Path> files() throws IOException {
    try (Stream<Path> files = Files.walk(SOURCE)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  /** For each folder, the others that its files import. */
  private static Map<Path, Set<Path>> imports() throws IOException {
    Map<Path, Set<Path>> imports = new HashMap<>();
    for (Path file : files()) {
      Set<Path> used =
          imports.computeIfAbsent(SOURCE.relativize(file.getParent()), key -> new HashSet<>());
      for (Matcher use = USE.matcher(Files.readString(file)); use.find(); ) {
        used.add(Path.of(use.group(1).substring(1).replace('.', '/')));
      }
    }
    imports.forEach((folder, used) -> used.remove(folder));
    return imports;
  }

  @Test
  void eachTopFolderUsesOnlyThoseAfterIt() throws IOException {
    imports()
        .forEach(
            (folder, used) -> {
              int own = FOLDERS.indexOf(folder.getName(0).toString());
              assertTrue(own >= 0, folder + " is not in the layout");
              used.forEach(
                  other ->
                      assertTrue(
                          FOLDERS.indexOf(other.getName(0).toString()) >= own,
                          folder + " uses " + other));
            });
  }

  @Test
  void noFolderIsPartOfACycle() throws IOException {
    Map<Path, Set<Path>> rest = imports();
    for (int round = rest.size(); round > 0; round--) {
      rest.values().removeIf(Set::isEmpty);
      rest.values().forEach(used -> used.retainAll(rest.keySet()));
    }
    assertEquals(Map.of(), rest);
  }

  @Test
  void noTwoClassesShareAName() throws IOException {
    Map<String, Path> homes = new HashMap<>();
    for (Path file : files()) {
      for (Matcher type = TYPE.matcher(Files.readString(file)); type.find(); ) {
        assertNull(homes.put(type.group(1), file), type.group(1) + " is in " + file + " too");
      }
    }
  }
}
