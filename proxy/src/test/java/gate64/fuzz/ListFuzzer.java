package gate64.fuzz;

import gate64.lists.format.ListProbe;
import java.io.IOException;

/** Jazzer's target for block lists, in every format and encoding. */
public final class ListFuzzer {
  private ListFuzzer() {}

  public static void fuzzerTestOneInput(byte[] file) throws IOException {
    ListProbe.assertOnlyListedNamesAreBlocked(file);
  }
}
