package gate64.cli;

import gate64.config.ConfigException;
import gate64.dns.text.Text;
import gate64.report.status.JsonValue;
import gate64.report.status.PauseRequest;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.AccessDeniedException;
import java.util.List;

/** gate64 pause and gate64 resume. Both return once the daemon's status shows the change. */
final class PauseCommand {
  private static final int DEFAULT_MINUTES = 10;

  private PauseCommand() {}

  static int run(boolean pauses, List<String> options, PrintStream out)
      throws UsageException, ConfigException, IOException {
    Arguments arguments = new Arguments(options, pauses ? 1 : 0, "--config=");
    long seconds = pauses ? 60 * minutes(arguments.operands()) : 0;
    RunningDaemon daemon = RunningDaemon.find(arguments.settingsOrDefaults());
    PauseRequest request = new PauseRequest(daemon.statusFile());
    try {
      request.make(seconds);
    } catch (AccessDeniedException e) {
      throw new IOException(
          "no permission to write beside " + daemon.statusFile() + "; run this as root", e);
    }
    if (!daemon.await(() -> !request.isWaiting() && shows(daemon.status(), seconds))) {
      request.take();
      throw new IOException("the daemon has not taken the request; restart it");
    }
    out.println(
        pauses ? "blocking is paused for " + seconds / 60 + " min" : "blocking is not paused");
    if (pauses) {
      daemon.blocksOutOfReach().forEach(out::println);
    }
    return Main.SUCCESS;
  }

  private static long minutes(List<String> words) throws UsageException {
    long minutes =
        words.isEmpty() ? DEFAULT_MINUTES : Text.number(words.get(0), PauseRequest.MAX_MINUTES);
    if (minutes < 1) {
      throw new UsageException(
          "bad minutes '"
              + words.get(0)
              + "': expected a number from 1 to "
              + PauseRequest.MAX_MINUTES);
    }
    return minutes;
  }

  private static boolean shows(JsonValue status, long seconds) {
    JsonValue until = status.get("blocking").get("paused_until");
    return until.isNumber()
        ? Math.abs(until.number() - status.get("updated").number() - seconds) < 15 && seconds > 0
        : seconds == 0;
  }
}
