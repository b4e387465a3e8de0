package gate64;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds the README and the manual to the program. */
class ManualTest {
  private static final Path REPOSITORY = Path.of("..");
  private static final Pattern CODE =
      Pattern.compile("(?ms)^ *```(\\w*)\\n(.*?)^ *```$|^\\.EX\\n(.*?)^\\.EE$");
  private static final Pattern STATEMENT = Pattern.compile("(?m)^\\s*(config|option|list) \\w+");
  private static final Pattern LINK = Pattern.compile("\\]\\((?!https?:)([^)#]*)#?([^)]*)\\)");

  @TempDir Path home;

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(REPOSITORY.resolve("docs"))) {
      return Stream.concat(
              docs.filter(path -> path.toString().endsWith(".md")),
              Stream.of(
                      "README.md",
                      "CHANGELOG.md",
                      "packaging/native/README.md",
                      "packaging/deb/gate64.8")
                  .map(REPOSITORY::resolve))
          .toList();
    }
  }

  @Test
  void everyConfigurationPassesCheckWithoutAWarning() throws IOException {
    List<String> shown = new ArrayList<>();
    for (Path page : pages()) {
      for (Matcher block = CODE.matcher(Files.readString(page)); block.find(); ) {
        String text =
            block.group(2) == null
                ? block.group(3).replace("\\(aq", "'").replace("\\-", "-")
                : block.group(2);
        if (STATEMENT.matcher(text).find()) {
          shown.add(text);
        }
      }
    }
    assertTrue(shown.size() >= 10, shown::toString);
    for (String file :
        List.of(
            "proxy/example.uci", "packaging/deb/gate64.uci", "openwrt/files/etc/config/gate64")) {
      shown.add(Files.readString(REPOSITORY.resolve(file)));
    }
    for (String text : shown) {
      Command check =
          Command.run("check", "--config", Files.writeString(home.resolve("config"), text));
      // dnsmasq's file is on the owner's machine, and not on this one.
      assertEquals(
          List.of(),
          check.err().lines().filter(line -> !line.contains("dnsmasq_conf")).toList(),
          text);
      assertEquals(0, check.status(), text);
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsToAPageAndAHeading(Path page) throws IOException {
    for (Matcher link = LINK.matcher(Files.readString(page)); link.find(); ) {
      Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
      assertTrue(Files.exists(target), link.group());
      assertTrue(
          link.group(2).isEmpty() || anchorsOf(target).contains(link.group(2)), link.group());
    }
  }

  private static List<String> anchorsOf(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(
            line ->
                line.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").strip().replace(' ', '-'))
        .toList();
  }
}
