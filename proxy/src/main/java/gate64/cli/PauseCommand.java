package gate64.cli;

import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.dns.text.Text;
import gate64.status.JsonValue;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;

/** gate64 pause and gate64 resume. */
final class PauseCommand {
  private static final int DEFAULT_MINUTES = 10;
  private static final int MAX_MINUTES = 24 * 60;

  private PauseCommand() {}

  static int run(boolean pauses, List<String> options, PrintStream out)
      throws UsageException, ConfigException, IOException {
    Arguments arguments = new Arguments(options, pauses ? 1 : 0, "--config=");
    long minutes = pauses ? minutes(arguments.operands()) : 0;
    JsonValue status = arguments.daemon().ask("pause " + 60 * minutes);
    out.println(pauses ? "blocking is paused for " + minutes + " min" : "blocking is not paused");
    if (pauses) {
      RunningDaemon.blocksOutOfReach(status).forEach(out::println);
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
}
