package gate64.config;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.File;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Lines that are appended to the file, or mistyped. */
class StrayOptionsTest {
  private static Settings parse(String lines) throws ConfigException {
    return SettingsReader.parse(new File("/gate64"), lines.translateEscapes());
  }

  @ParameterizedTest
  @CsvSource({
    "config dns64, list server tls://dns.example, config gate64",
    "config local_zones, option noresolv 1, config gate64",
    "config blocking, option fallback 0, config gate64",
    "config gate64, option mode off, config dns64",
    "config dns64, option canaries 1, config blocking"
  })
  void anOptionThatOnlyOneSectionHasIsObeyed(String section, String line, String home)
      throws ConfigException {
    Settings stray = parse(section + "\n" + line);
    assertEquals(parse(home + "\n" + line).print(), stray.print());
    assertContains(
        stray.warnings().toString(),
        "/gate64:2: warning: ",
        "it is obeyed, but belongs under " + home);
  }

  @Test
  void aStrayLineAddsToAListAndReplacesAValue() throws ConfigException {
    Settings settings =
        parse(
            "config gate64\nlist server 192.0.2.1\noption port 54\nconfig dns64\nlist server 192.0.2.2\noption port 55");
    assertEquals(2, settings.get(Options.SERVER).defaults().size());
    assertEquals(55, settings.listen().port());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "list deny a.example",
        "list device tv",
        "option port many",
        "option server_old tls://dns.example"
      })
  void anyOtherIsIgnoredWithAWarning(String line) throws ConfigException {
    Settings settings = parse("config dns64\n" + line);
    assertEquals(parse("config dns64").print(), settings.print());
    assertContains(settings.warnings().toString(), "unknown option");
  }

  @ParameterizedTest
  @CsvSource({
    "config dns64\\nlist server tsl://dns.example, bad server",
    "config gate64\\nlist servers https://dns.example/x, clear text",
    "config gate46\\nlist server tls://dns.example, clear text",
    "config gate64\\noption noresolv 1\\nlist sever 192.0.2.1, no upstream server"
  })
  void aServerThatWouldBeLostIsAnError(String lines, String message) {
    assertContains(
        assertThrows(ConfigException.class, () -> parse(lines)).errors().toString(), message);
  }
}
