package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.config.ConfigException;
import gate64.config.SettingsReader;
import gate64.status.Problem;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;

/** Jazzer's target for the configuration: an error with its line, or settings that read back. */
public final class UciFuzzer {
  private UciFuzzer() {}

  public static void fuzzerTestOneInput(byte[] file) throws ConfigException {
    String canonical;
    try {
      canonical = SettingsReader.parse(new File("file"), TextFile.decode(file)).print();
    } catch (IOException noText) {
      return;
    } catch (ConfigException e) {
      Problem.textsOf(e.errors())
          .forEach(problem -> assertTrue(problem.matches("file:[1-9][0-9]*: [ -~]+"), problem));
      return;
    }
    assertEquals(canonical, SettingsReader.parse(new File("canonical"), canonical).print());
  }
}
