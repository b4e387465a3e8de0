package gate64.nat64.translator;

import gate64.system.files.FileSource;
import gate64.system.files.TextFile;
import gate64.system.net.RouteTable;
import gate64.testing.Rig;
import java.io.File;
import java.util.List;

/** Detects translators in a folder that holds copies of Linux's files. */
final class CopiedSystem {

  private final File root;
  private final File joolReport;
  private final Translators translators;

  CopiedSystem(Rig rig, String joolReport) {

    this.joolReport = rig.path(joolReport).toFile();
    root = rig.path("").toFile();
    translators = new Translators(root);
  }

  Nat64State detect() {
    return translators.detect(
        new TranslatorFiles(root, List.of(), joolReport, FileSource.unwatched()),
        RouteTable.parse(table("route"), table("ipv6_route"), "", true));
  }

  private String table(String name) {
    return TextFile.readOrEmpty(new File(root, "proc/net/" + name));
  }
}
