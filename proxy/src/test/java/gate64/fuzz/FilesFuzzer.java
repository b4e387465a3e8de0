package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.resolve.upstream.ResolvConf;
import gate64.resolve.zones.HostsProbe;
import gate64.system.files.TextFile;
import gate64.system.nat64.JoolProbe;
import gate64.system.nat64.TaygaConfig;
import gate64.system.net.ServerAddress;
import java.util.Optional;

/** Jazzer's target for the files of other programs: tayga, Jool, resolvers, leases and hosts. */
public final class FilesFuzzer {
  private FilesFuzzer() {}

  public static void fuzzerTestOneInput(byte[] file) {
    String text = TextFile.decode(file);
    assertFalse(TaygaConfig.parse(text).device().contains("/"));
    JoolProbe.assertGivesAFinding(text);
    for (ServerAddress server : ResolvConf.parse(text)) {
      assertEquals(Optional.of(server), ServerAddress.parse(server.toString()));
    }
    HostsProbe.assertEveryNameAnswers(text);
  }
}
