package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.Platform;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Answers what a command asks through the control socket. Each reply is the status, and what the
 * request adds to it.
 */
final class Requests {
  private final Daemon daemon;
  private final Platform platform;

  Requests(Daemon daemon, Platform platform) {
    this.daemon = daemon;
    this.platform = platform;
  }

  void handle(List<String> words, Consumer<JsonObject> client) {
    Consumer<JsonObject> reply =
        additions -> {
          JsonObject status = ProcessFigures.addedTo(daemon.report());
          // It follows from the keys in the file's URLs, so it stays out of the status file.
          status.put("fingerprint", daemon.pipeline().snapshot.settings().fingerprint());
          status.putAll(additions);
          client.accept(status);
        };
    Runnable status = () -> reply.accept(new JsonObject());
    String argument = words.size() == 2 ? words.get(1) : "";
    switch (words.isEmpty() ? "" : words.get(0)) {
      case "status" -> status.run();
      case "publish" -> daemon.publish(status);
      case "reload" ->
          daemon.reload(daemon.pipeline().snapshot.settings().file(), () -> daemon.publish(status));
      case "pause" -> {
        daemon.builder().pause().set(Math.max(0, Text.number(argument, Integer.MAX_VALUE)));
        // By then the pipeline has been built anew.
        platform.onLoop(() -> daemon.publish(status));
      }
      case "explain" ->
          new Explanation(daemon.pipeline(), Name.parse(argument).orElse(Name.ROOT), reply).start();
      case "examine" -> daemon.lookNow(() -> new Examination(daemon, platform, reply).start());
      default -> client.accept(new JsonObject(Map.of("error", "unknown request")));
    }
  }
}
