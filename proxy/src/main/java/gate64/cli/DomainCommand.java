package gate64.cli;

import gate64.config.ConfigException;
import gate64.config.ConfigFile;
import gate64.config.DomainEdit;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.domains.SuffixMap;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.report.status.JsonValue;
import gate64.report.status.StatusFile;
import gate64.resolve.blocking.BlockingRules;
import gate64.resolve.devices.Group;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** gate64 allow and gate64 deny: change the configuration, and have the daemon apply it. */
final class DomainCommand {
  private DomainCommand() {}

  static int run(boolean allows, List<String> options, PrintStream out)
      throws UsageException, ConfigException, IOException {
    Arguments arguments = new Arguments(options, 1, "--config=", "--group=");
    if (arguments.operands().isEmpty()) {
      throw new UsageException((allows ? "allow" : "deny") + " needs a domain");
    }
    String word = arguments.operands().get(0);
    Name domain =
        DomainEdit.parseDomain(word)
            .orElseThrow(
                () ->
                    new UsageException(
                        "bad domain '" + word + "': expected a name such as example.org"));
    DomainEdit edit =
        new DomainEdit(
            allows, domain, arguments.one("--group", "a group", Optional::of).orElse(""));
    File file = arguments.configFile();
    Settings settings = SettingsReader.read(file, warning -> {});
    if (!allows) {
      requireEffect(edit, settings);
    }

    boolean changed = ConfigFile.edit(file, edit);
    String saved =
        "list "
            + edit.option()
            + " '"
            + domain
            + "' "
            + (changed ? "is now" : "was already")
            + " in "
            + file;
    if (!StatusFile.isLive(settings.statusFile())) {
      out.println(
          Text.printable(saved + "; gate64 is not running, so it counts from the next start"));
      return Main.SUCCESS;
    }
    RunningDaemon daemon = new RunningDaemon(settings.statusFile());
    try {
      daemon.reload(file);
    } catch (IOException e) {
      throw new IOException(saved + ", but is not in force: " + Text.reason(e), e);
    }
    out.println(Text.printable(saved + ", and in force"));
    notes(edit, settings.blocking(), daemon.status()).forEach(out::println);
    if (allows) {
      daemon.blocksOutOfReach().forEach(out::println);
    }
    return Main.SUCCESS;
  }

  /** Refuses a denial that would block nothing. */
  private static void requireEffect(DomainEdit edit, Settings settings) throws IOException {
    BlockingRules rules = settings.blocking();
    List<Name> allowed = new ArrayList<>(edit.group().isEmpty() ? rules.allow() : List.of());
    boolean isOn = rules.enabled();
    for (Group group : rules.groups()) {
      if (group.name().equals(edit.group())) {
        allowed.addAll(group.allow());
        isOn &= group.blocking();
      }
    }
    allowed.remove(edit.domain());
    Name parent = SuffixMap.of(allowed).find(edit.domain());
    Name never =
        SuffixMap.of(settings.neverBlocked(settings.zones().lanDomain())).find(edit.domain());
    if (parent != null || never != null || !isOn) {
      throw new IOException(
          edit.domain()
              + " cannot be blocked, because "
              + (parent != null
                  ? "allow '" + parent + "' covers it"
                  : never != null
                      ? "nothing under " + never + " ever is"
                      : "blocking is switched off"));
    }
  }

  /** Where the new line does not hold for every device. */
  private static List<String> notes(DomainEdit edit, BlockingRules rules, JsonValue status) {
    List<String> notes = new ArrayList<>();
    for (Group group : edit.group().isEmpty() ? rules.groups() : List.<Group>of()) {
      Name own = SuffixMap.of(edit.allows() ? group.deny() : group.allow()).find(edit.domain());
      if (own != null) {
        notes.add(
            "the group "
                + group.name()
                + " still "
                + (edit.allows() ? "denies " : "allows ")
                + own);
      }
    }
    if (!edit.allows() && status.get("blocking").get("paused_until").isNumber()) {
      notes.add("blocking is paused; gate64 resume ends that");
    }
    return notes;
  }
}
