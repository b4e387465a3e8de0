package gate64.cli;

import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.config.ConfigFile;
import gate64.config.DomainEdit;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.domains.SuffixMap;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.lan.devices.Group;
import gate64.lists.BlockingRules;
import gate64.status.JsonValue;
import gate64.system.Programs;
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
    Arguments arguments = new Arguments(options, 1, "--config=", "--group=", "--remove");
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
            allows,
            arguments.has("--remove"),
            domain,
            arguments.one("--group", "a group", Optional::of).orElse(""));
    File file = arguments.configFile();
    Settings settings = SettingsReader.read(file);
    if (!allows && !edit.removes()) {
      requireEffect(edit, settings);
    }

    boolean changed = ConfigFile.edit(file, edit);
    String saved =
        "list "
            + edit.option()
            + " '"
            + domain
            + "' "
            + (edit.removes()
                ? changed ? "is no longer" : "was not"
                : changed ? "is now" : "was already")
            + " in "
            + file;
    RunningDaemon daemon = new RunningDaemon(settings.get(Options.STATUS_FILE));
    if (!daemon.isRunning()) {
      out.println(
          Text.printable(saved + "; gate64 is not running, so it counts from the next start"));
      return Main.SUCCESS;
    }
    List<String> notes;
    try {
      reload(daemon, file);
      JsonValue status = daemon.ask("explain " + domain);
      notes = edit.removes() ? outcomeAfter(edit, status) : notes(edit, status);
    } catch (IOException e) {
      throw new IOException(saved + ", but is not in force: " + Text.reason(e), e);
    }
    out.println(
        Text.printable(
            saved + (edit.removes() ? ", and the change is in force" : ", and in force")));
    notes.forEach(note -> out.println(Text.printable(note)));
    return Main.SUCCESS;
  }

  private static void reload(RunningDaemon daemon, File file) throws IOException {
    JsonValue before = daemon.ask("status");
    if (!RunningDaemon.runsWith(file, before)) {
      throw new IOException("the daemon runs with " + before.get("config_file").text());
    }
    if (before.get("service").exists()) {
      // OpenWrt's service has to render the file first.
      Programs.output(new File("/etc/init.d/gate64"), "reload");
      return;
    }
    List<String> refusal = daemon.ask("reload").get("reloads.problems").texts();
    if (!refusal.isEmpty()) {
      throw new IOException(String.join("; ", refusal));
    }
  }

  /** Refuses a denial that the file itself contradicts, before it is written. */
  private static void requireEffect(DomainEdit edit, Settings settings) throws IOException {
    BlockingRules rules = settings.blocking();
    boolean isOn = rules.enabled();
    for (Group group : rules.groups()) {
      isOn &= group.blocking() || !group.name().equals(edit.group());
    }
    Name never =
        SuffixMap.of(settings.neverBlocked(settings.get(Options.DOMAIN).orElse(null)))
            .find(edit.domain());
    if (never != null || !isOn) {
      throw new IOException(
          edit.domain()
              + " cannot be blocked, because "
              + (never != null
                  ? "nothing under " + never + " ever is"
                  : "blocking is switched off"));
    }
  }

  private static List<String> outcomeAfter(DomainEdit removal, JsonValue status) {
    List<String> notes = new ArrayList<>();
    for (JsonValue outcome : status.get("outcomes").items()) {
      if (outcome.get("group").text().equals(removal.group())) {
        notes.add(
            removal.domain()
                + (outcome.get("blocked").isTrue() ? " is blocked: " : " resolves: ")
                + outcome.get("reason").text());
      }
    }
    return notes;
  }

  /**
   * Where the new line does not hold. It throws if the line fails the very devices that it is for.
   */
  private static List<String> notes(DomainEdit edit, JsonValue status) throws IOException {
    List<String> notes = new ArrayList<>();
    for (JsonValue outcome : status.get("outcomes").items()) {
      String group = outcome.get("group").text();
      if (outcome.get("blocked").isTrue() != edit.allows()) {
        continue;
      }
      if (group.equals(edit.group())) {
        throw new IOException(outcome.get("reason").text());
      } else if (edit.group().isEmpty()) {
        notes.add(
            "the group "
                + group
                + " still "
                + (edit.allows() ? "denies " : "allows ")
                + edit.domain()
                + ": "
                + outcome.get("reason").text());
      }
    }
    if (edit.allows()) {
      notes.addAll(RunningDaemon.blocksOutOfReach(status));
      return notes;
    }
    if (edit.group().isEmpty()) {
      status
          .get("exceptions")
          .texts()
          .forEach(name -> notes.add(name + " still resolves, by an allow of its own"));
    }
    JsonValue scope = status.get("blocking");
    for (JsonValue group : scope.get("groups").items()) {
      scope = group.get("name").text().equals(edit.group()) ? group : scope;
    }
    if (scope.get("paused_until").isNumber()) {
      notes.add("blocking is paused; gate64 resume ends that");
    }
    return notes;
  }
}
