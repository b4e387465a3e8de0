package gate64.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.config.ConfigException;
import gate64.config.Configuration;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.config.dnsmasq.DnsmasqSetup;
import gate64.config.dnsmasq.Findings;
import gate64.dns.text.Text;
import gate64.nat64.Nat64Mode;
import gate64.system.files.FileSource;
import java.io.File;
import java.io.PrintStream;

/** gate64 check: prints the settings in force, and what becomes of dnsmasq's lines. */
final class CheckCommand {
  private CheckCommand() {}

  static int run(File configFile, PrintStream out, PrintStream err) throws ConfigException {
    Settings settings = SettingsReader.read(configFile);
    settings.warnings().forEach(warning -> err.println(warning.text()));
    Configuration configuration = Configuration.read(settings, FileSource.unwatched());
    ConfigException.throwIfAny(configuration.anchorProblems(), settings);
    out.writeBytes(settings.print().getBytes(UTF_8));
    DnsmasqSetup dnsmasq = configuration.dnsmasq;
    if (dnsmasq.isFollowed()) {
      describe(dnsmasq.findings(), settings.get(Options.MODE) != Nat64Mode.OFF, out, err);
    }
    return Main.SUCCESS;
  }

  /** As comments, so that the output is still a configuration. */
  private static void describe(
      Findings findings, boolean mayBeDns64, PrintStream out, PrintStream err) {
    out.println();
    out.println(
        "# dnsmasq, done here: "
            + (findings.doneHere().isEmpty() ? "nothing" : Text.join(findings.doneHere())));
    for (Findings.Finding finding : findings.handedOver()) {
      out.println(
          Text.printable(
              "# through dnsmasq: "
                  + finding.text()
                  + ", because of "
                  + finding.directive()
                  + " at "
                  + finding.where()));
    }
    for (Findings.Finding finding : findings.lost(mayBeDns64)) {
      out.println(
          Text.printable(
              "# cannot be kept: "
                  + finding.directive()
                  + " at "
                  + finding.where()
                  + ": "
                  + finding.text()));
      err.println(Text.printable(finding.asProblem().text()));
    }
  }
}
