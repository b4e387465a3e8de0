package gate64.config;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import gate64.status.Problem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The copy of the configuration for a start with a broken file. */
class LastGoodTest {
  private static final String GOOD =
      "config gate64\noption enabled 1\nlist server tls://dns.example\nconfig blocking\nlist file ads\n";

  @TempDir Path folder;
  @TempDir Path state;

  private Settings start(String text) throws Exception {
    LastGood lastGood = new LastGood(state.toFile());
    Settings settings = lastGood.read(Files.writeString(folder.resolve("gate64"), text).toFile());
    lastGood.keep(settings);
    assertEquals(List.of(), lastGood.problems());
    return settings;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '"',
      value = {
        "config gate64\\noption domain 'lan > gate64:2: ",
        "config gate64\\noption cachesize lots > bad cachesize",
        "config gate64\\noption enabeld 1 > unknown option",
        "config gate64\\noption enabled 1\\nlist sever tls://dns.example > clear text",
        "\"\" > is empty"
      })
  void aBrokenFileGivesTheLastGoodSettingsAndItsFault(String broken, String fault)
      throws Exception {
    String printed = start(GOOD).print();
    for (int i = 0; i < 2; i++) {
      Settings settings = start(broken.translateEscapes());
      assertEquals(printed, settings.print());
      assertContains(Problem.textsOf(settings.refusal()).toString(), fault);
    }
    assertEquals(List.of(), start(GOOD).refusal());
  }

  @Test
  void opensTheFirstFormat() throws Exception {
    Files.writeString(state.resolve("last-good.v1"), GOOD);
    assertContains(start("broken").print(), "tls://dns.example");
  }

  @Test
  void theCopyIsPrivateAndWrittenOnlyForAChange() throws Exception {
    start(GOOD);
    Path copy = state.resolve("last-good.v1");
    Object inode = Files.getAttribute(copy, "unix:ino");
    start(GOOD);
    assertEquals(inode, Files.getAttribute(copy, "unix:ino"));
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(copy)));
  }

  @Test
  void aFileThatIsSwitchedOffLeavesNoCopy() throws Exception {
    start(GOOD);
    start("config gate64\noption enabled 0");
    assertThrows(ConfigException.class, () -> start("broken"));
  }

  @Test
  void aCopyThatCannotBeWrittenIsAProblem() throws Exception {
    LastGood lastGood = new LastGood(state.resolve("missing").toFile());
    lastGood.keep(start(GOOD));
    assertContains(lastGood.problems().toString(), "cannot keep a copy");
  }
}
