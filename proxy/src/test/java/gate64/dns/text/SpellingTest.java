package gate64.dns.text;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpellingTest {
  private static final List<String> KNOWN =
      List.of("lo", "br-lan", "eth0", "run", "status", "discover", "--config", "off", "AAAA");

  @ParameterizedTest
  @CsvSource({
    "br-lna, br-lan",
    "br_lan, br-lan",
    "lan, br-lan",
    "etho, eth0",
    "rnu, run",
    "STATUS, status",
    "--status, status",
    "stat, status",
    "discovery, discover",
    "-config, --config",
    "--conf, --config",
    "--config-file, --config",
    "of, off",
    "aaa, AAAA"
  })
  void namesTheWordThatWasMeant(String typed, String meant) {
    assertEquals("; the nearest known one is '" + meant + "'", Spelling.hint(typed, KNOWN));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-", "o", "wg0", "frobnicate", "status"})
  void givesNoHintForAWordThatIsFarOffOrRight(String typed) {
    assertEquals("", Spelling.hint(typed, KNOWN));
  }

  @Test
  void copesWithNothingKnownAndWithEndlessWords() {
    assertEquals("", Spelling.hint("run", List.of()));
    assertEquals("", Spelling.hint("x".repeat(1_000_000), KNOWN));
  }
}
