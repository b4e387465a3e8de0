package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.system.files.TextFile;
import java.io.File;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the fuzz targets on their seeds, on every earlier finding, and on seeded mutations. */
class CorpusTest {
  private interface Target {
    void accept(byte[] input) throws Exception;
  }

  private static final Map<String, Target> TARGETS =
      Map.of(
          "Query",
          QueryFuzzer::fuzzerTestOneInput,
          "Reply",
          ReplyFuzzer::fuzzerTestOneInput,
          "Uci",
          UciFuzzer::fuzzerTestOneInput,
          "List",
          ListFuzzer::fuzzerTestOneInput,
          "Dnsmasq",
          DnsmasqFuzzer::fuzzerTestOneInput,
          "Files",
          FilesFuzzer::fuzzerTestOneInput);

  @ParameterizedTest
  @ValueSource(strings = {"Query", "Reply", "Uci", "Files", "Dnsmasq", "List"})
  void holds(String target) throws Exception {
    Random random = new Random(64);
    List<File> seeds = TextFile.list(new File("src/test/resources/fuzz", target));
    assertFalse(seeds.isEmpty());
    for (File file : seeds) {
      byte[] input = Files.readAllBytes(file.toPath());
      TARGETS.get(target).accept(input);
      for (int i = 0; i < 200; i++) {
        byte[] mutated = input.clone();
        mutated[random.nextInt(input.length)] = (byte) random.nextInt();
        TARGETS.get(target).accept(mutated);
      }
    }
  }
}
