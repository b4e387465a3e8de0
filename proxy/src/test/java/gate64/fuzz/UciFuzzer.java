package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.config.ConfigException;
import gate64.config.SettingsReader;
import gate64.config.SettingsWriter;
import gate64.system.files.TextFile;

/** Jazzer's target for the configuration: an error with its line, or settings that read back. */
public final class UciFuzzer {
  private UciFuzzer() {}

  public static void fuzzerTestOneInput(byte[] file) throws ConfigException {
    String canonical;
    try {
      canonical =
          SettingsWriter.write(SettingsReader.parse("file", TextFile.decode(file), warning -> {}));
    } catch (ConfigException e) {
      e.problems()
          .forEach(problem -> assertTrue(problem.matches("file:[1-9][0-9]*: [ -~]+"), problem));
      return;
    }
    assertEquals(
        canonical,
        SettingsWriter.write(SettingsReader.parse("canonical", canonical, warning -> {})));
  }
}
