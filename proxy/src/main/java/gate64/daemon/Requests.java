package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.dns.query.Query;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.lan.devices.DeviceId;
import gate64.resolve.blocking.Grounds;
import gate64.system.Platform;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
          daemon.applyChanges(
              daemon.pipeline().snapshot.settings().file(), () -> daemon.publish(status));
      case "flush" -> {
        int entries = daemon.builder().store().entries();
        daemon.flush();
        platform.log().info("emptied the cache");
        daemon.publish(() -> reply.accept(new JsonObject(Map.of("flushed", entries))));
      }
      case "pause" -> pause(words, status, reply);
      case "lookup" -> lookUp(words, reply);
      case "explain" ->
          new Explanation(daemon.pipeline(), Name.parse(argument).orElse(Name.ROOT), reply).start();
      case "examine" -> daemon.lookNow(() -> new Examination(daemon, platform, reply).start());
      default -> client.accept(new JsonObject(Map.of("error", "unknown request")));
    }
  }

  /** pause SECONDS, then nothing for everyone's rules, * for all, or a group's name. */
  private void pause(List<String> words, Runnable status, Consumer<JsonObject> reply) {
    String target = words.size() > 2 ? words.get(2) : Grounds.EVERYONE;
    Set<String> groups = new LinkedHashSet<>(List.of(Grounds.EVERYONE));
    daemon.pipeline().grounds.rules().groups().forEach(group -> groups.add(group.name()));
    if (!target.equals("*") && !groups.contains(target)) {
      reply.accept(
          new JsonObject(
              Map.of(
                  "error", "there is no group '" + target + "'" + Spelling.hint(target, groups))));
      return;
    }
    long seconds = words.size() > 1 ? Text.number(words.get(1), Integer.MAX_VALUE) : 0;
    daemon.builder().pause().set(target.equals("*") ? groups : List.of(target), seconds);
    // By then the pipeline has been built anew.
    platform.onLoop(() -> daemon.publish(status));
  }

  /** lookup NAME TYPE DEVICE, with the type as a number. */
  private void lookUp(List<String> words, Consumer<JsonObject> reply) {
    Name name = words.size() == 4 ? Name.parse(words.get(1)).orElse(null) : null;
    DeviceId device = name == null ? null : DeviceId.parse(words.get(3)).orElse(null);
    if (name == null || device == null) {
      reply.accept(new JsonObject(Map.of("error", "bad request")));
      return;
    }
    int type = (int) Math.max(0, Text.number(words.get(2), 65535));
    DeviceLookup.run(
        daemon.pipeline(), Query.own(name, type, false, platform.clock().millis()), device, reply);
  }
}
