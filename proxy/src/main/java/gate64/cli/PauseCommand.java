package gate64.cli;

import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.status.JsonValue;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.Optional;

/** gate64 pause and gate64 resume. */
final class PauseCommand {
  private static final int DEFAULT_MINUTES = 10;
  private static final int MAX_MINUTES = 24 * 60;

  private PauseCommand() {}

  static int run(boolean pauses, List<String> options, PrintStream out)
      throws UsageException, ConfigException, IOException {
    Arguments arguments = new Arguments(options, pauses ? 1 : 0, "--config=", "--group=", "--all");
    long minutes = pauses ? minutes(arguments.operands()) : 0;
    String group = arguments.one("--group", "a group's name", PauseCommand::groupName).orElse("");
    if (arguments.has("--all") && !group.isEmpty()) {
      throw new UsageException("give either --group or --all");
    }
    boolean isAll = arguments.has("--all") || (!pauses && group.isEmpty());
    JsonValue status =
        arguments.daemon().ask("pause " + 60 * minutes + " " + (isAll ? "*" : group));
    if (status.get("error").exists()) {
      throw new UsageException(status.get("error").text());
    }
    String what = group.isEmpty() ? "blocking" : "blocking for the group " + group;
    out.println(what + (pauses ? " is paused for " + minutes + " min" : " is not paused"));
    for (JsonValue each : status.get("blocking.groups").items()) {
      if (pauses
          && group.isEmpty()
          && each.get("has_rules").isTrue()
          && !each.get("paused_until").isNumber()) {
        out.println(
            "the group "
                + each.get("name").text()
                + " keeps its own rules; --group or --all lifts those too");
      }
    }
    if (pauses) {
      RunningDaemon.blocksOutOfReach(status).forEach(out::println);
    } else if (status.get("blocking.paused_until").isNumber()) {
      out.println("the rules for everyone are still paused; gate64 resume ends that");
    }
    return Main.SUCCESS;
  }

  private static long minutes(List<String> words) throws UsageException {
    long minutes = words.isEmpty() ? DEFAULT_MINUTES : Text.number(words.get(0), MAX_MINUTES);
    if (minutes < 1) {
      throw new UsageException(
          "bad minutes '" + words.get(0) + "': expected a number from 1 to " + MAX_MINUTES);
    }
    return minutes;
  }

  /** As UCI allows for a section, so it is one word of a request. */
  private static Optional<String> groupName(String text) {
    return Optional.of(text).filter(name -> Name.parse(name).isPresent());
  }
}
