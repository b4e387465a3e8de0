package gate64.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.dns.servers.ServerAddress;
import gate64.lan.hosts.HostsProbe;
import gate64.nat64.translator.JoolProbe;
import gate64.nat64.translator.TaygaConfig;
import gate64.upstream.ResolvConf;
import java.util.Optional;

/** Jazzer's target for the files of other programs: tayga, Jool, resolvers, leases and hosts. */
public final class FilesFuzzer {
  private FilesFuzzer() {}

  public static void fuzzerTestOneInput(byte[] file) {
    String text = new String(file, UTF_8);
    assertFalse(TaygaConfig.parse(text).device().contains("/"));
    JoolProbe.assertGivesAFinding(text);
    for (ServerAddress server : ResolvConf.parse(text)) {
      assertEquals(Optional.of(server), ServerAddress.parse(server.toString()));
    }
    HostsProbe.assertEveryNameAnswers(text);
  }
}
