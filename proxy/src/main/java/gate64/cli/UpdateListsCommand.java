package gate64.cli;

import gate64.config.ConfigException;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.text.Text;
import gate64.lists.BlockingRules;
import gate64.lists.ListSource;
import gate64.lists.download.DownloadTool;
import gate64.lists.download.Downloads;
import gate64.lists.format.BlockList;
import gate64.system.Users;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.Objects;

/** gate64 update-lists: downloads each block list. The daemon notices the new files by itself. */
final class UpdateListsCommand {
  private UpdateListsCommand() {}

  static int run(List<String> options, PrintStream out, PrintStream err)
      throws UsageException, ConfigException, IOException {
    Arguments arguments = new Arguments(options, "--config=", "--due");
    Settings settings = SettingsReader.read(arguments.configFile());
    BlockingRules rules = settings.blocking();
    if (rules.downloads().isEmpty()) {
      out.println("no url is set, so there is nothing to download");
    }
    String path = Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin");
    Downloads downloads = new Downloads(rules.folder());
    if (!rules.downloads().isEmpty()) {
      int daemonUser = Users.ownerOf(settings.get(Options.STATUS_FILE));
      downloads.prepareFor(daemonUser > Users.ROOT ? daemonUser : Users.service());
    }
    int status = Main.SUCCESS;
    for (String url : rules.downloads()) {
      ListSource shown = ListSource.downloaded(url, rules.folder());
      if (arguments.has("--due") && !downloads.isDue(url, System.currentTimeMillis() / 1000)) {
        out.println(shown + ": not due");
        continue;
      }
      try {
        List<DownloadTool> tools = DownloadTool.findAll(path, () -> System.nanoTime() / 1_000_000);
        BlockList list = downloads.update(url, tools);
        out.println(shown + ": " + list.summary());
        list.skipped().first().forEach(line -> out.println(shown + ": skipped " + line));
      } catch (IOException e) {
        err.println(Text.printable("gate64: " + shown + ": " + Text.reason(e)));
        status = Main.FAILURE;
      }
    }

    // A mistyped URL must not cost the file of the one that it replaced.
    if (status == Main.SUCCESS) {
      downloads.keepOnly(rules.downloads(), System.currentTimeMillis() / 1000);
    }
    return status;
  }
}
