package gate64.nat64.translator;

import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.system.net.RouteTable;
import java.io.File;

/** Gives the fuzzer a way to the reader of the watcher's report. */
public final class JoolProbe {
  private JoolProbe() {}

  public static void assertGivesAFinding(String text) {
    assertFalse(
        JoolReport.parse(text)
            .findings(new Kernel(new File("/dev/null")), RouteTable.EMPTY)
            .isEmpty());
  }
}
